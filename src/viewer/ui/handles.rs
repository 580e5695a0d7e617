//! The points that can be dragged, and the outline of the picked patch.

use egui::{Color32, CursorIcon, Painter, Pos2, Stroke};
use glam::DVec3;

use super::lens::Lens;
use super::widgets::ACCENT;
use crate::design::{Edit, Handle};
use crate::surface::Model;
use crate::viewer::app::App;
use crate::viewer::input::command::Command;

/// With more handles than this, nearly every drag would catch one. A patch must be picked first.
const MOST_HANDLES: usize = 600;

/// How near the cursor must be to a handle, in points.
const REACH: f32 = 8.0;

/// A handle, and where it is from the cursor.
#[derive(Clone, Copy)]
pub(super) struct Grip {
    handle: Handle,
    offset: egui::Vec2,
    depth: f64,
}

impl Grip {
    /// Moves the handle with the cursor, parallel to the screen.
    pub fn drag(self, app: &mut App, lens: &Lens, cursor: Pos2) {
        let now = app.editor().and_then(|editor| lens.project(editor.position(self.handle)));
        if now.is_none_or(|(at, _)| at.distance(cursor + self.offset) > 0.01) {
            let to = lens.unproject(cursor + self.offset, self.depth);
            app.ask(Command::Edit(Edit::Move { handle: self.handle, to }));
        }
    }
}

/// The picked patch's handles, or with the net shown and no patch picked, all of a small design's.
fn offered(app: &App) -> Vec<(Handle, DVec3)> {
    let Some(editor) = app.shown_editor().filter(|_| !app.is_locked() && !app.ruler.is_on) else {
        return Vec::new();
    };
    let most = if editor.model().is_some() { MOST_HANDLES } else { 10 * MOST_HANDLES };
    match app.picked_patch() {
        Some(patch) => editor.handles_of(patch).collect(),
        None if app.style.control_net && editor.handles().nth(most).is_none() => {
            editor.handles().collect()
        }
        None => Vec::new(),
    }
}

pub(super) fn grip_at(app: &App, lens: &Lens, cursor: Pos2) -> Option<Grip> {
    let grips = offered(app).into_iter().filter_map(|(handle, position)| {
        lens.project(position).map(|(at, depth)| Grip { handle, offset: at - cursor, depth })
    });
    // Of handles that all but cover each other, the one in front.
    let rank = |grip: &Grip| ((grip.offset.length() / 3.0).floor(), grip.depth);
    grips
        .filter(|grip| grip.offset.length() <= REACH)
        .reduce(|a, b| if rank(&b) < rank(&a) { b } else { a })
}

pub(super) fn paint(painter: &Painter, app: &App, lens: &Lens, held: Option<Grip>) {
    if let Some((model, patch)) = app.shown_model().zip(app.picked_patch()) {
        outline(painter, lens, model, patch);
    }
    let edge = Stroke::new(1.0, Color32::BLACK);
    for (handle, position) in offered(app) {
        let Some((at, _)) = lens.project(position) else { continue };
        if held.is_some_and(|grip| grip.handle == handle) {
            painter.ctx().set_cursor_icon(CursorIcon::Grab);
            painter.circle(at, 6.5, Color32::WHITE, edge);
        } else if app.picked_patch().is_some() {
            // The others are in the net that the renderer draws.
            painter.circle(at, 4.5, ACCENT, edge);
        }
    }
}

fn outline(painter: &Painter, lens: &Lens, model: &Model, patch: usize) {
    const STEPS: u8 = 48;
    let net = model.net(patch);
    for side in 0..net.shape.sides().len() {
        let point =
            |step| net.position(net.shape.on_side(side, f64::from(step) / f64::from(STEPS)));
        let points = (0..=STEPS).filter_map(|step| lens.project(point(step))).map(|(at, _)| at);
        painter.line(points.collect(), Stroke::new(2.0, ACCENT));
    }
}

//! The scene's part of the window, and what the mouse does there.

use egui::{CursorIcon, PointerButton, Pos2, Rect, Response, Sense, Ui};
use glam::DVec3;

use super::handles::{self, Grip};
use super::lens::{Lens, vector};
use super::{offers, overlays, tools};
use crate::render::Hit;
use crate::viewer::app::{App, Picked};
use crate::viewer::document::Subject;
use crate::viewer::input::navigate;
use crate::viewer::stage::Stage;

/// Points of scrolling or dragging that bring the camera e times closer.
const ZOOM_POINTS: f64 = 250.0;

#[derive(Default)]
pub(super) struct Viewport {
    grip: Option<Grip>,
    /// What the wheel last zoomed towards, and the distance from which it was picked.
    anchor: Option<(DVec3, f64)>,
}

impl Viewport {
    pub fn show(&mut self, ui: &mut Ui, app: &mut App, stage: &mut Stage) -> Rect {
        let rect = ui.available_rect_before_wrap();
        if app.document.is_none() {
            if app.task.is_none() {
                offers::welcome(ui, app);
            }
            return Rect::ZERO;
        }
        let response = ui.allocate_rect(rect, Sense::CLICK | Sense::DRAG);
        let lens = Lens::new(ui, rect, app.camera);
        (app.size, app.style.line_scale) = (lens.size, ui.pixels_per_point().clamp(0.5, 8.0));

        let is_primary =
            ui.input(|input| input.pointer.primary_down() && input.modifiers.is_none());
        if ui.input(|input| input.pointer.primary_pressed()) && response.hovered() {
            self.grip = response.hover_pos().and_then(|at| handles::grip_at(app, &lens, at));
        }
        self.grip = self.grip.filter(|_| is_primary && !app.is_locked());
        match (self.grip, response.interact_pointer_pos()) {
            (Some(grip), Some(at)) if response.dragged() => grip.drag(app, &lens, at),
            _ => self.navigate(ui, &response, app, stage, &lens),
        }

        let painter = ui.painter_at(rect);
        let lens = Lens { camera: app.camera, ..lens };
        let hovered = response
            .hover_pos()
            .filter(|_| !response.dragged())
            .and_then(|at| handles::grip_at(app, &lens, at));
        handles::paint(&painter, app, &lens, self.grip.or(hovered));
        tools::paint(&painter, app, &lens);
        overlays::paint(&painter, app, stage, &lens);
        tools::section_bar(ui, app, stage, rect);
        if app.ruler.is_on && response.hovered() && !response.dragged() {
            ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
        }
        rect
    }

    fn navigate(
        &mut self,
        ui: &Ui,
        response: &Response,
        app: &mut App,
        stage: &mut Stage,
        lens: &Lens,
    ) {
        let Some(scene_size) = stage.scene().map(|scene| scene.size()) else { return };
        let (drag, is_shifted) =
            (vector(response.drag_delta()), ui.input(|input| input.modifiers.shift));
        if response.dragged_by(PointerButton::Middle) || (response.dragged() && is_shifted) {
            navigate::pan(&mut app.camera, drag * lens.pixels_a_point, lens.size);
        } else if response.dragged_by(PointerButton::Secondary) {
            navigate::zoom(
                &mut app.camera,
                lens.camera.target,
                (-drag.y / ZOOM_POINTS).exp(),
                scene_size,
            );
        } else if response.dragged() {
            navigate::orbit(&mut app.camera, drag);
        }

        let Some(cursor) = response.hover_pos() else { return };
        let (scroll, pinch) = ui.input(|input| (input.smooth_scroll_delta.y, input.zoom_delta()));
        let factor = (f64::from(scroll) / ZOOM_POINTS).exp() * f64::from(pinch);
        if factor != 1.0 {
            let anchor = self.anchor(app, stage, lens, cursor);
            navigate::zoom(&mut app.camera, anchor, factor, scene_size);
        }
        if response.middle_clicked() || (response.double_clicked() && !app.ruler.is_on) {
            if let Some(hit) = pick(app, stage, lens, cursor) {
                navigate::centre_on(&mut app.camera, hit.position);
            }
        } else if response.clicked() && handles::grip_at(app, lens, cursor).is_none() {
            let hit = pick(app, stage, lens, cursor);
            click(app, stage, hit);
        }
    }

    /// The point under the cursor. Picking costs about a frame, so the last one serves until it
    /// leaves the cursor, or the camera comes close enough to see that it is off the surface.
    fn anchor(&mut self, app: &mut App, stage: &mut Stage, lens: &Lens, cursor: Pos2) -> DVec3 {
        let distance = lens.camera.distance;
        let still_serves = |&(point, picked_from): &(DVec3, f64)| {
            distance > picked_from / 3.0
                && lens.project(point).is_some_and(|(at, _)| at.distance(cursor) < 1.0)
        };
        let anchor = self.anchor.filter(still_serves).unwrap_or_else(|| {
            let hit = pick(app, stage, lens, cursor);
            (hit.map_or(lens.unproject(cursor, distance), |hit| hit.position), distance)
        });
        self.anchor.insert(anchor).0
    }
}

/// Marks a point for the ruler, or else picks what is there.
fn click(app: &mut App, stage: &Stage, hit: Option<Hit>) {
    if app.ruler.is_on {
        hit.into_iter().for_each(|hit| app.ruler.mark(hit.position));
        app.message = None;
        return;
    }
    // The scan on the stage may be of an earlier choice, with other parts than the document's.
    let Some(staged) = stage.staged.as_ref().filter(|s| s.subject == app.subject()) else { return };
    app.picked = hit.map(|Hit { position, patch, part }| {
        let row = match staged.subject {
            Subject::Scan => part.and_then(|part| staged.scan.as_ref()?.row_of(part)),
            Subject::Model => part.filter(|_| patch.is_some()),
        };
        Picked { position, patch, row }
    });
}

fn pick(app: &mut App, stage: &mut Stage, lens: &Lens, at: Pos2) -> Option<Hit> {
    stage.pick(lens.pixel(at)).inspect_err(|error| app.warn(error.message())).ok()?
}

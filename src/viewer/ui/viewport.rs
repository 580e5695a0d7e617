//! The scene's part of the window, and what the mouse does there.

use egui::{PointerButton, Pos2, Rect, Response, Sense, Ui};
use glam::{DVec2, DVec3};

use super::handles::{self, Grip};
use super::overlays;
use crate::render::{Camera, Hit, Renderer};
use crate::viewer::app::App;
use crate::viewer::command::Command;
use crate::viewer::navigate;
use crate::viewer::stage::Stage;

/// Points of scrolling or dragging that bring the camera e times closer.
const ZOOM_POINTS: f64 = 250.0;

/// The map between the window's points and the model's coordinates.
#[derive(Clone, Copy)]
pub(super) struct Lens {
    pub rect: Rect,
    pub camera: Camera,
    size: [u32; 2],
    pixels_a_point: f64,
}

impl Lens {
    fn new(ui: &Ui, rect: Rect, camera: Camera) -> Self {
        // A window too large for one frame gets a smaller one, stretched.
        let scale =
            ui.pixels_per_point().min(Renderer::LONGEST_SIDE as f32 / rect.size().max_elem());
        let size = [rect.width(), rect.height()].map(|side| (side * scale).round() as u32);
        Self { rect, camera, size, pixels_a_point: scale.into() }
    }

    fn pixel(&self, point: Pos2) -> DVec2 {
        vector(point - self.rect.min) * self.pixels_a_point
    }

    /// Where `position` is in the window, and its depth; unless it is behind the camera.
    pub fn project(&self, position: DVec3) -> Option<(Pos2, f64)> {
        let (pixel, depth) = self.camera.project(position, self.size)?;
        Some((self.rect.min + (pixel / self.pixels_a_point).as_vec2().to_array().into(), depth))
    }

    pub fn unproject(&self, point: Pos2, depth: f64) -> DVec3 {
        self.camera.unproject(self.pixel(point), depth, self.size)
    }
}

fn vector(v: egui::Vec2) -> DVec2 {
    DVec2::new(v.x.into(), v.y.into())
}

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
                overlays::welcome(ui, app);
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
        overlays::paint(&painter, app, stage, &lens);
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
        let Some(scene_size) = stage.scene.as_ref().map(|scene| scene.size()) else { return };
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
        if response.middle_clicked() || response.double_clicked() {
            if let Some(hit) = pick(app, stage, lens, cursor) {
                navigate::centre_on(&mut app.camera, hit.position);
            }
        } else if response.clicked() && handles::grip_at(app, lens, cursor).is_none() {
            let patch = pick(app, stage, lens, cursor).and_then(|hit| hit.patch);
            app.ask(Command::Pick(patch));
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

fn pick(app: &mut App, stage: &mut Stage, lens: &Lens, at: Pos2) -> Option<Hit> {
    stage.pick(lens.pixel(at)).inspect_err(|error| app.warn(error)).ok()?
}

//! What is written over the scene: the read-out, the legends and the axes.

use std::time::Duration;

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Shape, Stroke, pos2, vec2};
use glam::DVec3;

use super::lens::Lens;
use super::widgets::{INK, PLATE, color, plate};
use crate::render::Legend;
use crate::viewer::app::App;
use crate::viewer::figures::grouped;
use crate::viewer::stage::Stage;

const MARGIN: f32 = 10.0;
const LEGEND_WIDTH: f32 = 132.0;

pub(super) fn paint(painter: &Painter, app: &App, stage: &Stage, lens: &Lens) {
    if app.shown.read_out {
        let corner = lens.rect.left_top() + vec2(MARGIN, MARGIN);
        plate(painter, corner, Align2::LEFT_TOP, read_out(app, stage));
    }
    if app.shown.axes {
        axes(painter, lens);
    }
    let legends = stage.scene().filter(|_| app.shown.legend).map(|scene| scene.legends(&app.style));
    let mut corner = lens.rect.right_top() + vec2(-LEGEND_WIDTH - MARGIN, MARGIN);
    for each in legends.iter().flatten() {
        // The plate goes behind, though its size is known only afterwards.
        let behind = painter.add(Shape::Noop);
        let bottom = legend(painter, each, corner + vec2(MARGIN, MARGIN));
        let rect = Rect::from_min_max(corner, pos2(corner.x + LEGEND_WIDTH, bottom));
        painter.set(behind, Shape::rect_filled(rect, 4.0, PLATE));
        corner.y = bottom + MARGIN;
    }
    if painter.ctx().input(|input| !input.raw.hovered_files.is_empty()) {
        painter.rect_filled(lens.rect, 0.0, Color32::from_black_alpha(150));
        painter.text(
            lens.rect.center(),
            Align2::CENTER_CENTER,
            "Drop to open",
            FontId::proportional(24.0),
            Color32::WHITE,
        );
    }
}

fn read_out(app: &App, stage: &Stage) -> String {
    let drawn = &stage.statistics;
    let mut lines = vec![stage.gpu.description()];
    if let Some(model) = app.shown_model() {
        let [patches, all, triangles] =
            [drawn.patches, model.patches().len() as u64, drawn.triangles].map(grouped);
        lines.push(format!("{patches} of {all} patches, {triangles} triangles"));
        if drawn.coarsening > 1.0 {
            lines.push(format!("{:.1} times coarser, to fit the memory budget", drawn.coarsening));
        }
    }
    let milliseconds = |time: Duration| format!("{:.1} ms", 1e3 * time.as_secs_f64());
    if let Some((part, whole)) = drawn.tessellation_time.zip(drawn.frame_time) {
        let part = app.shown_model().map(|_| format!("tessellation {}, ", milliseconds(part)));
        lines.push(format!("{}frame {}", part.unwrap_or_default(), milliseconds(whole)));
    }
    if let Some(scale) = stage.draft_scale() {
        lines.push(format!("a draft at {:.0}% of the size, while it moves", 100.0 * scale));
    }
    lines.join("\n")
}

fn axes(painter: &Painter, lens: &Lens) {
    let (origin, to_view) = (
        lens.rect.left_bottom() + vec2(MARGIN + 36.0, -MARGIN - 36.0),
        lens.camera.axes().transpose(),
    );
    let mut all = [
        (DVec3::X, "x", [236, 96, 88]),
        (DVec3::Y, "y", [120, 200, 100]),
        (DVec3::Z, "z", [96, 152, 244]),
    ]
    .map(|(axis, name, rgb)| ((to_view * axis).as_vec3(), name, color(rgb)));
    all.sort_by(|a, b| a.0.z.total_cmp(&b.0.z));
    painter.circle_filled(origin, 36.0, PLATE);
    for (seen, name, color) in all {
        let along = vec2(seen.x, -seen.y);
        painter.line_segment([origin, origin + 20.0 * along], Stroke::new(2.0, color));
        painter.text(
            origin + 28.0 * along,
            Align2::CENTER_CENTER,
            name,
            FontId::proportional(13.0),
            color,
        );
    }
}

/// Paints from `corner` down, and returns how far it got.
fn legend(painter: &Painter, legend: &Legend, corner: Pos2) -> f32 {
    let write = |at, text: &str| {
        painter.text(at, Align2::LEFT_CENTER, text, FontId::proportional(13.0), INK)
    };
    let top = corner.y + 28.0;
    write(corner + vec2(0.0, 6.0), legend.title());
    match legend {
        Legend::Scale { range, colors, .. } => {
            let height_at = |share: f32| top + 200.0 * (1.0 - share);
            let mut bar = egui::Mesh::default();
            for (stop, &rgb) in (0..).zip(colors) {
                let y = height_at(stop as f32 / (colors.len() - 1) as f32);
                bar.colored_vertex(pos2(corner.x, y), color(rgb));
                bar.colored_vertex(pos2(corner.x + 14.0, y), color(rgb));
            }
            (2..bar.vertices.len() as u32)
                .for_each(|last| bar.add_triangle(last - 2, last - 1, last));
            painter.add(bar);
            for (share, label) in Legend::ticks(*range) {
                write(pos2(corner.x + 22.0, height_at(share as f32)), &label);
            }
            height_at(0.0) + 16.0
        }
        Legend::Seams(classes) => classes.iter().fold(top, |y, &(name, rgb)| {
            let swatch = Rect::from_center_size(pos2(corner.x + 7.0, y), vec2(14.0, 8.0));
            painter.rect(swatch, 0.0, color(rgb), Stroke::new(0.5, INK), egui::StrokeKind::Outside);
            write(pos2(corner.x + 22.0, y), name);
            y + 20.0
        }),
    }
}

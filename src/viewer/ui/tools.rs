//! The ruler, the name of what was picked, and the controls of the section plane.

use egui::{Align2, Area, Color32, Frame, Painter, Rect, Slider, SliderClamping, Stroke, Ui, vec2};

use super::lens::Lens;
use super::widgets::{ACCENT, PLATE, length_field, plate};
use crate::error::Printable;
use crate::viewer::app::App;
use crate::viewer::document::Subject;
use crate::viewer::figures::{length, suffix};
use crate::viewer::input::command::{Command, Switch};
use crate::viewer::stage::Stage;

pub(super) fn paint(painter: &Painter, app: &App, lens: &Lens) {
    ruler(painter, app, lens);
    let at = app.picked.and_then(|picked| lens.project(picked.position));
    if let Some(((at, _), name)) = at.zip(picked_name(app)) {
        painter.circle(at, 3.0, Color32::WHITE, Stroke::new(1.0, Color32::BLACK));
        plate(painter, at + vec2(8.0, -8.0), Align2::LEFT_BOTTOM, Printable(name).to_string());
    }
}

fn picked_name(app: &App) -> Option<&str> {
    let row = app.picked?.row?;
    Some(match app.subject() {
        Subject::Model => &app.shown_model()?.parts().get(row)?.name,
        Subject::Scan => &app.scan()?.source.choices.get(row)?.name,
    })
}

fn ruler(painter: &Painter, app: &App, lens: &Lens) {
    let seen = Vec::from_iter(app.ruler.ends.iter().filter_map(|&end| Some(lens.project(end)?.0)));
    if let (&[from, to], &[start, end]) = (&app.ruler.ends[..], &seen[..]) {
        painter.line_segment([start, end], Stroke::new(4.0, Color32::BLACK));
        painter.line_segment([start, end], Stroke::new(2.0, ACCENT));
        let above = start.lerp(end, 0.5) - vec2(0.0, 8.0);
        plate(painter, above, Align2::CENTER_BOTTOM, length(from.distance(to), app.units()));
    }
    for at in seen {
        painter.circle(at, 4.5, ACCENT, Stroke::new(1.0, Color32::BLACK));
    }
}

/// Floats at the foot of the scene while there is a section.
pub(super) fn section_bar(ui: &Ui, app: &mut App, stage: &Stage, scene: Rect) {
    let bounds = stage.staged.as_ref().and_then(|staged| staged.bounds);
    let Some((mut cut, bounds)) = app.section.cut.zip(bounds) else { return };
    let is_patient = app.document.as_ref().is_some_and(|open| open.frame().space.is_some());
    let names = if is_patient { ["Sagittal", "Coronal", "Axial"] } else { ["X", "Y", "Z"] };
    let area = Area::new(egui::Id::unique("section")).pivot(Align2::CENTER_BOTTOM);
    // Clear of the axes.
    area.fixed_pos(scene.center_bottom() + vec2(40.0, -10.0)).show(ui.ctx(), |ui| {
        Frame::new().fill(PLATE).corner_radius(4.0).inner_margin(6.0).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                for (axis, name) in names.into_iter().enumerate() {
                    if ui.selectable_label(cut.axis == axis, name).clicked() {
                        cut = app.first_cut(Some(axis));
                    }
                }
                let (least, most) = (bounds.min[cut.axis], bounds.max[cut.axis]);
                ui.spacing_mut().slider_width = (scene.width() - 520.0).clamp(70.0, 260.0);
                let slider = Slider::new(&mut cut.at, least..=most).clamping(SliderClamping::Edits);
                ui.add(slider.show_value(false).smart_aim(false));
                // A width of its own, so that the bar stays still while the number changes.
                let field = length_field(&mut cut.at).speed((most - least) / 500.0);
                ui.add_sized([84.0, 18.0], field.suffix(suffix(app.units())));
                cut.removes_greater ^= ui.button("Flip").clicked();
                if ui.button("Close").clicked() {
                    app.ask(Command::Toggle(Switch::Section));
                }
            });
        });
    });
    app.section.cut = Some(cut);
}

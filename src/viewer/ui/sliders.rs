//! The sliders for shape parameters and for joins.

use std::ops::RangeInclusive;

use egui::{Slider, SliderClamping, Ui};

use crate::basis::{Basis, ShapeRange};
use crate::curve::Curve;
use crate::design::{Continuity, Edit, Editor, Handle, ShapeChange};
use crate::surface::Shape;
use crate::viewer::app::App;
use crate::viewer::figures::grouped;
use crate::viewer::input::command::Command;

/// More joins than this are listed only for a picked patch.
const MOST_JOINS: usize = 4;

#[derive(Default)]
pub(super) struct Sliders {
    /// The generation and the picked patch from which `values` was read.
    read_from: Option<(u64, Option<usize>)>,
    /// Kept rather than read again: seams hold some patches at 0, and a slider would jump back.
    values: ShapeChange,
    least_m: f64,
}

impl Sliders {
    pub fn show(&mut self, ui: &mut Ui, app: &mut App) {
        let Some(editor) = app.editor() else { return };
        let patch = app.picked_patch();
        if self.read_from.replace((app.generation, patch)) != Some((app.generation, patch)) {
            self.read(editor, patch);
        }
        let (mut commands, mut is_let_go) = (Vec::new(), false);
        ui.horizontal(|ui| {
            ui.set_min_height(ui.spacing().interact_size.y);
            ui.weak(subject(editor, patch));
            is_let_go = patch.is_some() && ui.small_button("Whole model").clicked();
        });
        // The patches of a cage or a sweep share their parameters, in both directions.
        let is_plain = patch.is_some_and(|patch| patch < editor.design().patches.len());
        let change = self.parameters(ui, is_plain, editor.design().range);
        if patch.is_some() && !is_plain && self.values != ShapeChange::default() {
            ui.weak("This changes every patch of its cage or sweep.");
        }
        if change != ShapeChange::default() {
            commands.push(Command::Edit(Edit::Shape { patch, change }));
        }
        commands.extend(joins(ui, editor, patch).map(Command::Edit));
        commands.into_iter().for_each(|command| app.ask(command));
        app.picked.take_if(|_| is_let_go);
    }

    fn read(&mut self, editor: &Editor, picked: Option<usize>) {
        let patches = editor.model().map_or(&[][..], |model| model.patches());
        let patches = picked.map_or(patches, |patch| &patches[patch..=patch]);
        let segments =
            editor.curves().iter().filter(|_| picked.is_none()).flat_map(Curve::segments);
        let of_curves = segments.filter_map(|segment| segment.basis()).map(as_shape);
        // A cage's rule needs m above −½.
        self.least_m = if editor.design().cages.is_empty() { -1.95 } else { -0.45 };
        self.values = ShapeChange::default();
        let ShapeChange { m, lambda, mu, gamma } = &mut self.values;
        for shape in patches.iter().map(|patch| patch.shape()).chain(of_curves) {
            match shape {
                Shape::Cubic(own) => *m = m.or(Some(own)),
                Shape::Quadratic(own) => (*m, self.least_m) = (m.or(Some(own)), 0.0),
                Shape::Rational([a, b, ..]) => {
                    (*lambda, *mu) = (lambda.or(Some(a)), mu.or(Some(b)))
                }
                Shape::Triangle([a, b, c]) => {
                    (*lambda, *mu, *gamma) =
                        (lambda.or(Some(a)), mu.or(Some(b)), gamma.or(Some(c)));
                }
                Shape::Bezier => {}
            }
        }
        // A cage has λ = μ, so one slider sets both.
        let design = editor.design();
        let is_of_cage =
            |patch| editor.handles_of(patch).any(|h| matches!(h.0, Handle::CageVertex { .. }));
        if picked.map_or(design.patches.is_empty() && design.curves.is_empty(), is_of_cage) {
            *mu = None;
        }
    }

    /// Returns the parameters that the user changed.
    fn parameters(&mut self, ui: &mut Ui, has_two_ms: bool, range: ShapeRange) -> ShapeChange {
        let is_extended = range == ShapeRange::Extended;
        let mut slide = |value: &mut f64, least: f64, name: &str| {
            let bounds = if is_extended { least.min(-0.9)..=3.0 } else { least..=1.0 };
            ui.add(slider(value, bounds, name)).changed()
        };
        let mut change = ShapeChange::default();
        if let Some([u, v]) = &mut self.values.m {
            if has_two_ms {
                let changed =
                    slide(u, self.least_m, "m along u") | slide(v, self.least_m, "m along v");
                change.m = changed.then_some([*u, *v]);
            } else {
                change.m = slide(u, self.least_m, "m").then_some([*u; 2]);
            }
        }
        let mut corner = |value: &mut Option<f64>, name| {
            value.as_mut().and_then(|v| slide(v, 0.0, name).then_some(*v))
        };
        change.lambda = corner(&mut self.values.lambda, "λ");
        change.mu = corner(&mut self.values.mu, "μ");
        change.gamma = corner(&mut self.values.gamma, "γ");
        if self.values == ShapeChange::default() {
            ui.label("This basis has no shape parameter.");
        }
        change
    }
}

/// A slider that leaves a value alone until it is moved, even one outside its bounds.
fn slider<'a>(value: &'a mut f64, bounds: RangeInclusive<f64>, name: &str) -> Slider<'a> {
    Slider::new(value, bounds).text(name).clamping(SliderClamping::Edits).min_decimals(2)
}

fn as_shape(basis: Basis) -> Shape {
    match basis {
        Basis::Cubic(m) => Shape::Cubic([m; 2]),
        Basis::Quadratic(m) => Shape::Quadratic([m; 2]),
        Basis::Rational(lambda, mu) => Shape::Rational([lambda, mu, lambda, mu]),
        Basis::Bezier => Shape::Bezier,
    }
}

fn subject(editor: &Editor, picked: Option<usize>) -> String {
    match (editor.model().map(|model| model.patches()), picked) {
        (Some(patches), Some(patch)) => format!("Patch {patch}, {}", patches[patch].shape().name()),
        (Some([_]), None) => "The one patch".into(),
        (Some(patches), None) => format!("All {} patches", grouped(patches.len() as u64)),
        (None, _) => "All curves".into(),
    }
}

fn joins(ui: &mut Ui, editor: &Editor, picked: Option<usize>) -> Option<Edit> {
    let all = &editor.design().joins;
    let listed: Vec<usize> = match picked {
        Some(patch) => editor.joins_of(patch).collect(),
        None if all.len() <= MOST_JOINS => (0..all.len()).collect(),
        None => Vec::new(),
    };
    if !all.is_empty() && listed.is_empty() {
        ui.weak("Pick a patch that has joins to change them.");
    }
    let mut edit = None;
    for join in listed {
        let continuity =
            ui.push_id(join, |ui| continuity(ui, all[join].patches, all[join].continuity)).inner;
        if continuity != all[join].continuity {
            edit = Some(Edit::Join { join, continuity });
        }
    }
    edit
}

fn continuity(ui: &mut Ui, [first, second]: [usize; 2], current: Continuity) -> Continuity {
    let (mut alpha, mut beta) = current.factors();
    let mut chosen = current;
    ui.weak(format!("Join of patch {first} to patch {second}"));
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let geometric = [("G1", Continuity::G1 { alpha }), ("G2", Continuity::G2 { alpha, beta })];
        let parametric = [("C0", Continuity::C0), ("C1", Continuity::C1), ("C2", Continuity::C2)];
        for (name, class) in parametric.into_iter().chain(geometric) {
            ui.selectable_value(&mut chosen, class, name);
        }
    });
    if matches!(current, Continuity::G1 { .. } | Continuity::G2 { .. }) {
        ui.add(slider(&mut alpha, 0.2..=5.0, "α").logarithmic(true));
    }
    if matches!(current, Continuity::G2 { .. }) {
        ui.add(slider(&mut beta, -5.0..=5.0, "β"));
    }
    chosen.with_factors(Some(alpha), Some(beta))
}

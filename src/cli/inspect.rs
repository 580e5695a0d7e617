//! `trigsurf inspect`.

use std::collections::BTreeMap;

use glam::DVec3;
use serde::Serialize;
use serde_json::{Value, json};

use super::input::ModelInput;
use super::report::Report;
use super::scan_input::ScanOptions;
use crate::curve::Curve;
use crate::design::{
    Edge, Extent, NearMiss, SeamClass, SeamMeasure, SeamSummary, Spread, Topology, count_folded,
    measure_seams, near_misses,
};
use crate::surface::{Bounds, Model, Seams, Side};
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(mut_arg("input", |input| input.help("A model file, example:NAME, or a scan")))]
pub(super) struct Args {
    /// How many of the worst seams to list.
    #[arg(long, value_name = "N", default_value_t = 5)]
    worst: usize,
    #[command(flatten)]
    input: ModelInput,
    #[command(flatten)]
    scan: ScanOptions,
}

pub(super) fn run(Args { input, worst, scan }: Args) -> Result<Report> {
    if input.is_scan() {
        return scan.inspect(input.name());
    }
    let design = input.design()?;
    let blame = |error: Error| error.in_file(input.name());
    let model = (design.has_surface() || design.curves.is_empty()).then(|| design.build());
    let (model, curves) =
        (model.transpose().map_err(blame)?, design.build_curves().map_err(blame)?);

    let mut sheet = Sheet::default();
    for (label, text) in [("name", &design.name), ("description", &design.description)] {
        if let Some(text) = text {
            sheet.line(label, text.replace('\n', " "));
            sheet.field(label, text);
        }
    }
    match &model {
        Some(model) => sheet.add_model(model, worst),
        None => sheet.field("patches", 0),
    }
    sheet.add_curves(&curves, model.is_none());
    Ok(Report::new(sheet.text, Value::Object(sheet.json)))
}

/// Such as "4 patches, 1 curve".
pub(super) fn contents(patches: usize, curves: usize) -> String {
    let counts = [(patches, "patch"), (curves, "curve")].into_iter().filter(|&(n, _)| n > 0);
    counts.map(|(count, noun)| counted(count, noun)).collect::<Vec<_>>().join(", ")
}

/// The report, for a person and as JSON.
#[derive(Default)]
struct Sheet {
    text: String,
    json: serde_json::Map<String, Value>,
}

impl Sheet {
    fn line(&mut self, label: &str, text: impl std::fmt::Display) {
        self.text += &format!("{label:<18}{text}\n");
    }

    fn field(&mut self, key: &str, value: impl Serialize) {
        self.json.insert(key.to_owned(), json!(value));
    }

    fn add_model(&mut self, model: &Model, worst: usize) {
        let seams = Seams::find(model);
        let topology = Topology::of(model, &seams);
        self.add_patches(model);
        self.add_bounds(model.sampled_bounds());
        self.add_extent(Extent::of(model), topology);
        self.add_topology(topology);
        self.add_seams(model, measure_seams(model, &seams), worst);
        self.add_near_misses(model, &near_misses(model, &seams), worst);
    }

    fn add_patches(&mut self, model: &Model) {
        let mut bases = BTreeMap::new();
        for patch in model.patches() {
            *bases.entry(patch.shape().name()).or_insert(0) += 1;
        }
        let kinds: Vec<_> = bases.iter().map(|(name, count)| format!("{count} {name}")).collect();
        let (points, folded) = (model.points().len(), count_folded(model));
        self.line("patches", format!("{} over {points} points; {folded} folded", kinds.join(", ")));
        self.field("patches", model.patches().len());
        self.field("bases", bases);
        self.field("points", points);
        self.field("folded_patches", folded);
    }

    fn add_bounds(&mut self, Bounds { min, max }: Bounds) {
        // Enough decimals for the size, however far from the origin the model is.
        let decimals = (5.0 - min.distance(max).log10().floor()).clamp(0.0, 30.0) as usize;
        let corner = |at: DVec3| at.to_array().map(|x| trimmed(x, decimals)).join(", ");
        self.line("bounds", format!("({}) to ({})", corner(min), corner(max)));
        self.field("bounds", [min.to_array(), max.to_array()]);
    }

    fn add_extent(&mut self, Extent { area, volume }: Extent, topology: Topology) {
        let encloses = topology.closed && topology.flipped_seams == 0;
        self.line("area", figure(area, 7));
        self.line(
            "volume",
            match encloses {
                true if volume < 0.0 => format!("{} (the fronts face inward)", figure(volume, 7)),
                true => figure(volume, 7),
                false if topology.closed => "none: the fronts disagree".to_owned(),
                false => "none: the surface is not closed".to_owned(),
            },
        );
        self.field("area", area);
        self.field("volume", encloses.then_some(volume));
    }

    fn add_topology(&mut self, topology: Topology) {
        let mut parts = vec![if topology.closed { "closed" } else { "open" }.to_owned()];
        let counts = [
            (topology.components, "component"),
            (topology.boundary_loops, "boundary loop"),
            (topology.open_edges, "open edge"),
            (topology.non_manifold_edges, "non-manifold edge"),
            (topology.flipped_seams, "flipped seam"),
        ];
        parts.extend(counts.into_iter().filter(|&(n, _)| n > 0).map(|(n, noun)| counted(n, noun)));
        parts.extend(topology.genus.map(|genus| format!("genus {genus}")));
        self.line("topology", format!("{}, Euler number {}", parts.join(", "), topology.euler));
        self.field("topology", topology);
    }

    fn add_seams(&mut self, model: &Model, mut seams: Vec<SeamMeasure>, worst: usize) {
        let summary = SeamSummary::of(&seams);
        self.field("seams", summary);
        let classes = SeamClass::ALL.into_iter().zip(summary.classes).rev().filter(|&(_, n)| n > 0);
        let classes: Vec<_> = classes.map(|(class, n)| format!("{n} {}", class.name())).collect();
        self.line("seams", if seams.is_empty() { "none".to_owned() } else { classes.join(", ") });
        if !seams.is_empty() {
            self.line("  gap", spread(summary.gap, 1.0, ""));
            self.line("  normal angle", spread(summary.angle, 1.0, "°"));
            self.line("  curvature jump", spread(summary.curvature_jump, 100.0, "%"));
        }

        seams.sort_by(|a, b| a.class.cmp(&b.class).then(b.shortfall().total_cmp(&a.shortfall())));
        seams.truncate(worst);
        let mut rows = Vec::new();
        for (rank, &SeamMeasure { sides, class, gap, angle, curvature_jump, .. }) in
            seams.iter().enumerate()
        {
            let (place, mut row) = place(model, sides);
            let [gap_text, angle_text, jump_text] =
                [gap, angle, 100.0 * curvature_jump].map(|x| figure(x, 3));
            let text = format!(
                "{place}: {}, gap {gap_text}, angle {angle_text}°, jump {jump_text}%",
                class.name()
            );
            self.line(if rank == 0 { "worst seams" } else { "" }, text);
            row["class"] = json!(class.name());
            row["gap"] = json!(gap);
            row["angle"] = json!(angle);
            row["curvature_jump"] = json!(curvature_jump);
            rows.push(row);
        }
        self.field("worst_seams", rows);
    }

    fn add_near_misses(&mut self, model: &Model, misses: &[NearMiss], worst: usize) {
        if !misses.is_empty() {
            self.line("near misses", format!("{} of open edges", counted(misses.len(), "pair")));
        }
        let mut rows = Vec::new();
        for &NearMiss { sides, distance } in misses.iter().take(worst) {
            let (place, mut row) = place(model, sides);
            self.line("", format!("{place}: control points up to {} apart", figure(distance, 3)));
            row["distance"] = json!(distance);
            rows.push(row);
        }
        self.field("near_misses", json!({ "count": misses.len(), "widest": rows }));
    }

    fn add_curves(&mut self, curves: &[Curve], with_bounds: bool) {
        if with_bounds {
            let samples = curves
                .iter()
                .flat_map(Curve::segments)
                .flat_map(|segment| (0..=32).map(|step| segment.point(f64::from(step) / 32.0)));
            self.add_bounds(Bounds::of(samples));
        }
        let mut rows = Vec::new();
        for (index, curve) in curves.iter().enumerate() {
            let (segments, closed, length) =
                (curve.segments().len(), curve.is_closed(), curve.length());
            let name = curve.name().map_or(String::new(), |name| format!("{name}: "));
            let kind = if closed { "closed" } else { "open" };
            let text = format!(
                "{name}{kind}, {}, length {}",
                counted(segments, "segment"),
                figure(length, 7)
            );
            self.line(&format!("curve {index}"), text);
            rows.push(json!({ "name": curve.name(), "closed": closed, "segments": segments, "length": length }));
        }
        self.field("curves", rows);
    }
}

/// Two patch sides, named as a join would name them.
fn place(model: &Model, sides: [Side; 2]) -> (String, Value) {
    let edge =
        |side: Side| Edge::of(model.patches()[side.patch as usize].shape())[usize::from(side.side)];
    let (patches, edges) = (sides.map(|side| side.patch), sides.map(|side| edge(side).name()));
    let text = format!("patch {} {} to {} {}", patches[0], edges[0], patches[1], edges[1]);
    (text, json!({ "patches": patches, "edges": edges }))
}

fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 {
        ""
    } else if noun.ends_with("ch") {
        "es"
    } else {
        "s"
    };
    format!("{count} {noun}{ending}")
}

fn spread(Spread { mean, p99, max }: Spread, scale: f64, unit: &str) -> String {
    let [mean, p99, max] = [mean, p99, max].map(|value| figure(scale * value, 3));
    format!("mean {mean}{unit}, p99 {p99}{unit}, max {max}{unit}")
}

/// `value` to about so many significant digits.
fn figure(value: f64, digits: usize) -> String {
    if value != 0.0 && !(1e-4..1e9).contains(&value.abs()) {
        return format!("{value:.0$e}", digits - 1);
    }
    trimmed(value, (digits as f64 - 1.0 - value.abs().log10().floor()).clamp(0.0, 12.0) as usize)
}

fn trimmed(value: f64, decimals: usize) -> String {
    let rounded: f64 = format!("{value:.decimals$}").parse().unwrap_or(value);
    (rounded + 0.0).to_string()
}

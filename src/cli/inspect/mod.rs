//! `trigsurf inspect`.

mod measures;
mod scan;

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;
use serde_json::{Value, json};

use super::input::{COMPARED, Hiding, ModelInput, warn_if_apart};
use super::render::look::section;
use super::report::{Report, warn};
use super::scan_input::ScanOptions;
use crate::curve::Curve;
use crate::design::{
    Edge, Extent, NearMiss, SeamClass, SeamMeasure, SeamSummary, Spread, Topology, count_folded,
    joint_classes, measure_seams, near_misses,
};
use crate::error::Printable;
use crate::mesh::{Mesh, Plane};
use crate::message::message;
use crate::render::Section;
use crate::scan::merged;
use crate::surface::colour::to_hex;
use crate::surface::{Bounds, Model, Part, Seams, Side};
use crate::tessellate::{Facets, Options};
use crate::util::wording::{self, counted, significant};
use crate::{Error, Frame, Result, Tolerance};
use measures::Triangles;

#[derive(clap::Args)]
#[command(mut_arg("input", |input| input.help("A model file, example:NAME, or a scan")))]
pub(super) struct Args {
    /// How many of the worst seams to list.
    #[arg(long, value_name = "N", default_value_t = 5)]
    worst: usize,
    /// Measure the cut at a plane: x=5, or A,B,C,D for Ax + By + Cz = D.
    #[arg(long, value_name = "PLANE", value_parser = section, allow_hyphen_values = true)]
    section: Option<Section>,
    /// Measure the signed distances to a scan or a model, and from it.
    #[arg(long = "scan", value_name = "OTHER")]
    other: Option<PathBuf>,
    #[command(flatten)]
    hiding: Hiding,
    #[command(flatten)]
    input: ModelInput,
    #[command(flatten)]
    scan: ScanOptions,
}

impl Args {
    fn plane(&self) -> Option<Plane> {
        let normal = self.section?.normal.normalize();
        Some(Plane { normal, offset: normal.dot(self.section?.point) })
    }

    /// What the input, which is in `frame`, is to be compared with. A cloud has no triangles.
    fn other(&self, frame: Frame) -> Result<Option<Mesh>> {
        let Some(path) = &self.other else { return Ok(None) };
        // The flags that choose from a scan are for the input, if that is one.
        let options = if self.input.is_scan() { &ScanOptions::default() } else { &self.scan };
        let other = options.read_any(path, Frame::default())?;
        warn_if_apart(frame, other.frame());
        let surface = other.preview().map_err(|error| error.in_file(path))?;
        surface.messages.of(path.display()).for_each(warn);
        Ok(Some(merged(&surface.mesh)))
    }
}

pub(super) fn run(args: Args) -> Result<Report> {
    let Args { input, worst, .. } = &args;
    if input.is_scan() {
        let scan = args.scan.read(input.name(), input.stated())?;
        return scan::report(&scan, &args).map_err(|error| error.in_file(input.name()));
    }
    let design = input.design()?;
    let blame = |error: Error| error.in_file(input.name());
    let model = (design.has_surface() || design.curves.is_empty())
        .then(|| args.hiding.shown_of(design.build()?));
    let (model, curves) =
        (model.transpose().map_err(blame)?, design.build_curves().map_err(blame)?);

    let mut sheet = Sheet { width: 18, ..Sheet::default() };
    for (label, text) in [("name", &design.name), ("description", &design.description)] {
        if let Some(text) = text {
            sheet.line(label, text.replace('\n', " "));
            sheet.field(label, text);
        }
    }
    for (label, value) in design.frame.parts() {
        value.into_iter().for_each(|value| sheet.line(label, value));
        sheet.field(label, value);
    }
    if let Some(model) = &model {
        let is_closed = sheet.add_model(model, *worst);
        sheet.add_measures(model, &is_closed, &args, design.frame).map_err(blame)?;
    } else if args.section.is_some() || args.other.is_some() {
        return Err(blame(Error::invalid(
            "--section and --scan need a surface, and it has only curves",
        )));
    } else {
        sheet.field("patches", 0);
        sheet.field("parts", json!([]));
        sheet.add_bounds(sampled_bounds(&curves));
    }
    sheet.add_curves(&curves);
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
    /// Of the column of labels.
    width: usize,
}

impl Sheet {
    fn line(&mut self, label: &str, text: impl std::fmt::Display) {
        self.text += &format!("{label:<1$}{}\n", Printable(&text.to_string()), self.width);
    }

    fn field(&mut self, key: &str, value: impl Serialize) {
        self.json.insert(key.to_owned(), json!(value));
    }

    /// Returns which of its parts are closed.
    fn add_model(&mut self, model: &Model, worst: usize) -> Vec<bool> {
        let seams = Seams::find(model);
        let topology = Topology::of(model, &seams);
        self.add_patches(model);
        let extents = Extent::of_patches(model);
        let is_closed = self.add_parts(model, &seams, &extents);
        self.field("paint_samples", model.paint().map_or(0, |paint| paint.sample_count()));
        self.add_bounds(model.sampled_bounds());
        self.add_extent(Extent::sum(&extents), topology);
        self.add_topology(topology);
        let measures = measure_seams(model, &seams);
        self.add_seams(&measures);
        self.add_worst_seams(model, measures, worst);
        self.add_near_misses(model, &near_misses(model, &seams), worst);
        is_closed
    }

    fn add_parts(&mut self, model: &Model, seams: &Seams, extents: &[Extent]) -> Vec<bool> {
        // A part has a volume if each of its edges has two sides of its own, which agree.
        let mut is_closed = vec![true; model.parts().len()];
        let part = |side: &Side| model.part_of(side.patch as usize);
        for sides in (0..seams.edge_count())
            .filter(|&edge| !seams.is_collapsed(edge))
            .map(|edge| seams.sides(edge))
        {
            for own in sides.iter().filter_map(part) {
                let turns = sides
                    .iter()
                    .filter(|side| part(side) == Some(own))
                    .map(|side| if side.reversed { -1 } else { 1 });
                is_closed[own] &= turns.sum::<i32>() == 0;
            }
        }
        let (mut rows, mut json) = (attribute_rows(model), parts_json(model));
        for (index, part) in model.parts().iter().enumerate() {
            let Extent { area, volume } = Extent::sum(&extents[part.patches.clone()]);
            let volume = is_closed[index].then_some(volume);
            rows[index].1 += &format!(", area {}", significant(area, 7));
            rows[index]
                .1
                .extend(volume.map(|volume| format!(", volume {}", significant(volume, 7))));
            (json[index]["area"], json[index]["volume"]) = (json!(area), json!(volume));
        }
        rows.into_iter().for_each(|(label, text)| self.line(label, text));
        self.field("parts", json);
        is_closed
    }

    /// What is measured on meshes of the model, each as fine as its figure calls for.
    fn add_measures(
        &mut self,
        model: &Model,
        is_closed: &[bool],
        args: &Args,
        frame: Frame,
    ) -> Result<()> {
        /// Of the diagonal. Only the patches that the plane meets are meshed this finely.
        const SECTION: f64 = 4e-6;
        let measure = |model: &Model, tolerance, add: &mut dyn FnMut(&Triangles, &Facets)| {
            let facets = Facets::new(model, Options::tolerance(tolerance))?;
            let names = model.parts().iter().map(|part| part.name.as_str()).collect();
            add(
                &Triangles { mesh: &facets.mesh, part: &|t| model.part_of(facets.patch(t)), names },
                &facets,
            );
            Ok::<_, Error>(())
        };
        let meshed = measure(model, Options::TOLERANCE, &mut |of, facets| {
            self.add_crossings(of, "patches", |t| facets.patch(t))
        });
        if let Err(error) = meshed {
            warn(message!["crossings are not counted: ", error.message()]);
            self.field("crossings", Value::Null);
        }
        if let Some(plane) = args.plane() {
            let is_cut = |&patch: &usize| {
                let bounds = model.net(patch).bounds();
                plane.height(bounds.centre()).abs()
                    <= (bounds.max - bounds.min).dot(plane.normal.abs())
            };
            let cut = Vec::from_iter((0..model.patches().len()).filter(is_cut));
            let part = |facets: &Facets, t| {
                model.part_of(cut[facets.patch(t)]).filter(|&part| is_closed[part])
            };
            let tolerance = Tolerance::Absolute(SECTION * model.control_bounds().diagonal());
            match cut[..] {
                [] => self.add_section(&Mesh::default(), |_| None, plane),
                _ => measure(
                    &model.select(cut.iter().map(|&patch| (patch, false))),
                    tolerance,
                    &mut |of, facets| self.add_section(of.mesh, |t| part(facets, t), plane),
                )?,
            }
        }
        match args.other(frame)? {
            Some(other) => {
                measure(model, COMPARED, &mut |of, _| self.add_distances(of.mesh, &other))
            }
            None => Ok(()),
        }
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
        let [from, to] = [min, max].map(|corner| wording::place(corner, min.distance(max), 6));
        self.line("bounds", format!("{from} to {to}"));
        self.field("bounds", [min.to_array(), max.to_array()]);
    }

    fn add_extent(&mut self, Extent { area, volume }: Extent, topology: Topology) {
        let encloses = topology.closed && topology.flipped_seams == 0;
        self.line("area", significant(area, 7));
        self.line(
            "volume",
            match encloses {
                true if volume < 0.0 => {
                    format!("{} (the fronts face inward)", significant(volume, 7))
                }
                true => significant(volume, 7),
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

    fn add_seams(&mut self, seams: &[SeamMeasure]) {
        let summary = SeamSummary::of(seams);
        self.line("seams", tally(summary.classes));
        if !seams.is_empty() {
            self.line("  gap", spread(summary.gap, 1.0, ""));
            self.line("  normal angle", spread(summary.angle, 1.0, "°"));
            self.line("  curvature jump", spread(summary.curvature_jump, 100.0, "%"));
        }
        self.field("seams", summary);
    }

    fn add_worst_seams(&mut self, model: &Model, mut seams: Vec<SeamMeasure>, count: usize) {
        seams.sort_unstable_by(|a, b| {
            let by_shortfall = b.shortfall().total_cmp(&a.shortfall());
            a.class.cmp(&b.class).then(by_shortfall).then(a.edge.cmp(&b.edge))
        });
        let mut rows = Vec::new();
        for seam in seams.iter().take(count) {
            let ((place, mut row), class) = (place(model, seam.sides), seam.class.name());
            let figures = [seam.gap, seam.angle, 100.0 * seam.curvature_jump];
            let [gap, angle, jump] = figures.map(|value| significant(value, 3));
            let label = if rows.is_empty() { "worst seams" } else { "" };
            self.line(label, format!("{place}: {class}, gap {gap}, angle {angle}°, jump {jump}%"));
            row["class"] = json!(class);
            row["gap"] = json!(seam.gap);
            row["angle"] = json!(seam.angle);
            row["curvature_jump"] = json!(seam.curvature_jump);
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
            self.line(
                "",
                format!("{place}: control points up to {} apart", significant(distance, 3)),
            );
            row["distance"] = json!(distance);
            rows.push(row);
        }
        self.field("near_misses", json!({ "count": misses.len(), "widest": rows }));
    }

    fn add_curves(&mut self, curves: &[Curve]) {
        let mut rows = Vec::new();
        for (index, curve) in curves.iter().enumerate() {
            let (segments, length) = (curve.segments().len(), curve.length());
            let joints = joint_classes(curve);
            let counts = SeamClass::ALL.map(|class| joints.iter().filter(|&&j| j == class).count());
            let text = format!(
                "{}{}, {}, length {}; joints: {}",
                curve.name().map_or(String::new(), |name| format!("{name}: ")),
                if curve.is_closed() { "closed" } else { "open" },
                counted(segments, "segment"),
                significant(length, 7),
                tally(counts),
            );
            self.line(&format!("curve {index}"), text);
            rows.push(json!({
                "name": curve.name(),
                "closed": curve.is_closed(),
                "segments": segments,
                "length": length,
                "joints": Vec::from_iter(joints.into_iter().map(SeamClass::name)),
            }));
        }
        self.field("curves", rows);
    }
}

fn sampled_bounds(curves: &[Curve]) -> Bounds {
    let segments = curves.iter().flat_map(Curve::segments);
    Bounds::of(segments.flat_map(|segment| (0..=32).map(|k| segment.point(f64::from(k) / 32.0))))
}

/// Such as "12 C2, 3 C0", from a count for each class.
fn tally(counts: [usize; 6]) -> String {
    let reached = SeamClass::ALL.into_iter().zip(counts).rev().filter(|&(_, count)| count > 0);
    let parts: Vec<_> = reached.map(|(class, count)| format!("{count} {}", class.name())).collect();
    if parts.is_empty() { "none".to_owned() } else { parts.join(", ") }
}

/// Two patch sides, named as a join would name them.
fn place(model: &Model, sides: [Side; 2]) -> (String, Value) {
    let edge =
        |side: Side| Edge::of(model.patches()[side.patch as usize].shape())[usize::from(side.side)];
    let (patches, edges) = (sides.map(|side| side.patch), sides.map(|side| edge(side).name()));
    let text = format!("patch {} {} to {} {}", patches[0], edges[0], patches[1], edges[1]);
    (text, json!({ "patches": patches, "edges": edges }))
}

fn spread(Spread { mean, p99, max }: Spread, scale: f64, unit: &str) -> String {
    let [mean, p99, max] = [mean, p99, max].map(|value| significant(scale * value, 3));
    format!("mean {mean}{unit}, p99 {p99}{unit}, max {max}{unit}")
}

/// Lines for a person, each with its label.
pub(super) fn attribute_rows(model: &Model) -> Vec<(&'static str, String)> {
    let row = |(index, Part { name, colour, patches }): (usize, &Part)| {
        let colour = colour.map_or(String::new(), |colour| format!(", {}", to_hex(colour)));
        let text = format!("{}: {}{colour}", Printable(name), counted(patches.len(), "patch"));
        (if index == 0 { "parts" } else { "" }, text)
    };
    let paint = model.paint().map(|paint| ("paint", counted(paint.sample_count(), "sample")));
    model.parts().iter().enumerate().map(row).chain(paint).collect()
}

pub(super) fn parts_json(model: &Model) -> Value {
    let entry = |Part { name, colour, patches }: &Part| json!({ "name": name, "patches": patches.len(), "first": patches.start, "colour": colour.map(to_hex) });
    model.parts().iter().map(entry).collect()
}

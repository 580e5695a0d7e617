//! What `trigsurf fit` says of its result.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use serde_json::json;

use super::Args;
use crate::cli::inspect::{attribute_rows, parts_json};
use crate::cli::report::{Report, shown, warn};
use crate::design::{Design, SeamClass, SeamSummary, Topology, measure_seams};
use crate::error::Printable;
use crate::fit::{self, Distances, Fit};
use crate::scan::Scan;
use crate::surface::Seams;
use crate::util::wording::{counted, significant};

/// A surface that is this share of the diagonal from its scan has another shape.
const UNLIKE: f64 = 0.05;

pub(super) fn report(
    args: &Args,
    scans: &[Scan],
    fit: &Fit,
    flat: Option<[Distances; 2]>,
    time: Duration,
) -> Report {
    let Fit { design, model, report } = fit;
    let edges = Seams::find(model);
    let (seams, topology) =
        (SeamSummary::of(&measure_seams(model, &edges)), Topology::of(model, &edges));
    let (patches, points, folded) =
        (model.patches().len(), stored_points(design), report.folded_patches);
    if report.has_crossing_sheets && topology.closed {
        warn("the scan's shells overlap, so its volume is not a solid's; --solid 0 unites them");
    }
    let inputs = BTreeSet::from_iter(scans.iter().flat_map(|scan| &scan.files));
    let input_bytes = inputs.into_iter().map(|path| size_of(path)).sum();
    let output_bytes = size_of(&args.output);
    let length = |d: f64| {
        format!("{} ({}%)", significant(d, 3), significant(100.0 * d / report.diagonal, 3))
    };
    let distances = |Distances { rms, p99, max }| {
        format!("rms {}, p99 {}, max {}", length(rms), length(p99), length(max))
    };

    let notes = Vec::from_iter(report.messages.iter().map(|note| note.with_flags()));
    let mut rows: Vec<_> = notes.iter().map(|note| ("scan", Printable(note).to_string())).collect();
    rows.extend([
        ("repairs", report.repairs.to_string()),
        ("noise", length(report.noise)),
        ("patches", format!("{patches}, stored as {points} points; {folded} folded")),
    ]);
    rows.extend(attribute_rows(model));
    rows.extend([
        ("topology", describe_topology(&topology)),
        ("scan to surface", distances(report.to_surface)),
        ("surface to scan", distances(report.to_scan)),
        ("seams", describe_seams(&seams)),
        ("wrote", describe_file(&args.output, output_bytes, input_bytes, time)),
    ]);
    let flat_rows = ["scan to flat", "flat to scan"].into_iter().zip(flat.into_iter().flatten());
    rows.extend(flat_rows.map(|(name, measured)| (name, distances(measured))));
    let text: String = rows.iter().map(|(name, value)| format!("{name:<17}{value}\n")).collect();
    let json = json!({
        "output": args.output.to_string_lossy(),
        "patches": patches,
        "stored_points": points,
        "folded_patches": folded,
        "parts": parts_json(model),
        "diagonal": report.diagonal,
        "tolerance": report.tolerance,
        "noise": report.noise,
        "within_tolerance": report.meets_tolerance(),
        "scan_to_surface": report.to_surface,
        "surface_to_scan": report.to_scan,
        "scan_to_flat": flat.map(|flat| flat[0]),
        "flat_to_scan": flat.map(|flat| flat[1]),
        "seams": seams,
        "topology": topology,
        "repairs": report.repairs,
        "notes": notes,
        "input_bytes": input_bytes,
        "output_bytes": output_bytes,
        "seconds": time.as_secs_f64(),
    });
    let missed = report.tolerance.filter(|_| !report.meets_tolerance()).map(|tolerance| {
        let (reached, allowed) = (length(report.distance_reached()), length(tolerance));
        format!(
            "the largest distance is {reached} with {patches} patches; the tolerance is {allowed}"
        )
    });
    let is_unlike =
        report.tolerance.is_none() && report.largest_distance() > UNLIKE * report.diagonal;
    let unlike = args.patches.filter(|_| is_unlike).map(|budget| {
        format!(
            "with {budget} patches the surface strays from the scan by {:.0}% of its diagonal; \
             raise --patches, or leave it out",
            100.0 * report.largest_distance() / report.diagonal
        )
    });
    let faults =
        missed.into_iter().chain(unlike).chain((folded > 0).then(|| describe_folds(args, report)));
    Report::new(text, json).missed(faults.reduce(|first, second| format!("{first}; {second}")))
}

fn describe_folds(args: &Args, report: &fit::Report) -> String {
    let count = report.folded_patches;
    let folded = format!("{count} of the patches {} folded", if count == 1 { "is" } else { "are" });
    match args.patches {
        _ if report.is_of_samples => format!(
            "{folded}: the grid has a spike or a cliff too sharp for one regular net; \
             --smooth fits it as a mesh"
        ),
        _ if args.no_blend && args.options().kind == fit::Kind::Quad => {
            format!(
                "{folded}: plain patches cannot follow the blended fit there; leave out --no-blend"
            )
        }
        Some(budget) => format!(
            "{folded}: {budget} patches leave no room for the scan's thin parts; \
             raise --patches, or leave it out"
        ),
        None => format!(
            "{folded}: the scan has a spike, a slit or a crumple that no layout could follow; \
             --solid or --smooth may remove it"
        ),
    }
}

pub(super) fn stored_points(design: &Design) -> usize {
    let in_cages = design.cages.iter().map(|cage| cage.vertices.len() + cage.offsets.len());
    design.points.len() + in_cages.sum::<usize>()
}

fn size_of(path: &Path) -> u64 {
    path.metadata().map_or(0, |file| file.len())
}

fn describe_topology(topology: &Topology) -> String {
    let genus = topology.genus.map_or(String::new(), |genus| format!(", genus {genus}"));
    let rim = if topology.closed {
        "closed".into()
    } else {
        counted(topology.boundary_loops, "boundary loop")
    };
    format!("{}{genus}, {rim}", counted(topology.components, "component"))
}

fn describe_seams(seams: &SeamSummary) -> String {
    let classes = SeamClass::ALL.into_iter().zip(seams.classes).rev().filter(|class| class.1 > 0);
    let share = |count: usize| 100.0 * count as f64 / seams.count as f64;
    let classes: String =
        classes.map(|(class, n)| format!("{:.1}% {}, ", share(n), class.name())).collect();
    format!("{classes}angle p99 {:.2}°, max {:.2}°", seams.angle.p99, seams.angle.max)
}

fn describe_file(path: &Path, bytes: u64, input_bytes: u64, time: Duration) -> String {
    let share = match input_bytes {
        0 => String::new(),
        _ => format!(
            " ({}% of the scan's)",
            significant(100.0 * bytes as f64 / input_bytes as f64, 3)
        ),
    };
    format!("{}: {bytes} bytes{share} in {:.1} s", shown(path), time.as_secs_f64())
}

//! Thin, sharp, self-crossing and noisy shapes, none of which may leave a fold.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use serde_json::Value;
use trigsurf::fit::{Options, fit};
use trigsurf::mesh::Mesh;
use trigsurf::{DVec3, Tolerance};

use super::gauge::{has_crossing, hausdorff, tessellated, triangles, turned_over};
use super::shapes::*;
use crate::support::{Scratch, data, seeded};

/// Fits a file of `tests/data/shapes`, which must exit with 0 and have no fold. Returns what
/// `inspect` says of the model, with the fit's report as `fit`; and the model as triangles.
#[track_caller]
fn fitted(name: &str, flags: &[&str]) -> (Value, Mesh) {
    let (scratch, scan) = (Scratch::new(), data(&format!("shapes/{name}")));
    let report = scratch.json(&[&["fit", &scan, "-o", "m.tsb"], flags].concat());
    let mut facts = scratch.json(&["inspect", "m.tsb"]);
    assert!(report["folded_patches"] == 0 && facts["folded_patches"] == 0, "{facts}");
    facts["fit"] = report;
    let model = trigsurf::io::model::read(scratch.path("m.tsb")).unwrap().build().unwrap();
    assert_eq!(turned_over(&model), [0; 0]);
    (facts, tessellated(&model, 4))
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_wire_keeps_its_section() {
    let (facts, _) = fitted("spring.obj", &[]);
    assert!((number(&facts["volume"]) / 2169.0 - 1.0).abs() < 0.02, "{facts}");
}

#[test]
fn the_walls_of_a_pipe_never_cross() {
    let overlap = union([sphere(), moved(sphere(), |point| point + DVec3::new(0.9, 0.31, 0.17))]);
    assert!(has_crossing(triangles(&overlap).collect()));
    for flags in [&[][..], &["--sharp"]] {
        let (_, surface) = fitted("pipe.obj", flags);
        assert!(!has_crossing(triangles(&surface).collect()), "{flags:?}");
    }
}

#[test]
fn sheets_that_pass_through_each_other_are_untangled_and_reported() {
    fitted("lips.obj", &[]);
    let (facts, surface) = fitted("lips.obj", &["--tolerance", "0.25%"]);
    assert!(facts["fit"]["notes"].to_string().contains("passes through itself"), "{facts}");
    let scan = scanned(&data("shapes/lips.obj"));
    assert!(hausdorff(&scan, &surface, 2000) < 0.0025 * number(&facts["fit"]["diagonal"]));
}

#[test]
fn a_sliver_is_refused() {
    let sliver = data("shapes/sliver.obj");
    Scratch::new().fails(&["fit", &sliver, "-o", "m"], &["sliver.obj", "a line, not a surface"]);
}

#[test]
fn a_crease_has_the_angle_of_the_scan() {
    let cases = [
        ("cylinder.obj", &["--sharp"][..], 88.0..95.0),
        ("saw.obj", &["--sharp"], 120.0..126.0),
        ("saw.obj", &["--sharp", "--tolerance", "0.05"], 120.0..126.0),
    ];
    for (name, flags, range) in cases {
        let (facts, _) = fitted(name, flags);
        assert!(range.contains(&number(&facts["seams"]["angle"]["max"])), "{name}: {facts}");
    }
}

/// A closed tube along `path`, which takes 0 to 1.
fn tube(path: impl Fn(f64) -> DVec3, radius: f64) -> Mesh {
    sheet([160, 10], |u, v| {
        let along = (path(u + 1e-6) - path(u - 1e-6)).normalize();
        let out = along.cross(DVec3::Z).normalize();
        path(u) + radius * ((TAU * v).cos() * out + (TAU * v).sin() * out.cross(along))
    })
}

fn generated() -> impl Strategy<Value = Mesh> {
    let wire = (2..5, 0.012..0.04).prop_map(|(waves, radius)| {
        let wave = |t: f64| 0.3 * (f64::from(waves) * TAU * t).sin();
        tube(|t| DVec3::new((TAU * t).cos(), (TAU * t).sin(), wave(t)), radius)
    });
    let blade = (0.002..0.02, 0.0..1.5).prop_map(|(thickness, twist)| {
        moved(sphere(), |p| DVec3::new(p.x, 0.5 * p.y, thickness * p.z).rotate_x(twist * p.x))
    });
    let star = (3..8u32, 0.2..0.6, 0.05..0.6).prop_map(|(points, inner, height)| {
        sheet([2 * points, 2], |u, v| {
            let is_tip = ((u * f64::from(2 * points)).round() as u32).is_multiple_of(2);
            let radius = (PI * v).sin().round() * if is_tip { 1.0 } else { inner };
            DVec3::new(radius * (TAU * u).cos(), radius * (TAU * u).sin(), height * (v - 0.5))
        })
    });
    let figure_of_eight = (0.05..0.2, 0.0..0.05).prop_map(|(radius, lift)| {
        let path = |t: f64| {
            DVec3::new((TAU * t).cos(), 0.5 * (2.0 * TAU * t).sin(), lift * (TAU * t).sin())
        };
        tube(path, radius)
    });
    let dented = (2.05..2.6, 0.15..0.5).prop_map(|(depth, width): (f64, f64)| {
        let dent = |p: DVec3| depth * (-(p.distance(DVec3::Z) / width).powi(2)).exp();
        moved(sphere(), |p| p - DVec3::Z * dent(p))
    });
    let noisy = (0.02..0.1, 0.0..9.0).prop_map(|(size, seed): (f64, f64)| {
        moved(sphere(), |p| p + size * DVec3::from([0.0, 1.0, 2.0].map(|k| scramble(p, seed + k))))
    });
    prop_oneof![wire, blade, star, figure_of_eight, dented, noisy]
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 0, ..seeded(18) })]

    #[test]
    fn generated_shapes_fit_with_no_fold(scan in generated(), is_sharp in prop::bool::weighted(0.25)) {
        let mut options = Options::default();
        options.tolerance = Some(Tolerance::Percent(1.0));
        options.sharp_angle = is_sharp.then_some(60.0);
        let fit = fit(&scan, &options).unwrap();
        prop_assert_eq!(&inspect(&fit)["folded_patches"], 0);
        let found = hausdorff(&scan, &tessellated(&fit.model, 4), 500) / fit.report.diagonal;
        // The tolerance is to the repaired scan.
        let moved = fit.report.largest_repair / fit.report.diagonal;
        // Only sheets that still cross may cost the tolerance, and the report must then say so.
        prop_assert!(fit.report.meets_tolerance() || fit.report.has_crossing_sheets, "{:?}", fit.report);
        let claimed = (fit.report.largest_distance() / fit.report.diagonal).max(0.01);
        prop_assert!(found < claimed + moved, "{}, {:?}", found, fit.report);
    }
}

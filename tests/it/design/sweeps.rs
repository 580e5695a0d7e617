//! Revolutions and extrusions, and the exact examples that they make.

use std::f64::consts::PI;

use trigsurf::DVec3;
use trigsurf::design::{Design, Sweep};
use trigsurf::io::model::{self, example};
use trigsurf::surface::Model;

use super::{assert_refused, inspected};
use crate::support::Scratch;

fn largest(model: &Model, error: impl Fn(DVec3) -> f64) -> f64 {
    let steps = || (0..=20).map(|step| f64::from(step) / 20.0);
    let grid = |patch| steps().flat_map(move |u| steps().map(move |v| model.evaluate(patch, u, v)));
    (0..model.patches().len()).flat_map(grid).map(|at| error(at.position).abs()).fold(0.0, f64::max)
}

fn plain(name: &str) -> Model {
    let scratch = Scratch::new();
    scratch.json(&["convert", &format!("example:{name}"), "--plain", "-o", "plain.json"]);
    model::read(scratch.path("plain.json")).unwrap().build().unwrap()
}

fn revolved(name: &str, origin: DVec3, axis: DVec3, degrees: f64) -> Design {
    let mut design = example(name).unwrap();
    design.sweeps = vec![Sweep::Revolve { curve: 0, origin, axis, degrees }];
    design
}

#[test]
fn cylinder_sphere_and_torus_are_exact() {
    assert!(largest(&plain("cylinder"), |p| p.truncate().length() - 1.0) < 1e-14);
    assert!(largest(&plain("sphere"), |p| p.length() - 1.0) < 1e-14);
    assert!(largest(&plain("torus"), |p| (p.truncate().length() - 2.0).hypot(p.z) - 0.75) < 1e-14);
}

#[test]
fn sphere_and_torus_are_closed_with_their_true_area_and_volume() {
    let torus = (4.0 * PI * PI * 2.0 * 0.75, 2.0 * PI * PI * 2.0 * 0.75 * 0.75);
    for (name, genus, (area, volume)) in
        [("sphere", 0, (4.0 * PI, 4.0 * PI / 3.0)), ("torus", 1, torus)]
    {
        let report = inspected(&example(name).unwrap());
        assert_eq!(report["topology"]["closed"], true);
        assert_eq!(report["topology"]["genus"], genus);
        assert!((report["area"].as_f64().unwrap() - area).abs() < 1e-12);
        assert!((report["volume"].as_f64().unwrap() - volume).abs() < 1e-12);
    }
}

#[test]
fn sphere_and_torus_export_closed() {
    let scratch = Scratch::new();
    for name in ["example:sphere", "example:torus"] {
        scratch.json(&["mesh", name, "-o", "out.obj", "--segments", "5", "--backend", "cpu"]);
        let (objects, _) = tobj::load_obj(scratch.path("out.obj"), &Default::default()).unwrap();
        let triangles = objects[0].mesh.indices.as_chunks().0;
        let sides: Vec<_> =
            triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).collect();
        let count = |side| sides.iter().filter(|&&other| other == side).count();
        assert!(sides.len() > 300 && sides.iter().all(|&[a, b]| a != b && count([b, a]) == 1));
    }
}

#[test]
fn a_slanted_axis_off_the_origin_keeps_the_poles_closed() {
    let (centre, axis) = (DVec3::new(5.0, -3.0, 0.7), DVec3::new(1.0, 2.0, 3.0));
    let mut design = revolved("sphere", centre, axis, 360.0);
    let (up, out) = (axis.normalize(), axis.normalize().any_orthonormal_vector());
    let moved = design.curves[0].points().iter().map(|p| centre + p.x * out + p.z * up).collect();
    design.curves[0] = design.curves[0].with_points(moved).unwrap();
    assert!(largest(&design.build().unwrap(), |p| p.distance(centre) - 1.0) < 1e-13);
    assert_eq!(inspected(&design)["topology"]["closed"], true);
}

#[test]
fn a_part_turn_is_anticlockwise_and_nearly_round() {
    for degrees in (5..360).step_by(5).map(f64::from) {
        let model = revolved("sphere", DVec3::ZERO, DVec3::Z, degrees).build().unwrap();
        let end = trigsurf::DVec2::from_angle(degrees.to_radians()).extend(0.0);
        assert!(model.evaluate(0, 1.0, 0.0).position.distance(end) < 1e-14);
        assert!(largest(&model, |p| p.length() - 1.0) < 2e-3, "{degrees}");
    }
}

#[test]
fn sweeps_that_cannot_be_made_are_refused_with_the_reason() {
    assert_refused(&revolved("sphere", DVec3::ZERO, DVec3::ZERO, 90.0), &["sweep 0", "direction"]);
    assert_refused(&revolved("sphere", DVec3::ZERO, DVec3::Z, 400.0), &["sweep 0", "400"]);
    let mut design = example("cylinder").unwrap();
    design.sweeps.push(Sweep::Extrude { curve: 3, by: DVec3::Z });
    assert_refused(&design, &["sweep 1", "index 3"]);
}

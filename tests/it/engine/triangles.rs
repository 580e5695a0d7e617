//! Meshes of corrected triangles keep every guarantee, on both back ends.

use trigsurf::Tolerance;
use trigsurf::design::{Rig, ShapeChange};
use trigsurf::tessellate::{Options, Plan, Tessellator};

use super::blends::assert_exact;
use super::measure::{dense_distances, euler_number_of_closed, vector};
use super::{BACKENDS, meshes};
use crate::triangles::{lumpy, star};

#[test]
fn vertices_are_exact_and_the_mesh_is_closed_with_no_crease() {
    for segments in [1, 2, 7, 40] {
        assert_exact("lumpy", &lumpy(0.3, false).build().unwrap(), segments);
        assert_exact("star", &star().build().unwrap(), segments);
    }
    // Patches that are turned over to face as their neighbours do keep their corrections.
    let [whole, flipped] = [false, true].map(|has_flips| lumpy(0.3, has_flips).build().unwrap());
    let options = Options::segments(9).crease_angle(0.01);
    for (ours, theirs) in meshes(&flipped, options).into_iter().zip(meshes(&whole, options)) {
        assert_eq!(euler_number_of_closed(&ours.triangles, "flipped"), 2);
        assert_eq!(ours.vertices.len(), theirs.vertices.len());
        for (a, b) in ours.vertices.iter().zip(&theirs.vertices) {
            assert!(vector(a.position).distance(vector(b.position)) < 2e-6, "{a:?}, {b:?}");
            assert!(vector(a.normal).distance(vector(b.normal)) < 1e-4, "{a:?}, {b:?}");
        }
    }
}

#[test]
fn the_error_bound_holds_between_the_probes() {
    // At one vertex the planes are half a degree apart, which leaves a slight point.
    let mut pointed = lumpy(0.1, false);
    pointed.points[0] *= 1.002;
    let mut closest = 0.0_f64;
    for (index, design) in
        [lumpy(0.0, false), lumpy(0.35, true), pointed, star()].iter().enumerate()
    {
        let model = design.build().unwrap();
        for tolerance in [0.05, 0.017, 0.005, 0.0015] {
            let plan =
                Plan::new(&model, &Options::tolerance(Tolerance::Absolute(tolerance))).unwrap();
            let found = dense_distances(&model, &Tessellator::cpu().tessellate(&plan).unwrap());
            let share = found[0].max(found[1]) / plan.error_bound().unwrap();
            assert!(share <= 1.0, "network {index}: {found:?} is over {tolerance}");
            closest = closest.max(share);
        }
    }
    assert!(closest > 0.3, "no mesh comes near its bound: {closest}");
}

#[test]
fn an_angle_bounds_the_turn_between_neighbouring_vertices() {
    for (design, degrees) in [(lumpy(0.2, false), 4.0), (lumpy(0.2, false), 15.0), (star(), 6.0)] {
        let [mesh, _] = meshes(&design.build().unwrap(), Options::segments(1).angle(degrees));
        let normal = |k: u32| vector(mesh.vertices[k as usize].normal);
        let edges = mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let widest = edges.map(|[a, b]| normal(a).angle_between(normal(b))).fold(0.0, f64::max);
        assert!((0.3..=1.0).contains(&(widest.to_degrees() / degrees)), "{widest} for {degrees}°");
    }
}

#[test]
fn a_plan_follows_a_rig() {
    let (mut rig, options) = (Rig::new(lumpy(0.2, true)).unwrap(), Options::segments(6));
    let mut plan = Plan::new(rig.model(), &options).unwrap();
    let mut change = ShapeChange::default();
    change.mu = Some(0.7);
    rig.reshape(&change).unwrap();
    let points = Vec::from_iter(rig.design().points.iter().map(|p| p * (1.0 + 0.1 * p.x)));
    rig.move_points(&points).unwrap();
    plan.update(rig.model()).unwrap();
    for (backend, fresh) in BACKENDS.iter().zip(meshes(rig.model(), options)) {
        assert!(backend.tessellate(&plan).unwrap() == fresh);
    }
    assert!(plan.update(&crate::triangles::plain(rig.design())).is_err());
}

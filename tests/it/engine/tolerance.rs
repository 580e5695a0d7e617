//! The tolerance is a bound, and is not met by refining everything.

use proptest::prelude::*;
use trigsurf::surface::{Model, Shape};
use trigsurf::tessellate::{Options, Plan, Tessellation, Tessellator};
use trigsurf::{DVec3, Tolerance};

use super::measure::{distance_from_mesh, distance_to_mesh, facets};
use super::models::{self, any_patch};
use crate::support::seeded;

fn within(model: &Model, distance: f64) -> (Tessellation, f64) {
    let plan = Plan::new(model, &Options::tolerance(Tolerance::Absolute(distance))).unwrap();
    (Tessellator::cpu().tessellate(&plan).unwrap(), plan.error_bound().unwrap())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn holds_on_any_patch(model in any_patch(), tolerance in 0.02..1.0) {
        let (mesh, bound) = within(&model, tolerance);
        prop_assert_eq!(bound, tolerance);
        prop_assert!(distance_to_mesh(&model, &mesh) <= tolerance);
        prop_assert!(distance_from_mesh(&model, &mesh) <= tolerance);
    }
}

#[test]
fn holds_across_stitches_and_poles() {
    for (name, model, _) in models::closed() {
        for (seed, tolerance) in (0..).zip([0.3, 0.1, 0.03]) {
            for model in [models::dented(&model, seed, 1.5), model.clone()] {
                let distance = distance_to_mesh(&model, &within(&model, tolerance).0);
                assert!(distance <= tolerance, "{name}: {distance} is over {tolerance}");
            }
        }
    }
}

#[test]
fn is_nearly_reached_on_a_sphere() {
    let tolerance = 1e-3;
    let (mesh, _) = within(&models::sphere(), tolerance);
    let depth =
        |[a, b, c]: [DVec3; 3]| 1.0 - a.midpoint(b).length().min(((a + b + c) / 3.0).length());
    let deepest = facets(&mesh).into_iter().map(depth).fold(0.0, f64::max);
    assert!((0.3 * tolerance..=tolerance).contains(&deepest), "{deepest}");
}

#[test]
fn straight_directions_are_not_cut() {
    assert_eq!(within(&models::cube(|_| Shape::Cubic([0.7; 2])), 1e-4).0.triangles.len(), 12);

    let tube = models::revolved(&[[[1.0, 0.0], [1.0, 1.0], [1.0, 2.0], [1.0, 3.0]]]);
    let (mesh, _) = within(&tube, 1e-4);
    let is_on_an_end = |height: f32| height.min(3.0 - height) < 1e-5;
    assert!(mesh.vertices.iter().all(|vertex| is_on_an_end(vertex.position[2])));
    assert!(distance_to_mesh(&tube, &mesh) <= 1e-4);
}

#[test]
fn a_gap_wider_than_the_tolerance_shows_in_the_bound() {
    let shapes = [Shape::Cubic([1.0; 2]), Shape::Cubic([-1.5; 2])];
    let model = models::dented(&models::cube(|face| shapes[face % 2]), 2, 1.5);
    let (mesh, bound) = within(&model, 0.01);
    let distance = distance_to_mesh(&model, &mesh);
    assert!(0.01 < distance && distance <= bound, "{distance}, {bound}");
}

//! Triangles at a tolerance, against the coarsest uniform rate with no larger measured error.

use std::num::NonZero;

use kiddo::{ImmutableKdTree, SquaredEuclidean};
use rayon::prelude::*;
use trigsurf::surface::{Model, Shape};
use trigsurf::tessellate::{Options, Plan, Tessellator};
use trigsurf::{DVec3, Tolerance};

use super::compare;

/// Samples of the surface along a patch's side. A prime, so that they avoid the vertices.
const SAMPLES: u32 = 17;

pub fn run(model: &Model) {
    for percent in [0.02, 0.005] {
        let options = Options::tolerance(Tolerance::Percent(percent));
        let plan = Plan::new(model, &options).unwrap();
        let (bound, error) = (plan.error_bound().unwrap(), measured_error(model, &plan));
        assert!(error <= bound, "the mesh is {error} from the surface, over its bound of {bound}");

        let uniform = |segments| Plan::new(model, &Options::segments(segments)).unwrap();
        let segments =
            (1..).find(|&segments| measured_error(model, &uniform(segments)) <= error).unwrap();
        let [ours, theirs] =
            [plan, uniform(segments)].map(|plan| plan.triangle_count() as f64 / 1e6);
        let what = format!("tolerance {bound:.2e}, measured {error:.2e}");
        compare(&what, ours, &format!("{segments} segments"), theirs, "M triangles");
    }
}

/// The largest distance from samples of the surface to the mesh.
fn measured_error(model: &Model, plan: &Plan) -> f64 {
    let mesh = Tessellator::cpu().tessellate(plan).unwrap();
    let corner = |index: u32| {
        mesh.origin + DVec3::from(mesh.vertices[index as usize].position.map(f64::from))
    };
    let facets: Vec<_> = mesh.triangles.iter().map(|triangle| triangle.map(corner)).collect();
    let centres: Vec<_> = facets.iter().map(|[a, b, c]| ((a + b + c) / 3.0).to_array()).collect();
    let tree = ImmutableKdTree::<f64, 3>::new_from_slice(&centres).unwrap();
    let among_nearest = |point: DVec3, count| {
        let place = point.to_array();
        let found = tree
            .query(&place)
            .nearest_n::<SquaredEuclidean<f64>>(NonZero::new(count).unwrap())
            .execute();
        found
            .iter()
            .map(|near| distance(point, facets[near.item as usize]))
            .fold(f64::INFINITY, f64::min)
    };
    let of_patch = |mut worst: f64, patch: usize| {
        let is_triangle = matches!(model.patches()[patch].shape(), Shape::Triangle(_));
        let cells = (0..SAMPLES).flat_map(|i| (0..SAMPLES).map(move |j| [i, j]));
        for cell in cells.filter(|[i, j]| !is_triangle || i + j < SAMPLES) {
            let [u, v] = cell.map(|k| (f64::from(k) + 0.3) / f64::from(SAMPLES));
            let point = model.evaluate(patch, u, v).position;
            // The search widens only for a point that might be the worst so far.
            if among_nearest(point, 2) > worst {
                worst = worst.max(among_nearest(point, 200));
            }
        }
        worst
    };
    (0..model.patches().len()).into_par_iter().fold(|| 0.0, of_patch).reduce(|| 0.0, f64::max)
}

fn distance(point: DVec3, corners: [DVec3; 3]) -> f64 {
    let [a, b, c] = corners.map(|corner| corner - point);
    let normal = (b - a).cross(c - a).normalize_or_zero();
    let sides = [[a, b], [b, c], [c, a]];
    if sides.iter().all(|[from, to]| from.cross(*to).dot(normal) > 0.0) {
        return a.dot(normal).abs();
    }
    let nearest = |[from, to]: [DVec3; 2]| {
        from.lerp(to, (from.dot(from - to) / from.distance_squared(to)).clamp(0.0, 1.0))
    };
    sides.map(|side| nearest(side).length()).into_iter().fold(f64::INFINITY, f64::min)
}

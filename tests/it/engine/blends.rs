//! Meshes of blended cages keep every guarantee, on both back ends.

use proptest::prelude::*;
use trigsurf::surface::{Model, Shape};
use trigsurf::tessellate::{Options, Plan, Tessellation, Tessellator};
use trigsurf::{DVec3, Tolerance};

use super::measure::{dense_distances, facets, grid, positions, vector, volume, welded};
use super::measure::{distance_from_mesh, distance_to_mesh, euler_number_of_closed};
use super::{meshes, models};
use crate::cages::{any_cage, blended, cube, globe, one_of_each, surface};
use crate::support::seeded;

/// Panics unless the vertices are the surface's points at an even grid, with its normals.
#[track_caller]
pub fn assert_exact(name: &str, model: &Model, segments: u32) {
    let close = 2e-6 * model.control_bounds().diagonal();
    let exact = |(patch, u, v)| (model.evaluate(patch, u, v).position, model.normal(patch, u, v));
    let mut exact: Vec<(DVec3, DVec3)> = grid(model, segments).map(exact).collect();
    exact.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
    for mesh in meshes(model, Options::segments(segments)) {
        for (position, vertex) in positions(&mesh).into_iter().zip(&mesh.vertices) {
            let first = exact.partition_point(|(point, _)| point.x < position.x - close);
            let mut near =
                exact[first..].iter().take_while(|(point, _)| point.x <= position.x + close);
            let is_it = |(point, normal): &(DVec3, DVec3)| {
                point.distance(position) < close && normal.distance(vector(vertex.normal)) < 1e-3
            };
            assert!(near.any(is_it), "{name} at {segments} segments: {vertex:?}");
        }
    }
}

#[test]
fn vertices_are_exact_at_every_form_of_vertex() {
    let shapes = [
        Shape::Cubic([0.6; 2]),
        Shape::Quadratic([0.4; 2]),
        Shape::Rational([0.3; 4]),
        Shape::Bezier,
    ];
    for (name, mut cage) in one_of_each() {
        for (shape, segments) in shapes.into_iter().zip([20, 3, 12, 9]) {
            cage.shape = shape;
            assert_exact(&name, &surface(&cage), segments);
        }
    }
}

#[test]
fn a_closed_cage_gives_a_closed_mesh_with_no_crease() {
    let mut quads = cube().quads().into_owned();
    quads[2].reverse();
    let pillow =
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.5], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.5]].map(DVec3::from);
    let pillow = blended(pillow.to_vec(), vec![[0, 1, 2, 3], [3, 2, 1, 0]]);
    let cages = [cube(), blended(cube().vertices, quads), globe(12, 3), pillow];
    for (index, cage) in cages.iter().enumerate() {
        let by_distance =
            [5.0, 0.5, 0.05].map(|percent| Options::tolerance(Tolerance::Percent(percent)));
        for options in [1, 2, 5, 100].map(Options::segments).into_iter().chain(by_distance) {
            let what = format!("cage {index}, {options:?}");
            // The pillow is flat, so its two sides meet at a knife edge.
            let options = options.crease_angle(if index == 3 { 180.0 } else { 0.1 });
            for mesh in meshes(&surface(cage), options) {
                assert_eq!(euler_number_of_closed(&mesh.triangles, &what), 2, "{what}");
            }
        }
    }
    let [whole, turned] =
        [0, 1].map(|k| volume(&facets(&meshes(&surface(&cages[k]), Options::segments(40))[1])));
    assert!(whole > 0.0 && (turned / whole - 1.0).abs() < 1e-5, "{whole}, {turned}");
}

#[test]
fn open_edges_of_cages_that_coincide_are_still_one() {
    // Each face of a cube has vertices of its own.
    let (whole, corners) = (cube(), cube().quads().into_owned().into_flattened());
    let vertices = corners.iter().map(|&k| whole.vertices[k as usize]).collect();
    let apart = blended(vertices, (0..6).map(|q| [0, 1, 2, 3].map(|k| 4 * q + k)).collect());
    let [mesh, _] = meshes(&surface(&apart), Options::segments(3).crease_angle(180.0));
    assert_eq!(euler_number_of_closed(&mesh.triangles, "cube"), 2);
}

#[test]
fn three_rows_in_one_place_are_still_a_crease() {
    let profile = [[-3, 3], [-2, 2], [-1, 1], [0, 0], [0, 0], [0, 0], [1, 1], [2, 2], [3, 3]];
    let row = |[x, z]: [i32; 2]| (0..6).map(|y| DVec3::from([x, y, z].map(f64::from))).collect();
    let cage = trigsurf::design::Cage::grid(&profile.map(row), [false; 2], Shape::Bezier).unwrap();
    for mesh in meshes(&surface(&cage), Options::segments(4)) {
        for (triangle, [a, b, c]) in mesh.triangles.iter().zip(facets(&mesh)) {
            let flat = (b - a).cross(c - a).normalize();
            let normals = triangle.map(|k| vector(mesh.vertices[k as usize].normal));
            assert!(normals.iter().all(|normal| normal.distance(flat) < 1e-2), "{normals:?}");
        }
    }
}

#[track_caller]
fn assert_within(name: &str, model: &Model, tolerance: f64) -> Tessellation {
    let plan = Plan::new(model, &Options::tolerance(Tolerance::Absolute(tolerance))).unwrap();
    let mesh = Tessellator::cpu().tessellate(&plan).unwrap();
    let found = [distance_to_mesh(model, &mesh), distance_from_mesh(model, &mesh)];
    assert!(found.iter().all(|&d| d <= tolerance), "{name}: {found:?} is over {tolerance}");
    mesh
}

#[test]
fn the_tolerance_holds_at_every_form_of_vertex() {
    for (name, cage) in one_of_each() {
        for tolerance in [0.1, 0.02, 0.004] {
            assert_within(&name, &surface(&cage), tolerance);
        }
    }
}

/// The margin for what lies between the plan's probes is derived for plain bases. For blends it is
/// measured here: at many tolerances, so that some rates are only just enough.
#[test]
fn the_error_bound_holds_between_the_probes_of_a_blend() {
    let shapes =
        [Shape::Cubic([0.0; 2]), Shape::Cubic([0.9; 2]), Shape::Rational([1.0; 4]), Shape::Bezier];
    let mut closest = 0.0_f64;
    for ((name, mut cage), turn) in one_of_each().into_iter().zip(0..) {
        for (step, shape) in (0..).zip(shapes) {
            cage.shape = shape;
            let (model, tolerance) = (surface(&cage), 0.05 * 0.4_f64.powi((step + turn) % 4));
            let plan =
                Plan::new(&model, &Options::tolerance(Tolerance::Absolute(tolerance))).unwrap();
            let found = dense_distances(&model, &Tessellator::cpu().tessellate(&plan).unwrap());
            let share = found[0].max(found[1]) / plan.error_bound().unwrap();
            assert!(share <= 1.0, "{name}, {shape:?}: {found:?} is over {tolerance}");
            closest = closest.max(share);
        }
    }
    assert!(closest > 0.7, "no mesh comes near its bound: {closest}");
}

proptest! {
    #![proptest_config(seeded(20))]

    #[test]
    fn any_cage_is_exact_and_within_its_tolerance(cage in any_cage(), power in -2.7..-1.0) {
        let model = surface(&cage);
        assert_exact("random", &model, 5);
        assert_within("random", &model, 10_f64.powf(power));
    }
}

#[test]
fn sliding_costs_no_triangles() {
    // A flat sheet with a straight boundary, unevenly paced inside.
    let pace = |k: u32| f64::from(k) + 0.25 * f64::from(k % 2) * f64::from(!k.is_multiple_of(8));
    let row =
        |i| (0..9).map(|j| DVec3::new(pace(i), pace(j) * (1.0 + 0.1 * pace(i)), 0.0)).collect();
    let rows: Vec<_> = (0..9).map(row).collect();
    let cage = trigsurf::design::Cage::grid(&rows, [false; 2], Shape::Cubic([0.5; 2])).unwrap();
    assert!(assert_within("flat", &surface(&cage), 1e-4).triangles.len() <= 64 * 8);

    // At an irregular vertex, a tenth of the tolerance takes about ten times the triangles.
    let [coarse, fine] = [1e-3, 1e-4].map(|distance| {
        let options = Options::tolerance(Tolerance::Absolute(distance));
        Plan::new(&surface(&cube()), &options).unwrap().triangle_count()
    });
    assert!(fine < 11 * coarse, "{coarse}, {fine}");
}

#[test]
fn an_angle_bounds_the_turn_between_neighbouring_vertices() {
    let smooth = one_of_each().into_iter().filter(|(_, cage)| cage.corners.is_empty());
    let smooth = smooth.map(|(name, cage)| (name, surface(&cage)));
    let examples = ["mixed", "vase", "triangle", "patch"].map(|name| {
        (name.to_owned(), trigsurf::io::model::example(name).unwrap().build().unwrap())
    });
    for (name, model) in smooth.chain(examples).chain([("sphere".to_owned(), models::sphere())]) {
        for degrees in [4.0, 15.0] {
            let options = Options::segments(1).angle(degrees).crease_angle(0.1);
            let mesh =
                Tessellator::cpu().tessellate(&Plan::new(&model, &options).unwrap()).unwrap();
            let normal = |k: u32| vector(mesh.vertices[k as usize].normal);
            let edges = mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
            let widest = edges.map(|[a, b]| normal(a).angle_between(normal(b))).fold(0.0, f64::max);
            let share = widest.to_degrees() / degrees;
            assert!((0.3..=1.0).contains(&share), "{name} at {degrees}°: {share}");
        }
    }
}

#[test]
fn an_angle_keeps_a_small_part_beside_a_large_one() {
    let (small, quads) = (cube(), cube().quads().into_owned());
    let large = small.vertices.iter().map(|vertex| 1000.0 * *vertex + 2000.0 * DVec3::X);
    let vertices = small.vertices.iter().copied().chain(large).collect();
    let both = quads.iter().copied().chain(quads.iter().map(|quad| quad.map(|k| k + 8)));
    let model = surface(&blended(vertices, both.collect()));
    let whole = volume(&facets(&meshes(&surface(&small), Options::segments(200))[0]));
    let kept = |options| {
        let mut facets = facets(&meshes(&model, options)[0]);
        facets.retain(|[corner, ..]| corner.length() < 2.0);
        assert_eq!(euler_number_of_closed(&welded(&facets), "small part"), 2);
        volume(&facets) / whole
    };
    let by_distance = Options::tolerance(Tolerance::Percent(0.02));
    assert!(kept(by_distance) < 0.9 && kept(by_distance.angle(10.0)) > 0.98);
    for degrees in [0.0, -1.0, 181.0, f64::NAN] {
        assert!(Plan::new(&model, &by_distance.angle(degrees)).is_err());
    }
}

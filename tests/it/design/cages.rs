//! The cage rule: its continuity, its boundaries, and cages from OBJ files.

use proptest::prelude::*;
use trigsurf::DVec3;
use trigsurf::design::{Cage, Design, Offset};
use trigsurf::io::model;
use trigsurf::surface::{Sample, Shape};

use super::{assert_continues, assert_refused, inspected, points};
use crate::cages::design_of;
use crate::support::{Scratch, seeded};

const CUBE: &str =
    "v -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nv -1 1 -1\nv -1 -1 1\nv 1 -1 1\nv 1 1 1\nv -1 1 1
f 4 3 2 1\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";

fn from_obj(text: &str, flags: &[&str]) -> Design {
    let scratch = Scratch::new();
    scratch.write("cage.obj", text);
    scratch.json(&[&["convert", "cage.obj", "-o", "cage.json"], flags].concat());
    model::read(scratch.path("cage.json")).unwrap()
}

/// A shape that a cage can have, and the number of derivatives that it keeps.
fn shape() -> impl Strategy<Value = (Shape, usize)> {
    prop_oneof![
        prop::array::uniform2(-0.49..1.0).prop_map(|m| (Shape::Cubic(m), 2)),
        prop::array::uniform2(0.0..1.0).prop_map(|m| (Shape::Quadratic(m), 1)),
        (0.0..1.0, 0.0..1.0).prop_map(|(u, v)| (Shape::Rational([u, u, v, v]), 2)),
        Just((Shape::Bezier, 2)),
    ]
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_net_is_smooth_up_to_its_boundary(
        points in points(20),
        (shape, order) in shape(),
        closed: [bool; 2],
    ) {
        let rows: Vec<_> = points.chunks(5).map(<[_]>::to_vec).collect();
        let model = design_of(Cage::grid(&rows, closed, shape).unwrap()).build().unwrap();
        let [along_u, along_v] = [3 + usize::from(closed[0]), 4 + usize::from(closed[1])];
        prop_assert_eq!(model.patches().len(), along_u * along_v);
        let in_u = |at: Sample| [at.position, at.du, at.duu];
        let in_v = |at: Sample| [at.position, at.dv, at.dvv];
        let samples = (0..along_u * along_v).flat_map(|patch| [0.0, 0.4, 1.0].map(|t| (patch, t)));
        for (patch, t) in samples {
            let (i, j) = (patch / along_v, patch % along_v);
            if closed[0] || i + 1 < along_u {
                let next = (i + 1) % along_u * along_v + j;
                let [p, q] = [model.evaluate(patch, 1.0, t), model.evaluate(next, 0.0, t)];
                assert_continues(in_u(p), in_u(q), (order, 1.0, 0.0));
            }
            if closed[1] || j + 1 < along_v {
                let next = i * along_v + (j + 1) % along_v;
                let [p, q] = [model.evaluate(patch, t, 1.0), model.evaluate(next, t, 0.0)];
                assert_continues(in_v(p), in_v(q), (order, 1.0, 0.0));
            }
        }
        if closed == [false; 2] {
            prop_assert_eq!(model.evaluate(0, 0.0, 0.0).position, points[0]);
        }
    }
}

#[test]
fn a_bezier_cube_reaches_the_catmull_clark_limit_points() {
    let model = from_obj(CUBE, &["--basis", "bezier", "--no-blend"]).build().unwrap();
    assert!(model.evaluate(1, 1.0, 1.0).position.distance(DVec3::splat(0.5)) < 1e-15);
}

#[test]
fn a_quad_obj_stays_a_cage_and_closes() {
    let design = from_obj(CUBE, &[]);
    assert_eq!(
        (design.cages[0].vertices.len(), design.cages[0].shape),
        (8, Shape::Cubic([0.2; 2]))
    );
    let report = inspected(&design);
    assert_eq!(report["patches"], 6);
    assert_eq!(report["topology"]["genus"], 0);
    assert!(report["volume"].as_f64().unwrap() > 0.0);
}

#[test]
fn other_polygons_need_the_flag_and_are_subdivided() {
    let pyramid = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nv 0 0 2\n\
                   f 4 3 2 1\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n";
    let scratch = Scratch::new();
    scratch.write("pyramid.obj", pyramid);
    scratch.fails(&["convert", "pyramid.obj", "-o", "out.json"], &["pyramid.obj", "fit", "--cage"]);

    let design = from_obj(pyramid, &["--cage"]);
    // (2·apex + mean of the neighbours + mean of the face centres) / 4
    assert!(design.cages[0].vertices[4].distance(DVec3::Z * (4.0 + 2.0 / 3.0) / 4.0) < 1e-15);
    let report = inspected(&design);
    assert_eq!(report["patches"], 16);
    assert_eq!(report["topology"]["closed"], true);
}

#[test]
fn a_cube_creased_all_over_is_the_cube() {
    let mut design = from_obj(CUBE, &[]);
    let sides = |quad: &[u32; 4]| [0, 1, 2, 3].map(|k| [quad[k], quad[(k + 1) % 4]]);
    design.cages[0].creases = design.cages[0].quads().iter().flat_map(sides).collect();
    let report = inspected(&design);
    assert!((report["volume"].as_f64().unwrap() - 8.0).abs() < 1e-12);
    assert!((report["seams"]["angle"]["mean"].as_f64().unwrap() - 90.0).abs() < 1e-9);
}

#[test]
fn without_valence_weights_every_seam_between_regular_vertices_is_c2() {
    // Five fans of 2 by 2 quads around a vertex: only the five seams that end there are irregular.
    let number = |fan: u32, i: u32, j: u32| match (i, j) {
        (0, 0) => 0,
        (0, j) => 1 + (fan + 1) % 5 * 6 + (j - 1) * 3,
        (i, j) => 1 + fan * 6 + (i - 1) * 3 + j,
    };
    let (mut vertices, mut quads) = (vec![DVec3::ZERO; 31], vec![]);
    for (fan, i, j) in (0..30).map(|k| (k / 6, 1 + k % 6 / 3, k % 3)) {
        let spoke =
            |fan: u32| trigsurf::DVec2::from_angle(f64::from(fan) * std::f64::consts::TAU / 5.0);
        let at = f64::from(i) * spoke(fan) + f64::from(j) * spoke(fan + 1);
        vertices[number(fan, i, j) as usize] = at.extend(0.3 * (at.x + 0.5).powi(2) - at.y.sin());
        if j < 2 {
            quads.push(
                [(i - 1, j), (i, j), (i, j + 1), (i - 1, j + 1)].map(|(i, j)| number(fan, i, j)),
            );
        }
    }
    let mut design = design_of(Cage::new(vertices, quads, Shape::Cubic([0.2; 2])));
    let weighted = inspected(&design)["seams"].clone();
    design.cages[0].weigh_valence = false;
    let plain = inspected(&design)["seams"].clone();
    assert_eq!([&plain["classes"]["C2"], &plain["classes"]["C0"]], [25, 5]);
    assert_eq!([&weighted["classes"]["C2"], &weighted["classes"]["C0"]], [15, 5]);
}

#[test]
fn an_offset_moves_a_shared_point_at_any_m() {
    for m in ["0", "0.7"] {
        let mut design = from_obj(CUBE, &["--m", m, "--no-blend"]);
        let before = design.build().unwrap().evaluate(1, 1.0, 1.0).position;
        design.cages[0].offsets.push(Offset { quad: 1, place: 15, by: DVec3::X / 8.0 });
        let model = design.build().unwrap();
        for patch in [1, 3] {
            assert!(
                model.evaluate(patch, 1.0, 1.0).position.distance(before + DVec3::X / 8.0) < 1e-15
            );
        }
    }
}

#[test]
fn cages_that_cannot_hold_are_refused_with_the_reason() {
    let cube = from_obj(CUBE, &[]);
    let refused = |spoil: fn(&mut Cage), words: &[&str]| {
        let mut design = cube.clone();
        spoil(&mut design.cages[0]);
        assert_refused(&design, &[&["cage 0"], words].concat());
    };
    refused(|cage| cage.shape = Shape::Cubic([-0.5; 2]), &["m above -0.5"]);
    refused(|cage| cage.shape = Shape::Cubic([0.2, 0.3]), &["meet u to v"]);
    refused(|cage| cage.shape = Shape::Rational([0.0, 1.0, 0.0, 1.0]), &["λ = μ"]);
    refused(|cage| cage.shape = Shape::Triangle([0.0; 3]), &["triangle"]);
    refused(|cage| cage.creases.push([0, 6]), &["crease 0", "no edge"]);
    refused(|cage| cage.corners.push(8), &["corner 0", "index 8"]);
    refused(|cage| cage.vertices.truncate(7), &["quad 1", "index 7"]);
    refused(|cage| cage.vertices[2].y = f64::NAN, &["vertex 2", "NaN"]);
    refused(|cage| cage.offsets.push(Offset { quad: 0, place: 16, by: DVec3::X }), &["offset 0"]);
}

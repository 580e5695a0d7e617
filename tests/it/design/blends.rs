//! Blended cages: curvature is continuous across every seam and at the vertices.

use std::f64::consts::TAU;

use proptest::prelude::*;
use trigsurf::design::{Cage, Design};
use trigsurf::io::model;
use trigsurf::surface::{Model, Shape};
use trigsurf::{DVec2, DVec3};

use super::assert_refused;
use super::differences::{CORNERS, assert_g2, worst_seam};
use crate::cages::{any_cage, cube, design_of, fan, globe, one_of_each, sides, surface};
use crate::support::{Scratch, seeded};

fn unblended(cage: &Cage) -> Cage {
    let mut plain = cage.clone();
    (plain.blend, plain.weigh_valence) = (false, false);
    plain
}

#[test]
fn every_form_of_vertex_is_g2_in_every_basis() {
    let shapes = [-0.3, 0.2, 0.8].map(|m| Shape::Cubic([m; 2]));
    let others = [Shape::Rational([0.1; 4]), Shape::Quadratic([0.0; 2]), Shape::Bezier];
    for (name, mut cage) in one_of_each() {
        for shape in shapes.into_iter().chain(others) {
            cage.shape = shape;
            assert_g2(&name, &cage, &surface(&cage));
        }
        // This basis is only C¹ between regular vertices too.
        cage.shape = Shape::Quadratic([0.6; 2]);
        let worst = worst_seam(&cage, &surface(&cage));
        assert!(worst.gap < 1e-12 && worst.angle < 0.01, "{name}: {worst:?}");
    }
}

#[test]
fn the_face_and_the_pelvis_are_g2_across_every_seam() {
    for name in ["face", "pelvis"] {
        let design = model::example(name).unwrap();
        assert!(design.patches.is_empty() && !design.cages.is_empty(), "{name} is not cages");
        for cage in &design.cages {
            assert!(cage.creases.is_empty());
            assert_g2(name, cage, &surface(cage));
        }
    }
}

#[test]
fn the_differences_notice_a_cage_that_is_not_blended() {
    let cage = unblended(&fan(5, 1.0));
    let worst = worst_seam(&cage, &surface(&cage));
    assert!(worst.angle > 1.0 && worst.curvature > 0.05, "{worst:?}");
}

#[test]
fn the_two_directions_may_have_their_own_parameters() {
    for (count, turn) in [(6, 1.0), (3, 0.5), (4, 0.5)] {
        // Every other block is turned, so that each edge runs one way in both its quads.
        let whole = fan(count, turn);
        let mut quads = whole.quads().into_owned();
        quads.chunks_mut(4).skip(1).step_by(2).flatten().for_each(|quad| quad.rotate_left(1));
        let mut cage = crate::cages::blended(whole.vertices, quads);
        cage.shape = Shape::Cubic([0.1, 0.7]);
        assert_g2("fan", &cage, &surface(&cage));
    }
}

#[test]
fn quads_may_face_either_way() {
    let mut quads = cube().quads().into_owned();
    quads[2].reverse();
    let cage = crate::cages::blended(cube().vertices, quads);
    assert_g2("cube", &cage, &surface(&cage));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_cage_is_g2_but_at_its_creases(cage in any_cage()) {
        assert_g2("random", &cage, &surface(&cage));
    }

    #[test]
    fn creases_boundaries_and_regular_patches_are_untouched(cage in any_cage()) {
        let (model, plain) = (surface(&cage), surface(&unblended(&cage)));
        let quads = cage.quads();
        let uses = |edge| quads.iter().flat_map(sides).filter(|&other| other == edge).count();
        let is_sharp = |edge| uses(edge) != 2 || cage.creases.contains(&edge);
        let is_regular = |vertex: &u32| {
            let edges: Vec<_> = quads.iter().flat_map(sides).filter(|e| e.contains(vertex)).collect();
            edges.len() == 8 && !edges.into_iter().any(is_sharp) && !cage.corners.contains(vertex)
        };
        for (patch, quad) in quads.iter().enumerate() {
            let apart = |DVec2 { x, y }| {
                model.evaluate(patch, x, y).position.distance(plain.evaluate(patch, x, y).position)
            };
            for k in (0..4).filter(|&k| is_sharp(sides(quad)[k])) {
                prop_assert!(apart(CORNERS[k].lerp(CORNERS[(k + 1) % 4], 0.3)) < 1e-13);
            }
            prop_assert!(!quad.iter().all(is_regular) || apart(DVec2::new(0.3, 0.6)) == 0.0);
        }
    }

    #[test]
    fn derivatives_are_those_of_the_positions(cage in any_cage(), u in 0.05..0.95, v in 0.05..0.95) {
        const STEP: f64 = 1e-6;
        let model = surface(&cage);
        for patch in 0..model.patches().len() {
            let at = |du: f64, dv: f64| model.evaluate(patch, u + du * STEP, v + dv * STEP);
            let (here, [u0, u1, v0, v1]) = (at(0.0, 0.0), [at(-0.5, 0.0), at(0.5, 0.0), at(0.0, -0.5), at(0.0, 0.5)]);
            for (exact, step) in [
                (here.du, u1.position - u0.position),
                (here.dv, v1.position - v0.position),
                (here.duu, u1.du - u0.du),
                (here.duv, v1.du - v0.du),
                (here.dvv, v1.dv - v0.dv),
            ] {
                prop_assert!(exact.distance(step / STEP) < 1e-7, "patch {}", patch);
            }
        }
    }
}

#[test]
fn normal_and_curvature_are_continuous_at_the_vertex_itself() {
    let inner = [2, 3, 5, 12].map(|n| fan(n, 1.0));
    for cage in inner.into_iter().chain([fan(3, 0.5), fan(5, 0.5)]) {
        let model = surface(&cage);
        let (normal, at_vertex) = (model.normal(0, 0.0, 0.0), model.evaluate(0, 0.0, 0.0));
        for patch in (0..model.patches().len()).step_by(4) {
            for [u, v] in [[0.0, 0.0], [1e-12, 0.0], [1e-5, 0.0], [1e-5, 1e-5], [2e-6, 1e-5]] {
                let near = model.evaluate(patch, u, v);
                assert!(model.normal(patch, u, v).distance(normal) < 1e-4);
                assert!((near.mean_curvature() - at_vertex.mean_curvature()).abs() < 1e-3);
                assert!((near.gaussian_curvature() - at_vertex.gaussian_curvature()).abs() < 1e-3);
            }
        }
    }
}

#[test]
fn the_bounds_hold_the_surface() {
    for (name, cage) in one_of_each() {
        let model = surface(&cage);
        let bounds = model.control_bounds();
        for (patch, k) in (0..model.patches().len()).flat_map(|p| (0..196).map(move |k| (p, k))) {
            let [u, v] = [k / 14, k % 14].map(|k| f64::from(k) / 13.0);
            let point = model.evaluate(patch, u, v).position;
            assert!(point.clamp(bounds.min, bounds.max).distance(point) < 1e-12, "{name}");
        }
    }
}

#[test]
fn a_flat_corner_does_not_fold_at_any_angle() {
    for (count, turn) in [(2, 0.2), (2, 0.25), (3, 0.25), (2, 0.5), (3, 0.6), (3, 0.75), (5, 0.85)]
    {
        let mut cage = fan(count, turn);
        cage.vertices.iter_mut().for_each(|vertex| vertex.z = 0.0);
        cage.corners.push(0);
        let model = surface(&cage);
        assert!(model.evaluate(0, 0.0, 0.0).position.length() < 1e-14);
        for (patch, k) in (0..model.patches().len()).flat_map(|p| (0..100).map(move |k| (p, k))) {
            let [u, v] = [k / 10, k % 10].map(|k| 0.01 + f64::from(k) / 10.0);
            assert!(model.normal(patch, u, v).z > 0.0, "{count} quads in {turn} of a turn");
        }
    }
}

/// `cage` as an OBJ file, with triangles for its collapsed quads, and then `more` lines.
fn obj(cage: &Cage, more: &str) -> String {
    let vertices = cage.vertices.iter().map(|v| format!("v {} {} {}\n", v.x, v.y, v.z));
    let face = |quad: &[u32; 4]| {
        let corners = quad[..4 - usize::from(quad[0] == quad[3])].iter();
        format!("f{}\n", String::from_iter(corners.map(|k| format!(" {}", k + 1))))
    };
    vertices.chain(cage.quads().iter().map(face)).collect::<String>() + more
}

/// How much the mean curvature differs among the points at one height of a ball, at worst.
fn ripple(model: &Model) -> f64 {
    let patches = 0..model.patches().len();
    let samples = patches.flat_map(|patch| {
        (0..400)
            .map(move |k| [k / 20, k % 20].map(|k| (f64::from(k) + 0.5) / 20.0))
            .map(move |[u, v]| model.evaluate(patch, u, v))
    });
    let on_cap = samples.filter(|at| at.position.z > 0.7 && at.position.x < 2.0);
    let mut found: Vec<_> =
        on_cap.map(|at| (at.position.truncate().length(), at.mean_curvature())).collect();
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    let alike = found.windows(2).filter(|pair| pair[1].0 - pair[0].0 < 1e-3);
    alike.map(|pair| (pair[1].1 / pair[0].1 - 1.0).abs()).fold(0.0, f64::max)
}

#[test]
fn a_fan_of_triangles_becomes_a_fair_cap() {
    let scratch = Scratch::new();
    // A triangle elsewhere makes the whole cage need subdividing.
    let triangle = "v 5 0 0\nv 6 0 0\nv 5 1 0\nf -3 -2 -1\n";
    for (more, quads) in [("", 256), (triangle, 4 * 256 + 3)] {
        scratch.write("ball.obj", obj(&globe(32, 7), more));
        let read = |flags: &[&str]| {
            scratch.json(&[&["convert", "ball.obj", "--cage", "-o", "ball.tsb"], flags].concat());
            model::read(scratch.path("ball.tsb")).unwrap()
        };
        let design = read(&[]);
        let model = design.build().unwrap();
        assert_eq!(model.patches().len(), quads);
        assert_g2("ball", &design.cages[0], &model);
        let (cap, star) = (ripple(&model), ripple(&read(&["--no-blend"]).build().unwrap()));
        assert!(cap < 0.04 && star > 0.5, "{cap}, {star}");
    }
}

#[test]
fn a_pole_has_one_normal_however_uneven_its_ring() {
    let mut cage = globe(7, 3);
    for (k, vertex) in cage.vertices.iter_mut().enumerate() {
        *vertex += 0.1 * DVec2::from_angle(k as f64 * TAU / 2.7).extend((k as f64).sin());
    }
    let model = surface(&cage);
    assert_g2("globe", &cage, &model);
    let first = model.evaluate(0, 1e-5, 0.5);
    for (patch, v) in (0..28).step_by(4).flat_map(|patch| [0.0, 0.4].map(|v| (patch, v))) {
        assert!(model.normal(patch, 0.0, v).distance(model.normal(0, 0.0, 0.5)) < 1e-5);
        assert!(
            (model.evaluate(patch, 1e-5, v).mean_curvature() - first.mean_curvature()).abs() < 1e-2
        );
    }
}

#[test]
fn a_pole_must_have_only_collapsed_quads() {
    let mut quads = cube().quads().into_owned();
    quads[1][3] = quads[1][0];
    let design: Design = design_of(crate::cages::blended(cube().vertices, quads));
    assert_refused(&design, &["cage 0", "quad 1", "vertex 4 twice", "pole"]);
}

#[test]
fn a_cage_far_from_zero_is_the_same_surface() {
    let (near, away) = (fan(5, 1.0), DVec3::new(5e5, 6e6, 100.0));
    let mut far = near.clone();
    far.vertices.iter_mut().for_each(|vertex| *vertex += away);
    let [a, b] = [near, far].map(|cage| surface(&cage).evaluate(0, 0.01, 0.02));
    assert!(a.position.distance(b.position - away) < 1e-8);
    assert!((a.mean_curvature() - b.mean_curvature()).abs() < 1e-6);
}

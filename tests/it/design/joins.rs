//! The derivative conditions of patch joins, on random nets.

use proptest::prelude::*;
use trigsurf::DVec3;
use trigsurf::design::{Continuity, Design, Edge, Join};
use trigsurf::surface::{Model, Patch, Shape};

use super::{assert_continues, assert_refused, continuity, points};
use crate::support::seeded;

const QUAD_EDGES: [Edge; 4] = [Edge::U0, Edge::U1, Edge::V0, Edge::V1];
const TRIANGLE_EDGES: [Edge; 3] = [Edge::W0, Edge::U0, Edge::V0];

/// Patches that share no point, joined by `joins`.
fn apart(points: Vec<DVec3>, shapes: &[Shape], joins: Vec<Join>) -> Design {
    let size = (points.len() / shapes.len()) as u32;
    let patch = |(k, &shape)| Patch::new(shape, &Vec::from_iter(k * size..(k + 1) * size)).unwrap();
    let mut design = Design::default();
    (design.points, design.joins) = (points, joins);
    design.patches = (0..).zip(shapes).map(patch).collect();
    design
}

fn scattered(count: u32) -> Vec<DVec3> {
    let point = |k: f64| DVec3::new(k.sin(), (k * k).sin(), (k * k * k).sin());
    (1..=count).map(f64::from).map(point).collect()
}

/// The position, and two derivatives into the patch, a share `t` along an edge.
fn inward(model: &Model, patch: usize, edge: Edge, t: f64) -> [DVec3; 3] {
    let (end, sign) = if matches!(edge, Edge::U0 | Edge::V0) { (0.0, 1.0) } else { (1.0, -1.0) };
    if matches!(edge, Edge::U0 | Edge::U1) {
        let sample = model.evaluate(patch, end, t);
        [sample.position, sign * sample.du, sample.duu]
    } else {
        let sample = model.evaluate(patch, t, end);
        [sample.position, sign * sample.dv, sample.dvv]
    }
}

#[track_caller]
fn assert_holds(model: &Model, join: &Join, conditions: (usize, f64, f64)) {
    for t in [0.0, 0.17, 0.5, 0.9, 1.0] {
        let [position, speed, bend] = inward(model, join.patches[0], join.edges[0], t);
        let along = if join.reversed.unwrap() { 1.0 - t } else { t };
        let second = inward(model, join.patches[1], join.edges[1], along);
        assert_continues([position, -speed, bend], second, conditions);
    }
}

fn forward(first: (usize, Edge), second: (usize, Edge), continuity: Continuity) -> Join {
    let mut join = Join::new(first, second, continuity);
    join.reversed = Some(false);
    join
}

/// A quad of one of four bases, with parameters from [0, 1] across `edge` and along it.
fn shape(basis: usize, edge: Edge, across: [f64; 2], along: [f64; 2]) -> Shape {
    let [u, v] =
        if matches!(edge, Edge::U0 | Edge::U1) { [across, along] } else { [along, across] };
    let cubic = |[m, sign]: [f64; 2]| if sign > 0.5 { m } else { -1.8 * m };
    match basis {
        0 => Shape::Cubic([cubic(u), cubic(v)]),
        1 => Shape::Quadratic([u[0], v[0]]),
        2 => Shape::Rational([u[0], u[1], v[0], v[1]]),
        _ => Shape::Bezier,
    }
}

fn ring(count: usize, continuity: Continuity) -> Vec<Join> {
    let join = |k| forward((k, Edge::U1), ((k + 1) % count, Edge::U0), continuity);
    (0..count).map(join).collect()
}

/// The joins of a grid that is closed both ways, where patch i·size + j has i along u.
fn closed_grid(size: usize, along_u: Continuity, along_v: Continuity) -> Vec<Join> {
    let joins = |k: usize| {
        let (next_u, next_v) = ((k + size) % (size * size), k - k % size + (k + 1) % size);
        [
            forward((k, Edge::U1), (next_u, Edge::U0), along_u),
            forward((k, Edge::V1), (next_v, Edge::V0), along_v),
        ]
    };
    (0..size * size).flat_map(joins).collect()
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn two_quads_meet_each_condition_on_any_edges_and_bases(
        points in points(32),
        (continuity, order, alpha, beta) in continuity(),
        edges in prop::array::uniform2(prop::sample::select(&QUAD_EDGES[..])),
        reversed: bool,
        bases in prop_oneof![
            (0..4usize).prop_map(|basis| [basis; 2]),
            prop::array::uniform2(0..3usize),
        ],
        [first, second, along] in prop::array::uniform3(prop::array::uniform2(0.0..1.0)),
    ) {
        let along = if bases[0] == bases[1] { along } else { [0.0; 2] };
        let seen_by_second = if reversed && bases[1] == 2 { [along[1], along[0]] } else { along };
        let shapes = [
            shape(bases[0], edges[0], first, along),
            shape(bases[1], edges[1], second, seen_by_second),
        ];
        let mut join = Join::new((0, edges[0]), (1, edges[1]), continuity);
        join.reversed = Some(reversed);
        let model = apart(points, &shapes, vec![join]).build().unwrap();
        assert_holds(&model, &join, (order, alpha, beta));
        prop_assert!(inward(&model, 0, edges[0], 0.5)[1].length() > 1e-4);
    }

    #[test]
    fn two_triangles_share_a_tangent_plane(
        points in points(20),
        sides in prop::array::uniform2(0..3usize),
        apexes in prop::array::uniform2(0.0..1.0),
        (alpha, shear) in (0.2..5.0, -1.0..1.0),
        reversed: bool,
    ) {
        let shapes = [0, 1].map(|k| {
            let parameter = |corner| if corner == (sides[k] + 2) % 3 { apexes[k] } else { 0.0 };
            Shape::Triangle([0, 1, 2].map(parameter))
        });
        let [first, second] = [0, 1].map(|k| (k, TRIANGLE_EDGES[sides[k]]));
        let mut join = Join::new(first, second, Continuity::G1 { alpha });
        (join.reversed, join.shear) = (Some(reversed), shear);
        let model = apart(points, &shapes, vec![join]).build().unwrap();
        let at = |k: usize, t: f64| {
            let (x, y) = [(t, 0.0), (1.0 - t, t), (0.0, 1.0 - t)][sides[k]];
            (model.evaluate(k, x, y).position, model.normal(k, x, y))
        };
        for t in [0.0, 0.17, 0.5, 0.9, 1.0] {
            let (p, q) = (at(0, t), at(1, if reversed { 1.0 - t } else { t }));
            prop_assert!(p.0.distance(q.0) < 1e-13);
            let front = if reversed { q.1 } else { -q.1 };
            prop_assert!(p.1.distance(front) < 1e-9);
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn a_ring_holds_at_every_seam(
        points in points(16 * 6),
        ms in prop::collection::vec(-1.5..1.0, 3..=6),
        (continuity, order, alpha, beta) in continuity(),
    ) {
        let shapes: Vec<_> = ms.iter().map(|&m| Shape::Cubic([m, 0.3])).collect();
        let design = apart(points[..16 * ms.len()].to_vec(), &shapes, ring(ms.len(), continuity));
        let model = design.build().unwrap();
        design.joins.iter().for_each(|join| assert_holds(&model, join, (order, alpha, beta)));
    }

    #[test]
    fn a_closed_grid_holds_at_every_seam(
        points in points(16 * 9),
        ms in prop::array::uniform6(-0.4..1.0),
        along in prop::array::uniform2(continuity()),
    ) {
        let shapes: Vec<_> = (0..9).map(|k| Shape::Cubic([ms[k / 3], ms[3 + k % 3]])).collect();
        let design = apart(points, &shapes, closed_grid(3, along[0].0, along[1].0));
        let model = design.build().unwrap();
        for (join, &(_, order, alpha, beta)) in design.joins.iter().zip(along.iter().cycle()) {
            assert_holds(&model, join, (order, alpha, beta));
        }
    }

    /// The move is least if it is square to every net that meets the conditions.
    #[test]
    fn points_move_as_little_as_possible(wanted in points(48), other in points(48)) {
        let solve = |points| {
            apart(points, &[Shape::Cubic([0.2; 2]); 3], ring(3, Continuity::C2)).build().unwrap()
        };
        let (solved, allowed) = (solve(wanted.clone()), solve(other));
        let along = |k: usize| (solved.points()[k] - wanted[k]).dot(allowed.points()[k]);
        prop_assert!((0..48).map(along).sum::<f64>().abs() < 1e-11);
    }
}

#[test]
fn with_the_first_patch_fixed_the_second_follows_the_closed_form() {
    let (p, q, alpha, beta) = (0.6, -0.3, 1.5, 2.0);
    let join = forward((0, Edge::U1), (1, Edge::U0), Continuity::G2 { alpha, beta });
    let shapes = [Shape::Cubic([p, 0.1]), Shape::Cubic([q, 0.1])];
    let mut design = apart(scattered(32), &shapes, vec![join]);
    design.fixed = (0..16).collect();
    let model = design.build().unwrap();
    assert_eq!(model.points()[..16], design.points[..16]);
    assert_eq!(model.points()[28..], design.points[28..]);
    for j in 0..4 {
        let [p1, p2, p3] = [4, 8, 12].map(|row| design.points[row + j]);
        let q1 = p3 + alpha * (p + 2.0) / (q + 2.0) * (p3 - p2);
        let bend = alpha * alpha * (2.0 * p1 - (4.0 * p + 4.0) * p2 + (4.0 * p + 2.0) * p3)
            + beta / std::f64::consts::FRAC_PI_2 * (p + 2.0) * (p3 - p2);
        let q2 = (bend + (4.0 * q + 4.0) * q1 - (4.0 * q + 2.0) * p3) / 2.0;
        for (row, expected) in [(16, p3), (20, q1), (24, q2)] {
            assert!(model.points()[row + j].distance(expected) < 1e-12);
        }
    }
}

#[test]
fn joins_hold_far_from_the_origin() {
    let near = apart(scattered(64), &[Shape::Cubic([0.2; 2]); 4], ring(4, Continuity::C2));
    let mut far = near.clone();
    far.points.iter_mut().for_each(|point| *point += 6e6);
    let (near, far) = (near.build().unwrap(), far.build().unwrap());
    assert!(near.points().iter().zip(far.points()).all(|(a, b)| a.distance(*b - 6e6) < 1e-7));
}

#[test]
fn a_ring_of_two_is_c2_only_at_m_minus_a_half() {
    let pair = |m| apart(scattered(32), &[Shape::Cubic([m, 0.0]); 2], ring(2, Continuity::C2));
    assert_refused(&pair(0.2), &["join 0", "flatten", "three"]);
    let design = pair(-0.5);
    design.joins.iter().for_each(|j| assert_holds(&design.build().unwrap(), j, (2, 1.0, 0.0)));
}

#[test]
fn a_mirrored_ring_of_two_is_g2() {
    let m = 0.5;
    let beta = -std::f64::consts::PI * (4.0 * m + 2.0) / (m + 2.0);
    let joins = ring(2, Continuity::G2 { alpha: 1.0, beta });
    let design = apart(scattered(32), &[Shape::Cubic([m, 0.0]); 2], joins);
    design.joins.iter().for_each(|j| assert_holds(&design.build().unwrap(), j, (2, 1.0, beta)));
}

#[test]
fn quad_joins_that_cannot_hold_are_refused_with_the_reason() {
    let pair = |second: Shape, continuity| {
        let join = forward((0, Edge::U1), (1, Edge::U0), continuity);
        apart(scattered(32), &[Shape::Cubic([0.2; 2]), second], vec![join])
    };
    let same = Shape::Cubic([0.2; 2]);
    assert_refused(&pair(Shape::Cubic([0.2, 0.5]), Continuity::C0), &["open", "0.2", "0.5"]);
    assert_refused(&pair(Shape::Bezier, Continuity::C1), &["open", "cubic", "Bézier"]);
    assert_refused(&pair(same, Continuity::G1 { alpha: -1.0 }), &["join 0", "α = -1"]);
    assert_refused(&pair(same, Continuity::G2 { alpha: 1.0, beta: f64::NAN }), &["β = NaN"]);

    let mut stopped = pair(Shape::Cubic([-2.0, 0.2]), Continuity::C1);
    stopped.range = trigsurf::basis::ShapeRange::Extended;
    assert_refused(&stopped, &["join 0", "no tangent"]);

    let mut pinned = pair(same, Continuity::C1);
    pinned.fixed = vec![8, 12, 20];
    assert_refused(&pinned, &["join 0", "fixed point"]);
    pinned.fixed = vec![12, 16];
    assert_refused(&pinned, &["two fixed points"]);

    let mut grid =
        apart(scattered(144), &[same; 9], closed_grid(3, Continuity::C1, Continuity::C1));
    grid.joins[0].continuity = Continuity::G1 { alpha: 1.01 };
    assert_refused(&grid, &["same α"]);

    let fan = (0..3).map(|k| forward((k, Edge::U0), ((k + 1) % 3, Edge::V0), Continuity::C1));
    assert_refused(&apart(scattered(48), &[same; 3], fan.collect()), &["four patches"]);
}

#[test]
fn triangle_joins_that_cannot_hold_are_refused_with_the_reason() {
    let pair = |parameter, edge, continuity| {
        let join = Join::new((0, edge), (1, Edge::W0), continuity);
        apart(scattered(20), &[Shape::Triangle([parameter; 3]); 2], vec![join])
    };
    assert_refused(&pair(0.1, Edge::W0, Continuity::C1), &["shape parameter 0"]);
    assert_refused(&pair(0.0, Edge::W0, Continuity::C2), &["no more smoothly"]);
    assert_refused(&pair(0.0, Edge::U1, Continuity::C0), &["no edge u1", "w0, u0, v0"]);
}

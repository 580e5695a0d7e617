//! Every scheme: derivatives, length, continuity, and the way through a model file.

use std::f64::consts::{FRAC_PI_2, TAU};

use trigsurf::DVec3;
use trigsurf::basis::{Basis, ShapeRange};
use trigsurf::curve::{Curve, Scheme};
use trigsurf::design::{Design, Sweep};
use trigsurf::io::model;

use super::{assert_near, grid, planar, scattered, words};
use crate::support::Scratch;

fn b_spline(v: f64, knots: &[f64]) -> Scheme {
    Scheme::BSpline { v, knots: knots.to_vec() }
}

fn every_scheme() -> Vec<Curve> {
    let mixed = vec![Basis::Quadratic(0.4), Basis::Rational(0.2, 0.9), Basis::Bezier];
    let cases = [
        (Scheme::Chain(vec![Basis::Cubic(-1.0)]), 7, false),
        (Scheme::Chain(mixed), 9, true),
        (Scheme::Graph(vec![Basis::Cubic(0.5), Basis::Cubic(1.0)]), 7, false),
        (Scheme::Spline(0.2), 5, false),
        (Scheme::Spline(0.9), 5, true),
        (Scheme::ThreeQuadratic(3.0), 5, false),
        (Scheme::ThreeQuadratic(1.0), 5, true),
        (Scheme::ThreeCubic(vec![[-1.0, 0.5], [1.0, 0.0]]), 5, false),
        (Scheme::ThreeCubic(vec![[0.5; 2]]), 6, true),
        (b_spline(-0.5, &[0.0, 1.0, 1.5, 4.0]), 5, false),
        (b_spline(0.5, &[]), 5, true),
    ];
    cases
        .map(|(scheme, count, closed)| Curve::new(scheme, scattered(count), closed).unwrap())
        .into()
}

#[test]
fn derivatives_match_finite_differences() {
    const STEP: f64 = 1e-5;
    for segment in every_scheme().iter().flat_map(Curve::segments) {
        for u in [0.1, 0.5, 0.83] {
            let [before, at, after] = [u - STEP, u, u + STEP].map(|u| segment.evaluate(u));
            assert_near((after.position - before.position) / (2.0 * STEP), at.d1, 1e-6);
            assert_near((after.d1 - before.d1) / (2.0 * STEP), at.d2, 1e-6);
            assert_near((after.d2 - before.d2) / (2.0 * STEP), at.d3, 1e-5);
        }
    }
}

#[test]
fn length_matches_a_fine_polyline_and_can_be_inverted() {
    for curve in every_scheme() {
        for segment in curve.segments() {
            let points: Vec<_> = grid(4000).map(|u| segment.point(u)).collect();
            let polyline: f64 = points.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
            assert!((segment.length() / polyline - 1.0).abs() < 1e-6);
        }
        let [first, second, ..] = curve.segments() else { panic!("one segment") };
        let t = curve.parameter_at_length(first.length() + second.length_to(0.3));
        assert!((t - 1.3).abs() < 1e-10, "{t}");
    }
}

#[test]
fn ellipses_are_exact_in_any_plane() {
    let (centre, a, b) = (DVec3::splat(5.0), DVec3::new(3.0, 0.0, 4.0), 2.0 * DVec3::Y);
    let ellipse = Curve::ellipse(centre, a, b).unwrap();
    for t in grid(100).map(|share| 4.0 * share) {
        let (sin, cos) = (FRAC_PI_2 * t).sin_cos();
        assert_near(ellipse.evaluate(t).position, centre + cos * a + sin * b, 1e-14);
        let curvature = 10.0 / (5.0 * sin).hypot(2.0 * cos).powi(3);
        assert!((ellipse.evaluate(t).curvature() - curvature).abs() < 1e-13);
    }
    let clockwise = Curve::ellipse(DVec3::ZERO, 2.0 * DVec3::Y, 2.0 * DVec3::X).unwrap();
    assert!((clockwise.length() - 2.0 * TAU).abs() < 1e-12);
    assert!((clockwise.evaluate(-0.4).signed_curvature() + 0.5).abs() < 1e-14);
}

#[test]
fn splines_are_c2_and_open_ones_reach_their_ends() {
    for (m, closed) in [(-0.4, true), (0.2, false), (1.0, true)] {
        let curve = Curve::new(Scheme::Spline(m), scattered(6), closed).unwrap();
        for join in 1..curve.segments().len() + usize::from(closed) {
            let (end, start) =
                (curve.segments()[join - 1].evaluate(1.0), curve.evaluate(join as f64));
            assert_eq!(end.position, start.position);
            assert_near(end.d1, start.d1, 1e-12);
            assert_near(end.d2, start.d2, 1e-12);
        }
    }
    let open = Curve::new(Scheme::Spline(0.2), scattered(6), false).unwrap();
    assert_eq!([0.0, 5.0].map(|t| open.evaluate(t).position), [open.points()[0], open.points()[5]]);
}

#[test]
fn b_splines_are_c1_in_their_knots_whether_clamped_or_periodic() {
    let knots = [0.0, 1.0, 1.5, 4.0, 4.25, 6.0];
    for (count, closed) in [(7, false), (5, true)] {
        let curve = Curve::new(b_spline(0.3, &knots), scattered(count), closed).unwrap();
        let width = |span: usize| knots[span % 5 + 1] - knots[span % 5];
        for join in 1..5 + usize::from(closed) {
            let (end, start) =
                (curve.segments()[join - 1].evaluate(1.0), curve.evaluate(join as f64));
            assert_near(end.position, start.position, 1e-14);
            assert_near(end.d1 / width(join - 1), start.d1 / width(join), 1e-12);
        }
        if !closed {
            assert_near(curve.evaluate(0.0).position, curve.points()[0], 1e-14);
            assert_near(curve.evaluate(5.0).position, curve.points()[6], 1e-14);
        }
    }
}

#[test]
fn a_double_knot_makes_a_corner_at_a_control_point() {
    let curve = Curve::new(b_spline(0.0, &[0.0, 1.0, 1.0, 2.0]), scattered(5), false).unwrap();
    assert_eq!(curve.segments().len(), 2);
    assert_near(curve.segments()[0].point(1.0), curve.points()[2], 1e-14);
    assert_near(curve.segments()[1].point(0.0), curve.points()[2], 1e-14);
}

#[test]
fn every_scheme_survives_both_model_formats() {
    let scratch = Scratch::new();
    let mut curves = every_scheme();
    curves[0] = curves[0].clone().named("first");
    for name in ["curves.json", "curves.tsb"] {
        model::write(scratch.path(name), &Design::from_curves(curves.clone())).unwrap();
        assert_eq!(model::read(scratch.path(name)).unwrap().curves, curves);
    }
}

#[test]
fn every_scheme_with_one_basis_is_the_edge_of_its_extrusion() {
    let mut refused = Vec::new();
    for (index, curve) in every_scheme().into_iter().enumerate() {
        let mut design = Design::from_curves(vec![curve.clone()]);
        design.sweeps.push(Sweep::Extrude { curve: 0, by: DVec3::Z });
        let Ok(model) = design.build() else {
            refused.push(index);
            continue;
        };
        for (patch, segment) in curve.segments().iter().enumerate() {
            assert_near(
                model.evaluate(patch, 0.3, 1.0).position,
                segment.point(0.3) + DVec3::Z,
                1e-13,
            );
        }
    }
    assert_eq!(refused, [1, 2, 5, 7], "Bézier among others, a graph, gaps, and β1 ≠ β2");
}

#[test]
fn the_standard_range_is_a_separate_check() {
    let curve = Curve::new(b_spline(1.5, &[]), planar(&[[0.0; 2]; 3]), false).unwrap();
    assert!(curve.check(ShapeRange::Standard).unwrap_err().to_string().contains("v = 1.5"));
    curve.with_shape(-1.0).unwrap().check(ShapeRange::Standard).unwrap();
}

#[test]
fn a_bad_curve_in_a_file_is_named_with_its_cause() {
    let scratch = Scratch::new();
    let cases = [
        (r#""basis": "cubic", "shape": [0], "closed": true"#, "3n points, not 4"),
        (r#""basis": "cubic", "shape": [0, 0]"#, "shapes for 2"),
        (r#""basis": "cubic", "shape": [3]"#, "m = 3"),
        (r#""basis": "rational", "shape": [0]"#, "too short"),
        (r#""basis": "bezier", "shape": [0]"#, "1 more"),
        (r#""basis": "quintic""#, "quintic"),
        (r#""basis": []"#, "shapes for 0"),
        (r#""shape": [0]"#, "no \"basis\""),
        (r#""scheme": "spline", "shape": [-0.5]"#, "above -0.5"),
        (r#""scheme": "three-quadratic", "shape": [-1]"#, "β = -1"),
        (r#""scheme": "three-cubic", "shape": [0]"#, "pairs"),
        (r#""scheme": "b-spline", "shape": [0], "knots": [0, 1]"#, "3 knots, not 2"),
        (r#""scheme": "b-spline", "shape": [0], "knots": [0, 2, 1]"#, "1 follows 2"),
        (r#""scheme": "b-spline", "shape": [0], "knots": [1, 1, 1]"#, "twice at most"),
    ];
    for (fields, cause) in cases {
        let curve = format!(r#"{{{fields}, "points": [[0, 0], [1, 1], [2, 1], [3, 0]]}}"#);
        let file = format!(r#"{{"format": "trigsurf", "version": 1, "curves": [{curve}]}}"#);
        scratch.write("bad.json", file);
        scratch.fails(&words("plot bad.json -o out.svg"), &["bad.json", "curve 0", cause]);
    }
}

//! The papers' checkable statements about curves, against their formulas as printed, and the
//! corrections in `docs/papers.md`.

use std::f64::consts::{FRAC_PI_2 as K, PI, SQRT_2, TAU};

use trigsurf::basis::Basis;
use trigsurf::curve::{Curve, InterpolateOptions, Scheme, Segment, Smoothness, interpolate};
use trigsurf::{DVec2, DVec3};

use super::{assert_near, grid, planar, scattered};

fn four_points() -> [DVec3; 4] {
    scattered(4).try_into().unwrap()
}

fn blend(weights: &[f64], points: &[DVec3]) -> DVec3 {
    weights.iter().zip(points).map(|(weight, point)| *weight * *point).sum()
}

fn sin_cos(u: f64) -> (f64, f64) {
    (K * u).sin_cos()
}

#[test]
fn end_derivatives_are_as_tabulated() {
    let (p, m) = (four_points(), 0.7);
    let rational = [4.0 * m * m + 8.0 * m + 2.0, -4.0 * (1.0 + m) * (1.0 + m), 2.0, 0.0];
    for (basis, sigma, second) in [
        (Basis::Cubic(m), m + 2.0, [4.0 * m + 2.0, -4.0 * m - 4.0, 2.0, 0.0]),
        (Basis::Quadratic(m), 2.0 - m, [2.0 - 2.0 * m, 2.0 * m - 4.0, 2.0 - m, m]),
        (Basis::Rational(m, m), 2.0 + 2.0 * m, rational),
    ] {
        let [start, end] = [0.0, 1.0].map(|u| Segment::new(basis, p).evaluate(u));
        assert_near(start.d1, K * sigma * (p[1] - p[0]), 1e-13);
        assert_near(end.d1, K * sigma * (p[3] - p[2]), 1e-13);
        assert_near(start.d2, K * K * blend(&second, &p), 1e-12);
        assert_near(end.d2, K * K * blend(&second, &[p[3], p[2], p[1], p[0]]), 1e-12);
    }
    assert_eq!(Segment::new(Basis::Cubic(-2.0), p).evaluate(0.0).d1, DVec3::ZERO);
}

#[test]
fn at_zero_the_three_bases_draw_one_quarter_circle() {
    let polygon = planar(&[[1.0, 0.0], [1.0, 0.5], [0.5, 1.0], [0.0, 1.0]]).try_into().unwrap();
    for basis in [Basis::Cubic(0.0), Basis::Quadratic(0.0), Basis::Rational(0.0, 0.0)] {
        for u in grid(20) {
            let on_circle = DVec2::from_angle(K * u).extend(0.0);
            assert_near(Segment::new(basis, polygon).point(u), on_circle, 1e-15);
        }
    }
}

#[test]
fn the_comparison_bases_are_the_thesis_s_6_1_to_6_3() {
    let (p, value) = (four_points(), 0.6);
    for u in grid(20) {
        let (s, c) = sin_cos(u);
        let eta = 1.0 - value;
        let outer = |s: f64| (1.0 - s).powi(2) * (1.0 + eta * s);
        let inner = |s: f64| (2.0 - eta * (1.0 - s)) * s * (1.0 - s);
        let majeed = [outer(s), inner(s), inner(c), outer(c)];
        let outer = |s: f64| (1.0 - s).powi(2) * (1.0 - value * s);
        let inner = |s: f64| s * (1.0 - s) * (2.0 + value - value * s);
        let han = [outer(s), inner(s), inner(c), outer(c)];
        let (a, s2) = (value, s * s);
        let usman =
            [a * s2 - a * s + c * c, a * (s - s2), a * (s2 + c - 1.0), (1.0 - a) * s2 - a * c + a];
        for (basis, printed) in [
            (Basis::majeed_qayyum(value), majeed),
            (Basis::han(value), han),
            (Basis::usman(value), usman),
        ] {
            assert_near(Segment::new(basis, p).point(u), blend(&printed, &p), 1e-14);
        }
    }
}

/// The corrected G² join of two cubic segments, with parameters `p` and then `q`.
fn joined(before: [DVec3; 4], [p, q]: [f64; 2], alpha: f64, beta: f64) -> [DVec3; 4] {
    let [_, p1, p2, p3] = before;
    let q1 = p3 + alpha * (p + 2.0) / (q + 2.0) * (p3 - p2);
    let bend = alpha * alpha * (2.0 * p1 - (4.0 * p + 4.0) * p2 + (4.0 * p + 2.0) * p3);
    let pull = beta / K * (p + 2.0) * (p3 - p2);
    [p3, q1, (bend + pull + (4.0 * q + 4.0) * q1 - (4.0 * q + 2.0) * p3) / 2.0, DVec3::ONE]
}

#[test]
fn the_corrected_join_is_g2() {
    let (polygon, [p, q], alpha, beta) = (four_points(), [0.5, -1.0], 1.7, 3.0);
    let end = Segment::new(Basis::Cubic(p), polygon).evaluate(1.0);
    let start = Segment::new(Basis::Cubic(q), joined(polygon, [p, q], alpha, beta)).evaluate(0.0);
    assert_near(start.d1, alpha * end.d1, 1e-12);
    assert_near(start.d2, alpha * alpha * end.d2 + beta * end.d1, 1e-11);
}

#[test]
fn the_thesis_s_4_34_breaks_the_curvature() {
    let (v, m, a, b) = (four_points(), 0.5, 2.0, 3.0);
    let printed = a * a * v[1]
        + (2.0 * (-1.0 - m) * (a * a + a) + 2.0 / PI * (-1.0 - m / 2.0) * b) * v[2]
        + (2.0 * (1.0 + m) * (a + 1.0) + (1.0 + 2.0 * m) * a * a + 2.0 / PI * (1.0 + m / 2.0) * b)
            * v[3];
    let mut next = joined(v, [m; 2], a, b);
    assert_near(printed - next[2], (2.0 * m + 1.0) * v[3], 1e-12);
    next[2] = printed;
    let bend = |polygon, u| Segment::new(Basis::Cubic(m), polygon).evaluate(u).curvature_vector();
    assert!(bend(next, 0.0).distance(bend(v, 1.0)) > 0.1 * bend(v, 1.0).length());
}

#[test]
fn the_third_derivative_follows_the_first_so_c2_gives_c3() {
    for basis in [Basis::Cubic(0.6), Basis::Quadratic(0.6)] {
        for sample in [0.0, 1.0].map(|u| Segment::new(basis, four_points()).evaluate(u)) {
            assert_near(sample.d3.cross(sample.d1), DVec3::ZERO, 1e-11);
        }
    }
    let next = joined(four_points(), [0.6; 2], 1.0, 0.0);
    let third = |polygon, u| Segment::new(Basis::Cubic(0.6), polygon).evaluate(u).d3;
    assert_near(third(next, 0.0), third(four_points(), 1.0), 1e-11);
}

#[test]
fn half_a_segment_is_not_a_segment() {
    let error_of_half = |basis: Basis| {
        let whole = Segment::new(basis, four_points());
        let [start, middle] = [0.0, 0.5].map(|u| whole.evaluate(u));
        let reach = 0.5 / basis.evaluate(0.0).d1[1];
        let (a, b) = (start.position, middle.position);
        let half = Segment::new(basis, [a, a + reach * start.d1, b - reach * middle.d1, b]);
        half.point(0.5).distance(whole.point(0.25))
    };
    assert!(error_of_half(Basis::Bezier) < 1e-14 && error_of_half(Basis::Cubic(0.2)) > 1e-3);
}

/// The largest error of curvature, in percent, of a segment that stands for an arc about 0.
fn ripple(segment: &Segment) -> f64 {
    let samples = grid(200).map(|u| segment.evaluate(u));
    samples.map(|s| 100.0 * (s.curvature() * s.position.length() - 1.0).abs()).fold(0.0, f64::max)
}

#[test]
fn curvature_ripples_as_tabulated_on_a_64_gon() {
    let ring = (0..64).map(|i| DVec2::from_angle(TAU * f64::from(i) / 64.0).extend(0.0));
    let spline = Curve::new(Scheme::Spline(0.0), ring.collect(), true).unwrap();
    let table = [(-0.2, 67.0), (0.0, 27.0), (0.1, 13.0), (0.2, 1.6), (0.6, 37.0), (1.0, 67.0)];
    for (m, percent) in table {
        let largest = ripple(&spline.with_shape(m).unwrap().segments()[0]);
        assert!((largest / percent - 1.0).abs() < 0.04, "m = {m}: {largest}%");
    }
}

#[test]
fn the_rational_spline_is_quiet_near_a_tenth() {
    for (lambda, percent) in [(0.0, 27.0), (0.1, 1.8)] {
        let share = 1.0 / (1.0 + 2.0 * (1.0_f64 + lambda).powi(2));
        let corner = |i: f64| DVec2::from_angle(TAU * i / 64.0).extend(0.0);
        let inner = |from: f64, to: f64| corner(from).lerp(corner(to), share);
        let joint = |i: f64| inner(i, i - 1.0).midpoint(inner(i, i + 1.0));
        let polygon = [joint(0.0), inner(0.0, 1.0), inner(1.0, 0.0), joint(1.0)];
        let largest = ripple(&Segment::new(Basis::Rational(lambda, lambda), polygon));
        assert!((largest / percent - 1.0).abs() < 0.04, "λ = {lambda}: {largest}%");
    }
}

#[test]
fn the_three_function_quadratic_is_3_1_and_meets_only_at_beta_1() {
    let p = four_points();
    for beta in [0.0, 0.5, 1.0, 4.0] {
        let curve = Curve::new(Scheme::ThreeQuadratic(beta), p.into(), false).unwrap();
        let [first, second] = curve.segments() else { panic!("two windows") };
        for u in grid(10) {
            let (s, c) = sin_cos(u);
            let [h0, h2] = [s, c].map(|s| beta / (beta + 1.0) * (1.0 - 2.0 * s + s * s));
            assert_near(first.point(u), blend(&[h0, 1.0 - h0 - h2, h2], &p), 1e-14);
        }
        assert_eq!(first.point(1.0).distance(second.point(0.0)) < 1e-14, beta == 1.0);
        assert_eq!(first.length() == 0.0, beta == 0.0);
    }
}

#[test]
fn the_three_function_cubic_is_munir_2019_s_1() {
    let (p, betas) = (scattered(3), [-1.5, 0.8]);
    let curve = Curve::new(Scheme::ThreeCubic(vec![betas]), p.clone(), false).unwrap();
    for u in grid(10) {
        let (s, c) = sin_cos(u);
        let [f0, f2] =
            [(s, betas[0]), (c, betas[1])].map(|(s, b)| (1.0 - s).powi(2) * (1.0 - b * s));
        assert_near(curve.evaluate(u).position, blend(&[f0, 1.0 - f0 - f2, f2], &p), 1e-14);
    }
}

const POSITIVE_DATA: [[f64; 2]; 5] = [[1.0, 3.0], [2.0, 6.0], [3.0, 5.0], [4.0, 8.0], [5.0, 1.0]];

#[test]
fn munir_2019_s_table_1_is_g1_but_not_positive() {
    let table = [[1.0, 0.5, 0.5], [2.0, 1.0, 1.0], [2.0, 0.5, 0.5], [1.0, 0.0, 0.0]];
    let start = DVec3::new(1.0, 5.0, 0.0);
    let curve = Curve::three_cubic_through(&planar(&POSITIVE_DATA), start, &table).unwrap();
    let segments = curve.segments();
    for (segment, slope) in segments.iter().zip([6.781, -18.274, 48.330, -70.321]) {
        assert!((segment.evaluate(1.0).d1.y - slope).abs() < 1e-3);
    }
    for (pair, [gamma, ..]) in segments.windows(2).zip(&table[1..]) {
        assert_near(pair[1].evaluate(0.0).d1, gamma * pair[0].evaluate(1.0).d1, 1e-12);
    }
    let lowest = grid(1000).map(|u| segments[2].point(u).y).fold(0.0, f64::min);
    assert!((lowest + 3.12).abs() < 0.005, "{lowest}");
}

#[test]
fn the_b_spline_is_sittar_s_1() {
    let (p, v, knots) = (scattered(5), -0.4, vec![0.0, 1.0, 3.0, 3.5]);
    let curve = Curve::new(Scheme::BSpline { v, knots }, p.clone(), false).unwrap();
    let (gamma, omega) = (2.0 / (1.0 + 2.0), 2.0 / (2.0 + 0.5));
    for u in grid(10) {
        let (s, c) = sin_cos(u);
        let [f, g] = [s, c].map(|s| 1.0 - (1.0 + v) * s + v * s * s);
        let weights = [gamma * f, 1.0 - gamma * f - omega * g, omega * g];
        assert_near(curve.segments()[1].point(u), blend(&weights, &p[1..]), 1e-14);
    }
}

#[test]
fn c1_interpolation_is_4_21_which_repeated_as_4_25_is_not_c2() {
    let mut options = InterpolateOptions::default();
    options.m = vec![0.5, -1.0, 0.1, -0.5];
    let mut through_table_4_2 = |smoothness| {
        options.smoothness = smoothness;
        interpolate(&POSITIVE_DATA.map(DVec2::from), &options).unwrap().curve().segments().to_vec()
    };
    let (c1, c2) = (through_table_4_2(Smoothness::C1), through_table_4_2(Smoothness::C2));
    // The arithmetic mean method gives a slope of 1 at both ends of the second interval.
    let reach = 2.0 / (PI * (-1.0 + 2.0));
    for (point, ordinate) in c1[1].points().iter().zip([6.0, 6.0 + reach, 5.0 - reach, 5.0]) {
        assert!((point.y - ordinate).abs() < 1e-14);
    }
    let jump = |pair: &[Segment]| (pair[1].evaluate(0.0).d2.y - pair[0].evaluate(1.0).d2.y).abs();
    assert!(c1.windows(2).all(|pair| jump(pair) > 1.0));
    assert!(c2.windows(2).all(|pair| jump(pair) < 1e-11));
}

#[test]
fn the_spiral_s_end_curvatures_are_as_corrected() {
    let (m, a, b, d, theta) = (0.3, 1.1, 1.9, 0.7, 0.6_f64);
    let polygon = [[0.0, 0.0], [a, 0.0], [a + b, 0.0], [a + b + d * theta.cos(), d * theta.sin()]];
    let segment = Segment::new(Basis::Quadratic(m), planar(&polygon).try_into().unwrap());
    let expected = [m * d / (a * a), (m * a + 2.0 * b) / (d * d)];
    for (u, expected) in [0.0, 1.0].into_iter().zip(expected) {
        let expected = expected * theta.sin() / (2.0 - m).powi(2);
        assert!((segment.evaluate(u).signed_curvature() - expected).abs() < 1e-14);
    }
}

#[test]
fn one_m_gives_the_bezier_curve_s_midpoint() {
    let middle = |basis| Segment::new(basis, four_points()).point(0.5);
    assert_near(middle(Basis::Quadratic((5.0 - 3.0 * SQRT_2) / 4.0)), middle(Basis::Bezier), 1e-14);
}

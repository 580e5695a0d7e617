//! The guarantees of interpolation, measured on the curve that comes back.

use proptest::prelude::*;
use trigsurf::DVec2;
use trigsurf::curve::Smoothness::{C1, C2, G1, G2};
use trigsurf::curve::{
    CurveSample, Interpolant, InterpolateOptions, Keep, Smoothness, interpolate,
};

use super::grid;
use crate::support::seeded;

const ALL: [Smoothness; 4] = [C1, C2, G1, G2];

fn options(smoothness: Smoothness, keep: Option<Keep>) -> InterpolateOptions {
    let mut options = InterpolateOptions::default();
    (options.smoothness, options.keep) = (smoothness, keep);
    options
}

fn evenly(values: &[f64]) -> Vec<DVec2> {
    (0..).map(f64::from).zip(values).map(|(x, &y)| DVec2::new(x, y)).collect()
}

fn slope_and_bend(CurveSample { d1, d2, .. }: CurveSample) -> (f64, f64) {
    (d1.y / d1.x, (d2.y - d1.y / d1.x * d2.x) / (d1.x * d1.x))
}

/// Checks the data, the shape and the continuity on the raw segments.
fn checked(data: &[DVec2], options: &InterpolateOptions) -> Interpolant {
    let function = interpolate(data, options).unwrap();
    for point in data {
        assert_eq!(function.value(point.x), point.y);
    }
    let segments = function.curve().segments();
    for (segment, ends) in segments.iter().zip(data.windows(2)) {
        let points: Vec<_> = grid(200).map(|u| segment.point(u)).collect();
        let (rise, rounding) = (ends[1].y - ends[0].y, 1e-14 * (ends[0].y.abs() + ends[1].y.abs()));
        for pair in points.windows(2) {
            assert!(pair[1].x >= pair[0].x);
            match options.keep {
                Some(Keep::Positive) => assert!(pair[0].y >= -rounding, "{pair:?}"),
                Some(Keep::Monotone) if rise == 0.0 => assert_eq!(pair[0].y, ends[0].y),
                Some(_) => assert!((pair[1].y - pair[0].y) * rise.signum() >= -rounding),
                None => {}
            }
        }
    }
    for (pair, knot) in segments.windows(2).zip(&data[1..]) {
        let sides = [pair[0].evaluate(1.0), pair[1].evaluate(0.0)];
        let [before, after] = sides.map(slope_and_bend);
        // Control points are rounded, which tells most where a handle is short.
        let speed = sides[0].d1.x.min(sides[1].d1.x);
        let steepest = before.0.abs().max(after.0.abs());
        let rounding = 1e-13 * (knot.y.abs() + steepest * knot.x.abs()) / speed;
        assert!((before.0 - after.0).abs() <= 1e-9 * steepest + rounding, "slope at {knot}");
        if matches!(options.smoothness, C2 | G2) && !function.broken_knots().contains(&knot.x) {
            let size = |side: usize| {
                let [start, .., end] = pair[side].points();
                ((end.y - start.y).abs() + steepest * (end.x - start.x)) / sides[side].d1.x.powi(2)
            };
            let rounding = 100.0 * rounding + 1e-14 * (knot.x * before.1).abs();
            let allowed = 1e-7 * (size(0) + size(1)) + rounding / speed;
            assert!((before.1 - after.1).abs() <= allowed, "at {knot}: {before:?} {after:?}");
        }
    }
    function
}

/// Values from 0.001 to 1000 with zeros and repeats among them, at uneven steps.
fn six_decades(zeros: u32) -> impl Strategy<Value = Vec<DVec2>> {
    let decades = (-3.0..3.0).prop_map(|power| 10f64.powf(power));
    let value = prop_oneof![8 => decades, zeros => Just(0.0), zeros => Just(1.0)];
    prop::collection::vec((0.05..3.0, value), 2..40).prop_map(|steps| {
        let place = |x: &mut f64, (step, y): (f64, f64)| {
            *x += step;
            Some(DVec2::new(*x, y))
        };
        steps.into_iter().scan(0.0, place).collect()
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn shapes_are_kept_on_data_over_six_decades(data in six_decades(2)) {
        for smoothness in ALL {
            for keep in [None, Some(Keep::Positive), Some(Keep::Monotone)] {
                checked(&data, &options(smoothness, keep));
            }
        }
    }

    #[test]
    fn g2_gives_way_only_beside_a_level_interval(data in six_decades(1)) {
        for keep in [Keep::Positive, Keep::Monotone] {
            for x in checked(&data, &options(G2, Some(keep))).broken_knots() {
                let knot = data.iter().position(|point| point.x == *x).unwrap();
                let [before, at, after] = [knot - 1, knot, knot + 1].map(|i| data[i].y);
                prop_assert!((at == before || at == after) && (at == 0.0 || keep == Keep::Monotone));
            }
        }
    }

    #[test]
    fn shapes_are_kept_whatever_parameters_are_given(
        data in six_decades(2),
        given in prop::collection::vec((-1.9..1.0, 0.01..5.0, -2.0..8.0), 40),
    ) {
        let given = &given[..data.len() - 1];
        for (smoothness, keep) in ALL.into_iter().flat_map(|s| [(s, Keep::Positive), (s, Keep::Monotone)]) {
            let mut options = options(smoothness, Some(keep));
            options.m = given.iter().map(|p| p.0).collect();
            options.alpha = given.iter().map(|p| p.1).filter(|_| matches!(smoothness, G1 | G2)).collect();
            options.beta = given.iter().map(|p| p.2).filter(|_| smoothness == G2).collect();
            let function = checked(&data, &options);
            prop_assert!(function.parameters().iter().map(|used| used.m).eq(options.m));
        }
    }
}

#[test]
fn data_near_zero_dip_below_it_unless_kept_and_lose_no_continuity() {
    let data = evenly(&[12.0, 0.1, 1.0, 13.0]);
    for smoothness in ALL {
        assert!(checked(&data, &options(smoothness, None)).value(1.3) < -0.1);
        assert!(
            checked(&data, &options(smoothness, Some(Keep::Positive))).broken_knots().is_empty()
        );
    }
}

#[test]
fn a_curve_that_has_the_shape_already_is_left_alone() {
    let data = evenly(&[3.0, 6.0, 5.0, 8.0, 1.0]);
    for smoothness in ALL {
        let [free, kept] =
            [None, Some(Keep::Positive)].map(|k| checked(&data, &options(smoothness, k)));
        assert_eq!(free.curve(), kept.curve());
    }
}

#[test]
fn a_step_cannot_be_c2_or_g2_and_its_knots_are_named() {
    let step = evenly(&[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]);
    for smoothness in [C2, G2] {
        let function = checked(&step, &options(smoothness, Some(Keep::Monotone)));
        assert_eq!(function.broken_knots(), [2.0, 3.0]);
    }
}

#[test]
fn g2_leaves_a_level_smoothly_where_the_data_steepen() {
    let data = evenly(&[10.0, 10.0, 10.0, 10.5, 15.0, 50.0, 60.0, 85.0]);
    assert!(checked(&data, &options(G2, Some(Keep::Monotone))).broken_knots().is_empty());
    assert!(checked(&data, &options(C2, Some(Keep::Monotone))).broken_knots().contains(&2.0));
}

#[test]
fn thirty_decades_keep_their_shape_and_finite_derivatives() {
    let value = |i: i32| if i % 4 == 0 { 0.0 } else { 10f64.powi(i * i * 7 % 31 - 15) };
    let data: Vec<_> = (0..60).map(|i| DVec2::new(1e3 + f64::from(i), value(i))).collect();
    for keep in [Keep::Positive, Keep::Monotone] {
        let function = checked(&data, &options(G2, Some(keep)));
        assert!(data.iter().flat_map(|point| function.derivatives(point.x)).all(f64::is_finite));
    }
}

#[test]
fn lines_are_exact_under_g_and_nearly_so_under_c() {
    let data = [0.0, 1.0, 1.5, 2.5].map(|x| DVec2::new(x, 2.0 * x));
    for (smoothness, allowed) in [(C1, 6e-4), (C2, 6e-4), (G1, 1e-14), (G2, 1e-14)] {
        let function = checked(&data, &options(smoothness, None));
        assert!(grid(100).all(|x| (function.value(2.5 * x) - 5.0 * x).abs() < allowed));
    }
}

#[test]
fn derivatives_are_those_of_the_values() {
    const STEP: f64 = 1e-5;
    for smoothness in ALL {
        let function = checked(&evenly(&[3.0, 6.0, 5.0, 8.0]), &options(smoothness, None));
        let [before, at, after] = [1.3 - STEP, 1.3, 1.3 + STEP].map(|x| function.derivatives(x));
        assert!((0..2).all(|n| ((after[n] - before[n]) / (2.0 * STEP) - at[n + 1]).abs() < 1e-6));
    }
}

#[test]
fn alpha_and_beta_are_those_of_the_joins() {
    let mut options = options(G2, None);
    options.m = vec![0.5, 0.0, 1.0, 0.2];
    (options.alpha, options.beta) = (vec![0.5, 1.0, 1.5, 0.7], vec![0.0, 5.0, 0.15, 3.0]);
    let function = checked(&evenly(&[3.0, 6.0, 5.0, 8.0, 1.0]), &options);
    for (join, pair) in (1..).zip(function.curve().segments().windows(2)) {
        let (end, start) = (pair[0].evaluate(1.0), pair[1].evaluate(0.0));
        let (alpha, beta) = (options.alpha[join], options.beta[join]);
        super::assert_near(start.d1, alpha * end.d1, 1e-11);
        super::assert_near(start.d2, alpha * alpha * end.d2 + beta * end.d1, 1e-10);
        let used = function.parameters()[join];
        assert!((used.alpha.unwrap() - alpha).abs() + (used.beta.unwrap() - beta).abs() < 1e-11);
    }
}

//! The derivative conditions of curve joins, on random polygons.

use proptest::prelude::*;
use trigsurf::DVec3;
use trigsurf::basis::Basis;
use trigsurf::curve::{Curve, Scheme, Segment};
use trigsurf::design::{Continuity, CurveJoin, Design, Joint};

use super::{assert_continues, assert_refused, continuity, points};
use crate::support::seeded;

fn basis() -> impl Strategy<Value = Basis> {
    prop_oneof![
        (-1.8..1.0).prop_map(Basis::Cubic),
        (0.0..1.0).prop_map(Basis::Quadratic),
        (0.0..1.0, 0.0..1.0).prop_map(|(lambda, mu)| Basis::Rational(lambda, mu)),
        Just(Basis::Bezier),
    ]
}

fn at(segment: &Segment, u: f64) -> [DVec3; 3] {
    let sample = segment.evaluate(u);
    [sample.position, sample.d1, sample.d2]
}

fn joined(curves: Vec<Curve>, joint: Joint, continuity: Continuity) -> Design {
    let mut design = Design::from_curves(curves);
    design.curve_joins.push(CurveJoin::new(joint, continuity));
    design
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_joint_of_a_chain_holds(
        points in points(19),
        bases in prop::collection::vec(basis(), 3..=6),
        closed: bool,
        (continuity, order, alpha, beta) in continuity(),
    ) {
        let count = bases.len();
        let points = points[..3 * count + usize::from(!closed)].to_vec();
        let curve = Curve::new(Scheme::Chain(bases), points, closed).unwrap();
        let solved = joined(vec![curve], Joint::Every(0), continuity).build_curves().unwrap();
        let segments = solved[0].segments();
        for k in usize::from(!closed)..count {
            let before = &segments[(k + count - 1) % count];
            assert_continues(at(before, 1.0), at(&segments[k], 0.0), (order, alpha, beta));
        }
    }

    #[test]
    fn a_second_curve_follows_a_fixed_one(
        points in points(8),
        bases in prop::array::uniform2(basis()),
        (continuity, order, alpha, beta) in continuity(),
    ) {
        let curve = |k: usize| {
            Curve::new(Scheme::Chain(vec![bases[k]]), points[4 * k..][..4].to_vec(), false).unwrap()
        };
        let mut design = joined(vec![curve(0), curve(1)], Joint::Between([0, 1]), continuity);
        design.curve_fixed = (0..4).map(|point| [0, point]).collect();
        let solved = design.build_curves().unwrap();
        prop_assert_eq!(&solved[0], &design.curves[0]);
        let [first, second] = [0, 1].map(|k| solved[k].segments()[0]);
        assert_continues(at(&first, 1.0), at(&second, 0.0), (order, alpha, beta));
    }
}

#[test]
fn curve_joins_that_cannot_hold_are_refused_with_the_reason() {
    let hexagon = (0..6).map(|k| DVec3::new(f64::from(k).cos(), f64::from(k).sin(), 0.0));
    let curve = |scheme| vec![Curve::new(scheme, hexagon.clone().collect(), true).unwrap()];
    let chain = || curve(Scheme::Chain(vec![Basis::Cubic(0.2)]));
    let c2 = Continuity::C2;
    assert_refused(&joined(chain(), Joint::Every(0), c2), &["curve join 0", "flatten"]);
    assert_refused(&joined(chain(), Joint::Every(1), c2), &["index 1", "1 curves"]);
    assert_refused(&joined(chain(), Joint::Between([0, 0]), c2), &["no end"]);
    assert_refused(&joined(chain(), Joint::Before { curve: 0, segment: 2 }, c2), &["2 segments"]);
    assert_refused(&joined(curve(Scheme::Spline(0.2)), Joint::Every(0), c2), &["not a chain"]);
}

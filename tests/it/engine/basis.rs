//! The basis functions, against values computed to 50 digits and against their laws.

use proptest::prelude::*;
use serde_json::Value;
use trigsurf::basis::{Basis, TriangleBasis};

use crate::support::{data, seeded};

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    let close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-12);
    assert!(close, "{found:?} is not {expected:?}");
}

#[test]
fn values_and_derivatives_match_the_reference() {
    let table = std::fs::read_to_string(data("basis_values.jsonl")).unwrap();
    assert_eq!(table.lines().count(), 106);
    for line in table.lines() {
        let row: Value = serde_json::from_str(line).unwrap();
        let list = |key: &str| serde_json::from_value::<Vec<f64>>(row[key].clone()).unwrap();
        let number = |key: &str| row[key].as_f64().unwrap();
        let basis = match (row["basis"].as_str().unwrap(), &list("shape")[..]) {
            ("cubic", &[m]) => Basis::Cubic(m),
            ("quadratic", &[m]) => Basis::Quadratic(m),
            ("rational", &[lambda, mu]) => Basis::Rational(lambda, mu),
            ("triangle", &[lambda, mu, gamma]) => {
                let found = TriangleBasis([lambda, mu, gamma]).evaluate(number("x"), number("y"));
                for (key, found) in [("value", found.value), ("dx", found.dx), ("dy", found.dy)] {
                    assert_close(&found, &list(key));
                }
                continue;
            }
            other => panic!("{other:?}"),
        };
        let found = basis.evaluate(number("u"));
        for (key, found) in
            [("value", found.value), ("d1", found.d1), ("d2", found.d2), ("d3", found.d3)]
        {
            assert_close(&found, &list(key));
        }
    }
}

#[test]
fn bezier_is_bernstein() {
    let found = Basis::Bezier.evaluate(0.25);
    assert_close(&found.value, &[27.0, 27.0, 9.0, 1.0].map(|n| n / 64.0));
    assert_close(&found.d1, &[-27.0, 9.0, 15.0, 3.0].map(|n| n / 16.0));
}

/// A basis, and the one for the same curve run backwards.
fn any_basis() -> impl Strategy<Value = (Basis, Basis)> {
    prop_oneof![
        (-1.999..=1.0).prop_map(|m| (Basis::Cubic(m), Basis::Cubic(m))),
        (0.0..=1.0).prop_map(|m| (Basis::Quadratic(m), Basis::Quadratic(m))),
        (0.0..=1.0, 0.0..=1.0).prop_map(|(a, b)| (Basis::Rational(a, b), Basis::Rational(b, a))),
        Just((Basis::Bezier, Basis::Bezier)),
    ]
}

fn unit() -> std::ops::RangeInclusive<f64> {
    0.0..=1.0
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn four_functions_are_a_non_negative_partition_of_unity((basis, _) in any_basis(), u in unit()) {
        let w = basis.evaluate(u);
        prop_assert!(w.value.iter().all(|&value| value >= -1e-15));
        assert_close(&[w.value, w.d1, w.d2, w.d3].map(|w| w.iter().sum()), &[1.0, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn four_functions_are_symmetric((basis, backwards) in any_basis(), u in unit()) {
        let mut mirrored = backwards.evaluate(1.0 - u).value;
        mirrored.reverse();
        assert_close(&basis.evaluate(u).value, &mirrored);
    }

    #[test]
    fn ten_functions_are_a_non_negative_partition_of_unity(shape in [unit(), unit(), unit()], x in unit(), t in unit()) {
        let w = TriangleBasis(shape).evaluate(x, t * (1.0 - x));
        prop_assert!(w.value.iter().all(|&value| value >= -1e-15));
        let sums = [w.value, w.dx, w.dy, w.dxx, w.dxy, w.dyy].map(|w| w.iter().sum());
        assert_close(&sums, &[1.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn ten_functions_are_symmetric([a, b, c] in [unit(), unit(), unit()], x in unit(), t in unit()) {
        let y = t * (1.0 - x);
        let value = TriangleBasis([a, b, c]).evaluate(x, y).value;
        let turned = TriangleBasis([b, c, a]).evaluate(y, 1.0 - x - y).value;
        assert_close(&turned, &[3, 4, 5, 6, 7, 8, 0, 1, 2, 9].map(|k| value[k]));
        let mirrored = TriangleBasis([a, c, b]).evaluate(y, x).value;
        assert_close(&mirrored, &[0, 8, 7, 6, 5, 4, 3, 2, 1, 9].map(|k| value[k]));
    }

    #[test]
    fn a_triangles_edges_are_rational_curves(shape in [unit(), unit(), unit()], t in unit()) {
        for (side, (x, y)) in [(t, 0.0), (1.0 - t, t), (0.0, 1.0 - t)].into_iter().enumerate() {
            let curve = Basis::Rational(shape[side], shape[(side + 1) % 3]).evaluate(t).value;
            let mut expected = [0.0; 10];
            (0..4).for_each(|k| expected[(3 * side + k) % 9] = curve[k]);
            assert_close(&TriangleBasis(shape).evaluate(x, y).value, &expected);
        }
    }
}

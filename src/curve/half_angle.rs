//! Deciding the sign of a polynomial in s = sin(πu/2) and c = cos(πu/2), for every u in [0, 1].
//!
//! With t = tan(πu/4), s = 2t/(1+t²) and c = (1−t²)/(1+t²). So an expression whose terms all
//! have the same degree in [`sin`](HalfAngle::sin), [`cos`](HalfAngle::cos) and
//! [`one`](HalfAngle::one) has the sign of a polynomial in t, which lies between its least and
//! greatest Bernstein coefficient. Unlike sampling, this cannot miss a narrow dip.

use std::ops::{Add, Mul, Sub};

/// The highest degree in t that a caller needs, plus one.
const CAPACITY: usize = 17;

/// A polynomial Σ aᵢ tⁱ(1−t)ⁿ⁻ⁱ, in which form products are convolutions.
#[derive(Clone, Copy, Debug)]
pub(super) struct HalfAngle {
    terms: [f64; CAPACITY],
    degree: usize,
}

impl HalfAngle {
    pub fn sin() -> Self {
        Self::quadratic([0.0, 2.0, 2.0])
    }

    pub fn cos() -> Self {
        Self::quadratic([1.0, 2.0, 0.0])
    }

    pub fn one() -> Self {
        Self::quadratic([1.0, 2.0, 2.0])
    }

    fn quadratic(first: [f64; 3]) -> Self {
        Self { terms: std::array::from_fn(|i| *first.get(i).unwrap_or(&0.0)), degree: 2 }
    }

    /// Whether it is shown to be nowhere negative. Touching zero inside may count as failing.
    pub fn is_non_negative(mut self) -> bool {
        const HALVINGS: u32 = 16;
        let mut binomial = 1.0;
        for i in 0..=self.degree {
            self.terms[i] /= binomial;
            binomial *= (self.degree - i) as f64 / (i + 1) as f64;
        }
        bernstein_is_non_negative(&mut self.terms[..=self.degree], HALVINGS)
    }
}

fn bernstein_is_non_negative(right: &mut [f64], halvings: u32) -> bool {
    let degree = right.len() - 1;
    if right.iter().all(|&coefficient| coefficient >= 0.0) {
        return true;
    }
    if halvings == 0 || !(right[0] >= 0.0 && right[degree] >= 0.0) {
        return false;
    }
    // De Casteljau's rule, which leaves the right half in place.
    let mut left = [0.0; CAPACITY];
    for (level, coefficient) in left[..=degree].iter_mut().enumerate() {
        *coefficient = right[0];
        (0..degree - level).for_each(|i| right[i] = right[i].midpoint(right[i + 1]));
    }
    bernstein_is_non_negative(&mut left[..=degree], halvings - 1)
        && bernstein_is_non_negative(right, halvings - 1)
}

impl Add for HalfAngle {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        debug_assert_eq!(self.degree, other.degree, "multiply the lower by `one`");
        Self { terms: std::array::from_fn(|i| self.terms[i] + other.terms[i]), ..self }
    }
}

impl Sub for HalfAngle {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -1.0 * other
    }
}

impl Mul for HalfAngle {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut terms = [0.0; CAPACITY];
        for (i, a) in self.terms[..=self.degree].iter().enumerate() {
            for (j, b) in other.terms[..=other.degree].iter().enumerate() {
                terms[i + j] += a * b;
            }
        }
        Self { terms, degree: self.degree + other.degree }
    }
}

impl Mul<HalfAngle> for f64 {
    type Output = HalfAngle;

    fn mul(self, polynomial: HalfAngle) -> HalfAngle {
        HalfAngle { terms: polynomial.terms.map(|term| self * term), ..polynomial }
    }
}

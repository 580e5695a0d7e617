//! Tridiagonal systems, by elimination with pivoting: below m = −½ the diagonal may vanish.

/// before · x[i−1] + own · x[i] + after · x[i+1] = sum.
#[derive(Clone, Copy, Debug)]
pub(super) struct Equation {
    pub before: f64,
    pub own: f64,
    pub after: f64,
    pub sum: f64,
}

impl Equation {
    pub fn known(value: f64) -> Self {
        Self { before: 0.0, own: 1.0, after: 0.0, sum: value }
    }

    /// The three coefficients and the sum, scaled so that pivots compare fairly.
    fn normalised(self) -> [f64; 4] {
        let size = self.before.abs() + self.own.abs() + self.after.abs();
        [self.before, self.own, self.after, self.sum].map(|term| term / size)
    }
}

/// The solution, unless the system is singular.
pub(super) fn solve(equations: Vec<Equation>) -> Option<Vec<f64>> {
    const LEAST_PIVOT: f64 = 1e-12;
    // Each row holds the coefficients of its pivot's unknown and the next two, then the sum.
    let mut rows = Vec::with_capacity(equations.len());
    let [_, own, after, sum] = equations.first()?.normalised();
    let mut pivot = [own, after, 0.0, sum];
    for equation in &equations[1..] {
        let mut other = equation.normalised();
        if other[0].abs() > pivot[0].abs() {
            std::mem::swap(&mut pivot, &mut other);
        }
        let rest = |i: usize| other[i] - other[0] / pivot[0] * pivot[i];
        rows.push(pivot);
        pivot = [rest(1), rest(2), 0.0, rest(3)];
    }
    rows.push(pivot);
    let mut x = vec![0.0; rows.len() + 2];
    for (i, &[own, next, second, sum]) in rows.iter().enumerate().rev() {
        x[i] = (sum - next * x[i + 1] - second * x[i + 2]) / own;
        if own.abs() < LEAST_PIVOT || !x[i].is_finite() {
            return None;
        }
    }
    x.truncate(rows.len());
    Some(x)
}

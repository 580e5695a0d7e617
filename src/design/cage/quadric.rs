//! The function of an irregular fan, as weights of its quads' control points.
//!
//! It is the least-squares quadric through nine samples of each plain patch. Weighting the
//! samples toward the vertex, or taking a cubic, makes curvature ripple more.
//!
//! Between two sharp edges, the fan fills half a turn of the chart. Whatever shapes the function
//! along the x axis is then taken from the two edge curves, to second order. The terms in r carry
//! any kink between them, so a corner of any angle needs no chart of its own.

use std::ops::{Add, Mul};

use glam::DVec2;

use super::fans::Form;
use crate::basis::Basis;
use crate::surface::{Chart, monomials};

const SAMPLES: [f64; 3] = [1.0 / 6.0, 0.5, 5.0 / 6.0];

/// The places of the monomials 1, x, x², r and rx.
const ONE: usize = 0;
const X: usize = 1;
const XX: usize = 3;
const R: usize = 6;
const RX: usize = 7;

/// What all fans with the same weights have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct FanType {
    pub form: Form,
    pub count: u32,
    /// The axis along which the first quad's entry runs.
    pub first_axis: usize,
}

/// A weight for each of the nine monomials.
pub(super) type Coefficients<T = f64> = [T; 9];

#[derive(Clone, Debug)]
pub(super) struct Quadric {
    pub chart: Chart,
    /// For each quad: the direction of its slice, and the weights of its control points. Entry
    /// 4i + j is i steps along its entry side, and j across.
    pub blades: Vec<(DVec2, [Coefficients; 16])>,
}

impl FanType {
    pub fn is_sharp(self) -> bool {
        !matches!(self.form, Form::Disc | Form::Pole)
    }

    /// The monomials that are fitted.
    fn free(self) -> &'static [usize] {
        match self.form {
            Form::Disc | Form::Pole => &[0, 1, 2, 3, 4, 5],
            Form::Tip => &[1, 2, 3, 4, 5, 6],
            Form::Sector | Form::Slit => &[2, 4, 5],
        }
    }

    /// The bases along and across the entry of quad `index`. They differ only in a cage whose
    /// edges keep their direction from quad to quad, and there the entries take turns.
    fn bases(self, bases: [Basis; 2], index: usize) -> [Basis; 2] {
        let axis = if self.form == Form::Pole { 0 } else { (self.first_axis + index) % 2 };
        [bases[axis], bases[1 - axis]]
    }
}

impl Quadric {
    /// `bases` are the cage's, along u and v.
    pub fn new(fan: FanType, bases: [Basis; 2]) -> Self {
        let chart = match fan.form {
            Form::Disc | Form::Tip | Form::Slit => Chart::fan(fan.count),
            Form::Sector => Chart::fan(2 * fan.count),
            Form::Pole => Chart::polar(fan.count),
        };
        let blades = (0..fan.count as usize).map(|i| (chart.bisector(i), [[0.0; 9]; 16]));
        let mut quadric = Self { chart, blades: blades.collect() };
        let mut system: [Coefficients; 9] =
            std::array::from_fn(|row| std::array::from_fn(|k| f64::from(k == row)));
        fan.free().iter().for_each(|&row| system[row][row] = 0.0);

        // First the weights are the right sides: normal equations, and the values that are fixed.
        for (index, (bisector, weights)) in quadric.blades.iter_mut().enumerate() {
            let [along, across] = fan.bases(bases, index).map(|b| SAMPLES.map(|t| b.evaluate(t)));
            for (i, j) in (0..9).map(|k| (k / 3, k % 3)) {
                let at = DVec2::new(SAMPLES[i], SAMPLES[j]);
                let point = bisector.rotate(chart.point(at));
                let functions = monomials(1.0, [point.x, point.y, at.length()]);
                for &row in fan.free() {
                    (0..9).for_each(|k| system[row][k] += functions[row] * functions[k]);
                    for (place, weight) in weights.iter_mut().enumerate() {
                        let plain = along[i].value[place / 4] * across[j].value[place % 4];
                        weight[row] += functions[row] * plain;
                    }
                }
            }
        }
        quadric.fix(fan, bases);
        let inverse = inverse(system);
        for weight in quadric.blades.iter_mut().flat_map(|(_, weights)| weights) {
            *weight = inverse.map(|row| (0..9).map(|k| row[k] * weight[k]).sum());
        }
        quadric
    }

    /// Sets the right sides of the monomials that are not fitted.
    fn fix(&mut self, fan: FanType, bases: [Basis; 2]) {
        if fan.is_sharp() {
            self.blades[0].1[0][ONE] = 1.0;
        }
        let last = self.blades.len() - 1;
        let first_edge = fan.bases(bases, 0)[0].evaluate(0.0);
        let last_edge = fan.bases(bases, last)[1].evaluate(0.0);
        for i in 0..4 {
            let (slope, bend) = (first_edge.d1[i], first_edge.d2[i] / 2.0);
            match fan.form {
                Form::Disc | Form::Tip | Form::Pole => {}
                Form::Slit => {
                    let weight = &mut self.blades[0].1[4 * i];
                    (weight[X], weight[XX]) = (slope, bend);
                }
                Form::Sector => {
                    // The first edge runs along x = r, and the last along x = −r.
                    let edges = [
                        (0, 4 * i, 1.0, slope, bend),
                        (last, i, -1.0, last_edge.d1[i], last_edge.d2[i] / 2.0),
                    ];
                    for (blade, place, sign, slope, bend) in edges {
                        let weight = &mut self.blades[blade].1[place];
                        (weight[X], weight[R]) = (sign * slope / 2.0, slope / 2.0);
                        (weight[XX], weight[RX]) = (bend / 2.0, sign * bend / 2.0);
                    }
                }
            }
        }
    }
}

/// A fan's function in the chart of one quad, whose slice lies along `bisector`. If the fan
/// enters that quad along v, the chart `is_mirrored`.
#[inline]
pub(super) fn in_slice<T>(
    q: &Coefficients<T>,
    bisector: DVec2,
    is_mirrored: bool,
) -> Coefficients<T>
where
    T: Copy + Add<Output = T> + Mul<f64, Output = T>,
{
    let (x, y) = (bisector, if is_mirrored { -bisector.perp() } else { bisector.perp() });
    let linear = |first: usize, axis: DVec2| q[first] * axis.x + q[first + 1] * axis.y;
    let square = |a: DVec2, b: DVec2| {
        q[3] * (a.x * b.x) + q[4] * ((a.x * b.y + a.y * b.x) / 2.0) + q[5] * (a.y * b.y)
    };
    let [xx, xy, yy] = [square(x, x), square(x, 2.0 * y), square(y, y)];
    [q[0], linear(1, x), linear(1, y), xx, xy, yy, q[6], linear(7, x), linear(7, y)]
}

/// By Gauss–Jordan elimination. Each row is a normal equation or a row of the identity, so no
/// pivot is small.
fn inverse(mut matrix: [Coefficients; 9]) -> [Coefficients; 9] {
    for pivot in 0..9 {
        let scale = 1.0 / std::mem::replace(&mut matrix[pivot][pivot], 1.0);
        let scaled = matrix[pivot].map(|entry| entry * scale);
        for row in &mut matrix {
            let factor = std::mem::take(&mut row[pivot]);
            (0..9).for_each(|k| row[k] -= factor * scaled[k]);
        }
        matrix[pivot] = scaled;
    }
    matrix
}

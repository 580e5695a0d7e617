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
    pub quads: Vec<(DVec2, [Coefficients; 16])>,
    pub fan: FanType,
    /// For each quad, the weights of its samples, which no basis changes.
    samples: Vec<[[Coefficients; 3]; 3]>,
    /// For each monomial that is not fitted, the weights of the value that it is given.
    given: [Coefficients; 9],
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

    /// The axes along and across the entry of quad `index`. Their bases differ only in a cage whose
    /// edges keep their direction from quad to quad, and there the entries take turns.
    fn axes(self, index: usize) -> [usize; 2] {
        let axis = if self.form == Form::Pole { 0 } else { (self.first_axis + index) % 2 };
        [axis, 1 - axis]
    }
}

impl Quadric {
    /// One whose weights [`Quadric::set_bases`] has yet to give.
    pub fn new(fan: FanType) -> Self {
        let chart = match fan.form {
            Form::Disc | Form::Tip | Form::Slit => Chart::fan(fan.count),
            Form::Sector => Chart::fan(2 * fan.count),
            Form::Pole => Chart::polar(fan.count),
        };
        let quads = (0..fan.count as usize).map(|i| (chart.bisector(i), [[0.0; 9]; 16]));
        let quads: Vec<_> = quads.collect();
        let mut system: [Coefficients; 9] =
            std::array::from_fn(|row| std::array::from_fn(|k| f64::from(k == row)));
        fan.free().iter().for_each(|&row| system[row][row] = 0.0);

        // The right side of the normal equations, for a sample of 1 among zeros.
        let mut right_side = |bisector: DVec2, at: DVec2| {
            let point = bisector.rotate(chart.point(at));
            let (functions, mut right) =
                (monomials(1.0, [point.x, point.y, at.length()]), [0.0; 9]);
            for &row in fan.free() {
                add_times(&mut system[row], functions[row], &functions);
                right[row] = functions[row];
            }
            right
        };
        let of_quad = |&(bisector, _): &(DVec2, _)| {
            SAMPLES.map(|a| SAMPLES.map(|b| right_side(bisector, DVec2::new(a, b))))
        };
        let mut samples: Vec<_> = quads.iter().map(of_quad).collect();
        let inverse = inverse(system);
        let given = std::array::from_fn(|column| inverse.map(|row| row[column]));
        for sample in samples.as_flattened_mut().as_flattened_mut() {
            *sample = combination(*sample, &given);
        }
        Self { chart, quads, fan, samples, given }
    }

    /// `bases` are the cage's, along u and v.
    pub fn set_bases(&mut self, bases: [Basis; 2]) {
        // For each axis and function, its values at the samples.
        let values = bases.map(|basis| {
            let at_samples = SAMPLES.map(|t| basis.evaluate(t).value);
            [0, 1, 2, 3].map(|function| at_samples.map(|values| values[function]))
        });
        for (index, ((_, weights), samples)) in self.quads.iter_mut().zip(&self.samples).enumerate()
        {
            let [along, across] = self.fan.axes(index).map(|axis| &values[axis]);
            for (j, &across) in across.iter().enumerate() {
                let rows = [0, 1, 2].map(|row| combination(across, &samples[row]));
                (0..4).for_each(|i| weights[4 * i + j] = combination(along[i], &rows));
            }
        }
        if self.fan.is_sharp() {
            self.fix(bases);
        }
    }

    /// Gives their values to the monomials that are not fitted.
    fn fix(&mut self, bases: [Basis; 2]) {
        let (fan, last) = (self.fan, self.quads.len() - 1);
        let mut give = |quad: usize, place: usize, terms: &[(usize, f64)]| {
            for &(monomial, weight) in terms {
                add_times(&mut self.quads[quad].1[place], weight, &self.given[monomial]);
            }
        };
        give(0, 0, &[(ONE, 1.0)]);
        let first_edge = bases[fan.axes(0)[0]].evaluate(0.0);
        let last_edge = bases[fan.axes(last)[1]].evaluate(0.0);
        for i in 0..4 {
            let (slope, bend) = (first_edge.d1[i], first_edge.d2[i] / 2.0);
            match fan.form {
                Form::Disc | Form::Tip | Form::Pole => {}
                Form::Slit => give(0, 4 * i, &[(X, slope), (XX, bend)]),
                Form::Sector => {
                    // The first edge runs along x = r, and the last along x = −r.
                    let edges = [
                        (0, 4 * i, 1.0, slope, bend),
                        (last, i, -1.0, last_edge.d1[i], last_edge.d2[i] / 2.0),
                    ];
                    for (quad, place, sign, slope, bend) in edges {
                        give(quad, place, &[(X, sign * slope / 2.0), (R, slope / 2.0)]);
                        give(quad, place, &[(XX, bend / 2.0), (RX, sign * bend / 2.0)]);
                    }
                }
            }
        }
    }
}

#[inline]
fn add_times(sum: &mut Coefficients, factor: f64, term: &Coefficients) {
    sum.iter_mut().zip(term).for_each(|(sum, term)| *sum += factor * term);
}

#[inline]
fn combination<const N: usize>(factors: [f64; N], terms: &[Coefficients; N]) -> Coefficients {
    let mut sum = [0.0; 9];
    factors.into_iter().zip(terms).for_each(|(factor, term)| add_times(&mut sum, factor, term));
    sum
}

/// A fan's function in the chart of one quad, whose slice lies along `bisector`. If the fan
/// enters that quad along v, the chart `is_mirrored`.
#[inline(always)]
pub(super) fn in_slice<T>(
    q: &Coefficients<T>,
    bisector: DVec2,
    is_mirrored: bool,
) -> Coefficients<T>
where
    T: Copy + Add<Output = T> + Mul<f64, Output = T>,
{
    let (x, y) = (bisector, bisector.perp() * [1.0, -1.0][usize::from(is_mirrored)]);
    [
        q[0],
        q[1] * x.x + q[2] * x.y,
        q[1] * y.x + q[2] * y.y,
        q[3] * (x.x * x.x) + q[4] * (x.x * x.y) + q[5] * (x.y * x.y),
        q[3] * (2.0 * x.x * y.x) + q[4] * (x.x * y.y + x.y * y.x) + q[5] * (2.0 * x.y * y.y),
        q[3] * (y.x * y.x) + q[4] * (y.x * y.y) + q[5] * (y.y * y.y),
        q[6],
        q[7] * x.x + q[8] * x.y,
        q[7] * y.x + q[8] * y.y,
    ]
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

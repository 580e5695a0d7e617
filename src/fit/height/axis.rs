//! One direction of a regular net: a spline's weights at a row of evenly spaced samples.

use rayon::prelude::*;

use crate::basis::Basis;

/// The weight of second differences against one sample. Just enough to stop a net that is as
/// fine as the grid from ringing between samples.
const FAIRING: f64 = 1e-3;

/// A place on the spline.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub span: usize,
    pub parameter: f64,
    /// Of cage vertices `span − 1` to `span + 2`; zero for one beyond an end.
    weights: [f64; 4],
}

/// A basis, and the cage rule's ℓ for it.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub basis: Basis,
    pub ratio: f64,
}

pub(super) struct Axis {
    /// Where the cage's vertices are, counted in cells from the first sample to the last.
    pub lines: Vec<f64>,
    /// Where each sample falls.
    pub sites: Vec<Site>,
    rule: Rule,
    /// The Cholesky factor of the normal equations: `factor[i][k]` is L(i, i − k).
    factor: Vec<[f64; 4]>,
}

impl Axis {
    pub fn new(lines: Vec<f64>, rule: Rule) -> Self {
        let mut axis = Self { lines, sites: Vec::new(), rule, factor: Vec::new() };
        let site_of = |sample: usize| {
            let is_past = |t: f64| axis.site(t).blend(&axis.lines) > sample as f64;
            let halve = |low: f64, step: f64| if is_past(low + step) { low } else { low + step };
            axis.site(
                (1..=52).map(|level| axis.spans() as f64 * 0.5_f64.powi(level)).fold(0.0, halve),
            )
        };
        axis.sites = (0..=axis.lines[axis.spans()] as usize).map(site_of).collect();
        axis.factor = cholesky(normal_matrix(&axis.sites, &axis.lines));
        axis
    }

    pub fn spans(&self) -> usize {
        self.lines.len() - 1
    }

    /// The site at a parameter that runs from 0 to the number of spans.
    pub fn site(&self, t: f64) -> Site {
        let t = t.clamp(0.0, self.spans() as f64);
        let span = (t as usize).min(self.spans() - 1);
        let (parameter, ends) = (t - span as f64, [span == 0, span == self.spans() - 1]);
        Site { span, parameter, weights: cage_weights(self.rule, ends, parameter) }
    }

    /// The least squares cage of each row of samples, transposed.
    pub fn fit(&self, rows: &[f64]) -> Vec<f64> {
        each_row(rows, self.sites.len(), self.lines.len(), |samples, cage| {
            for (site, sample) in self.sites.iter().zip(samples) {
                site.terms().for_each(|(vertex, weight)| cage[vertex] += weight * sample);
            }
            self.solve(cage);
        })
    }

    /// The spline of each row of a cage at the samples, transposed.
    pub fn evaluate(&self, rows: &[f64]) -> Vec<f64> {
        each_row(rows, self.lines.len(), self.sites.len(), |cage, samples| {
            for (site, sample) in self.sites.iter().zip(samples) {
                *sample = site.blend(cage);
            }
        })
    }

    fn solve(&self, x: &mut [f64]) {
        for (i, row) in self.factor.iter().enumerate() {
            x[i] = (x[i] - (1..=i.min(3)).map(|k| row[k] * x[i - k]).sum::<f64>()) / row[0];
        }
        for (i, row) in self.factor.iter().enumerate().rev() {
            x[i] /= row[0];
            (1..=i.min(3)).for_each(|k| x[i - k] -= row[k] * x[i]);
        }
    }
}

impl Site {
    /// The spline of a cage here.
    #[inline]
    pub fn blend(&self, cage: &[f64]) -> f64 {
        self.terms().map(|(vertex, weight)| weight * cage[vertex]).sum()
    }

    /// The cage vertices that count here, with their weights.
    #[inline]
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let used = (0..4).filter(|&k| self.weights[k] != 0.0);
        used.map(|k| (self.span + k - 1, self.weights[k]))
    }
}

/// The cage rule for curves, composed with the basis. An open end is a cage vertex itself.
fn cage_weights(
    Rule { basis, ratio: l }: Rule,
    [is_first, is_last]: [bool; 2],
    u: f64,
) -> [f64; 4] {
    let controls = [
        if is_first { [0.0, 1.0, 0.0, 0.0] } else { [l / 2.0, 1.0 - l, l / 2.0, 0.0] },
        [0.0, 1.0 - l, l, 0.0],
        [0.0, l, 1.0 - l, 0.0],
        if is_last { [0.0, 0.0, 1.0, 0.0] } else { [0.0, l / 2.0, 1.0 - l, l / 2.0] },
    ];
    let value = basis.evaluate(u).value;
    std::array::from_fn(|vertex| (0..4).map(|k| value[k] * controls[k][vertex]).sum())
}

/// The lower band of BᵀB + λDᵀD, where D takes changes of slope, so that a plane costs nothing.
fn normal_matrix(sites: &[Site], lines: &[f64]) -> Vec<[f64; 4]> {
    let mut band = vec![[0.0; 4]; lines.len()];
    let mut add = |terms: &[(usize, f64)], scale: f64| {
        for (place, &(i, a)) in terms.iter().enumerate() {
            terms[..=place].iter().for_each(|&(j, b)| band[i][i - j] += scale * a * b);
        }
    };
    sites.iter().for_each(|site| add(&site.terms().collect::<Vec<_>>(), 1.0));
    let interpolates = lines.iter().enumerate().all(|(at, &line)| line == at as f64);
    for (i, &[before, here, after]) in lines.array_windows().enumerate().filter(|_| !interpolates) {
        let share = (here - before) / (after - before);
        add(&[(i, 2.0 - 2.0 * share), (i + 1, -2.0), (i + 2, 2.0 * share)], FAIRING);
    }
    band
}

fn cholesky(mut band: Vec<[f64; 4]>) -> Vec<[f64; 4]> {
    for i in 0..band.len() {
        for k in (0..=i.min(3)).rev() {
            let known: f64 = (k + 1..=i.min(3)).map(|m| band[i][m] * band[i - k][m - k]).sum();
            let rest = band[i][k] - known;
            band[i][k] = if k == 0 { rest.sqrt() } else { rest / band[i - k][0] };
        }
    }
    band
}

/// Maps each row to one of another length. The result is transposed, ready for the other axis.
fn each_row(
    rows: &[f64],
    from: usize,
    to: usize,
    map: impl Fn(&[f64], &mut [f64]) + Sync,
) -> Vec<f64> {
    let count = rows.len() / from;
    let mut mapped = vec![0.0; count * to];
    let pairs = rows.par_chunks(from).zip(mapped.par_chunks_mut(to));
    pairs.with_min_len(16).for_each(|(row, result)| map(row, result));
    transpose(&mapped, to)
}

/// Rows of `width` values as columns.
pub(super) fn transpose(rows: &[f64], width: usize) -> Vec<f64> {
    let mut transposed = vec![0.0; rows.len()];
    transposed.par_chunks_mut(rows.len() / width).enumerate().with_min_len(16).for_each(
        |(column, line)| {
            line.iter_mut()
                .zip(rows[column..].iter().step_by(width))
                .for_each(|(to, from)| *to = *from);
        },
    );
    transposed
}

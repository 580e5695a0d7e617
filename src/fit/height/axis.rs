//! One direction of a regular net: a spline's weights at a row of evenly spaced samples.

use rayon::prelude::*;

use crate::basis::Basis;

/// The weight of second differences against the samples in a span. Just enough to stop a net
/// nearly as fine as the grid from ringing between samples.
const FAIRING: f64 = 1e-3;

/// A place on the spline.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub span: usize,
    pub parameter: f64,
    /// Of cage vertices `span − 1` to `span + 2`; zero for one beyond an end.
    weights: [f64; 4],
}

pub(super) struct Axis {
    pub spans: usize,
    /// Where each sample falls.
    pub sites: Vec<Site>,
    basis: Basis,
    ratio: f64,
    /// The Cholesky factor of the normal equations: `factor[i][k]` is L(i, i − k).
    factor: Vec<[f64; 4]>,
}

impl Axis {
    /// `ratio` is the cage rule's ℓ. There must be more samples than spans.
    pub fn new(samples: usize, spans: usize, basis: Basis, ratio: f64) -> Self {
        let mut axis = Self { spans, sites: Vec::new(), basis, ratio, factor: Vec::new() };
        // These bases do not hold u itself, so an even cage is not traced at an even speed.
        let site = |sample: usize| {
            let place = (sample * spans) as f64 / (samples - 1) as f64;
            let halve = |low: f64, step| {
                if axis.site(low + step).place() > place { low } else { low + step }
            };
            axis.site((1..=44).map(|level| 0.5_f64.powi(level)).fold(place.floor(), halve))
        };
        axis.sites = (0..samples).map(site).collect();
        let fairing =
            if spans + 1 < samples { FAIRING * samples as f64 / spans as f64 } else { 0.0 };
        axis.factor = cholesky(normal_matrix(&axis.sites, spans, fairing));
        axis
    }

    /// The site at a parameter that runs from 0 to `spans` along the whole spline.
    pub fn site(&self, t: f64) -> Site {
        let t = t.clamp(0.0, self.spans as f64);
        let span = (t as usize).min(self.spans - 1);
        let parameter = t - span as f64;
        let ends = [span == 0, span == self.spans - 1];
        Site { span, parameter, weights: cage_weights(self.basis, self.ratio, ends, parameter) }
    }

    /// The least squares cage of each row of samples, transposed.
    pub fn fit(&self, rows: &[f64]) -> Vec<f64> {
        each_row(rows, self.sites.len(), self.spans + 1, |samples, cage| {
            for (site, sample) in self.sites.iter().zip(samples) {
                site.terms().for_each(|(vertex, weight)| cage[vertex] += weight * sample);
            }
            self.solve(cage);
        })
    }

    /// The spline of each row of a cage at the samples, transposed.
    pub fn evaluate(&self, rows: &[f64]) -> Vec<f64> {
        each_row(rows, self.spans + 1, self.sites.len(), |cage, samples| {
            for (site, sample) in self.sites.iter().zip(samples) {
                *sample = site.terms().map(|(vertex, weight)| weight * cage[vertex]).sum();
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
    /// The position along the cage, counted in spans.
    pub fn place(&self) -> f64 {
        self.terms().map(|(vertex, weight)| weight * vertex as f64).sum()
    }

    /// The cage vertices that count here, with their weights.
    #[inline]
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        let used = (0..4).filter(|&k| self.weights[k] != 0.0);
        used.map(|k| (self.span + k - 1, self.weights[k]))
    }
}

/// The cage rule for curves, composed with the basis. An open end is a cage vertex itself.
fn cage_weights(basis: Basis, l: f64, [is_first, is_last]: [bool; 2], u: f64) -> [f64; 4] {
    let controls = [
        if is_first { [0.0, 1.0, 0.0, 0.0] } else { [l / 2.0, 1.0 - l, l / 2.0, 0.0] },
        [0.0, 1.0 - l, l, 0.0],
        [0.0, l, 1.0 - l, 0.0],
        if is_last { [0.0, 0.0, 1.0, 0.0] } else { [0.0, l / 2.0, 1.0 - l, l / 2.0] },
    ];
    let value = basis.evaluate(u).value;
    std::array::from_fn(|vertex| (0..4).map(|k| value[k] * controls[k][vertex]).sum())
}

/// The lower band of BᵀB + λDᵀD, where D takes second differences.
fn normal_matrix(sites: &[Site], spans: usize, fairing: f64) -> Vec<[f64; 4]> {
    let mut band = vec![[0.0; 4]; spans + 1];
    let mut add = |terms: &[(usize, f64)], scale: f64| {
        for (place, &(i, a)) in terms.iter().enumerate() {
            terms[..=place].iter().for_each(|&(j, b)| band[i][i - j] += scale * a * b);
        }
    };
    sites.iter().for_each(|site| add(&site.terms().collect::<Vec<_>>(), 1.0));
    (1..spans).for_each(|i| add(&[(i - 1, 1.0), (i, -2.0), (i + 1, 1.0)], fairing));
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
    let mut transposed = vec![0.0; mapped.len()];
    transposed.par_chunks_mut(count).enumerate().with_min_len(16).for_each(|(column, line)| {
        line.iter_mut().zip(mapped[column..].iter().step_by(to)).for_each(|(to, from)| *to = *from);
    });
    transposed
}

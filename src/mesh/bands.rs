//! Splits the shape of a mesh into bands of wavelength, each √2 times as long as the last.
//!
//! With L the umbrella operator, whose eigenvalues λ run from 0 to 2, band j is what the high-pass
//! filter λ³ / (λ³ + c³) adds to that of band j − 1, where c halves from band to band. The third
//! power keeps curvature out of the bands: they hold its change, so a sphere has next to nothing in
//! them. Each filter is a Chebyshev series in L, which needs no solver and is not upset by slivers.
//! Wavelengths are in edges, not in lengths, so they follow a scan's own resolution.

use std::f32::consts::PI;
use std::iter::Sum;
use std::ops::{Add, Mul};

use glam::Vec3A;
use rayon::prelude::*;

use super::Manifold;
use crate::util::groups::Groups;

/// The first band's c: it holds waves shorter than about four edges.
const FIRST_CUT: f32 = 0.7;

/// The rms of band `band` for independent errors of 1 at the vertices. A band has half the
/// frequencies of the one before, but the first has all the shortest.
pub(crate) fn white_noise(band: usize) -> f32 {
    [0.72, 0.234].get(band).copied().unwrap_or(0.284 * 0.5f32.powf(band as f32 / 2.0))
}

/// Means over each vertex's neighbours, on a compact mesh. A border is a curve of its own.
pub(crate) struct Umbrella<'a> {
    mesh: &'a Manifold,
    rings: Groups,
}

impl<'a> Umbrella<'a> {
    pub fn new(mesh: &'a Manifold) -> Self {
        let is_open = Vec::from_iter(mesh.vertices().map(|vertex| mesh.is_on_boundary(vertex)));
        let pairs = (0..mesh.half_edge_slots() as u32).flat_map(|edge| {
            let ([from, to], is_border) = (mesh.ends(edge), mesh.twin(edge).is_none());
            let ahead = (is_border || !is_open[from as usize]).then_some((from as usize, to));
            ahead.into_iter().chain(is_border.then_some((to as usize, from)))
        });
        Self { rings: Groups::new(mesh.points.len(), pairs), mesh }
    }

    pub fn map<T: Send>(&self, of_vertex: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        (0..self.mesh.points.len()).into_par_iter().with_min_len(4096).map(of_vertex).collect()
    }

    #[inline]
    pub fn mean<T: Sum + Mul<f32, Output = T>>(&self, vertex: usize, of: impl Fn(usize) -> T) -> T {
        let ring = self.rings.of(vertex);
        ring.iter().map(|&other| of(other as usize)).sum::<T>() * (1.0 / ring.len() as f32)
    }

    /// Spreads values over about √`passes` edges.
    pub fn blur<T>(&self, values: Vec<T>, passes: usize) -> Vec<T>
    where
        T: Copy + Send + Sync + Sum + Add<Output = T> + Mul<f32, Output = T>,
    {
        // With a third kept, the shortest waves die at once, in place of changing sign.
        (0..passes).fold(values, |values, _| {
            self.map(|v| values[v] * (1.0 / 3.0) + self.mean(v, |n| values[n]) * (2.0 / 3.0))
        })
    }

    /// L of the positions: from the mean of its neighbours to each vertex.
    pub fn offsets(&self) -> Vec<Vec3A> {
        let points = &self.mesh.points;
        self.map(|v| self.mean(v, |other| (points[v] - points[other]).as_vec3a()))
    }

    /// The unit normals of the mesh with `detail` taken off its vertices.
    pub fn normals(&self, detail: &[Vec3A]) -> Vec<Vec3A> {
        let (mesh, points) = (self.mesh, &self.mesh.points);
        let area = |triangle: u32| {
            let [a, b, c] = mesh.triangle(triangle).map(|vertex| vertex as usize);
            let side = |to: usize| (points[to] - points[a]).as_vec3a() - detail[to] + detail[a];
            side(b).cross(side(c))
        };
        let mut sums = vec![Vec3A::ZERO; points.len()];
        for triangle in mesh.triangles() {
            let area = area(triangle);
            mesh.triangle(triangle).iter().for_each(|&vertex| sums[vertex as usize] += area);
        }
        // The square of a small area is too small for single precision.
        self.map(|v| sums[v].as_dvec3().normalize_or_zero().as_vec3a())
    }

    /// The detail of the bands up to the first, up to the second, and so on. `offsets` are the
    /// mesh's own.
    pub fn details(&self, offsets: &[Vec3A]) -> impl Iterator<Item = Vec<Vec3A>> + use<'_, 'a> {
        // The series is applied to L²x, so that its errors are not multiplied by the curvature.
        let twice = self.map(|v| offsets[v] - self.mean(v, |other| offsets[other]));
        (0..).map(move |band| self.filter(&twice, &series(FIRST_CUT * 0.5f32.powi(band))))
    }

    /// Σ cₖ Tₖ(1 − L) `values`, by Clenshaw's recurrence.
    fn filter(&self, values: &[Vec3A], coefficients: &[f32]) -> Vec<Vec3A> {
        let (mut last, mut before) =
            (vec![Vec3A::ZERO; values.len()], vec![Vec3A::ZERO; values.len()]);
        for (k, &coefficient) in coefficients.iter().enumerate().rev() {
            let factor = if k == 0 { 1.0 } else { 2.0 };
            before.par_iter_mut().enumerate().with_min_len(4096).for_each(|(v, own)| {
                *own = coefficient * values[v] + factor * self.mean(v, |other| last[other]) - *own;
            });
            std::mem::swap(&mut last, &mut before);
        }
        last
    }
}

/// The Chebyshev coefficients of λ / (λ³ + `cut`³), in 1 − λ.
fn series(cut: f32) -> Vec<f32> {
    /// The terms fall by e every √(2 / cut), and are kept through this many such falls.
    const FALLS: f32 = 5.0;
    let terms = (FALLS * (2.0 / cut).sqrt()).ceil() as usize;
    let nodes = Vec::from_iter((0..4 * terms).map(|n| (n as f32 + 0.5) * PI / (4 * terms) as f32));
    let coefficient = |k: usize| {
        let term = |&angle: &f32| {
            let eigenvalue = 2.0 * (angle / 2.0).sin().powi(2);
            eigenvalue / (eigenvalue.powi(3) + cut.powi(3)) * (k as f32 * angle).cos()
        };
        nodes.iter().map(term).sum::<f32>() / nodes.len() as f32 * if k == 0 { 1.0 } else { 2.0 }
    };
    (0..terms).map(coefficient).collect()
}

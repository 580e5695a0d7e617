//! Smooths an extracted surface as far as its data allows.
//!
//! Minimises ½|Lx|² + ½w((x − x₀)·n)², with L the umbrella Laplacian and n the normal, while each
//! vertex stays within its leeway of where it was found. Terraces fit inside the leeway and
//! vanish; real features do not, and stay. Plain smoothing would shrink the object and dissolve
//! its thin parts. The method is projected gradient descent with Nesterov's momentum.

use std::f32::consts::TAU;

use glam::Vec3A;
use rayon::prelude::*;

use super::rings::Rings;
use crate::mesh::{Mesh, next};

/// The largest eigenvalue of L² on a triangle mesh, and then some for borders.
const STIFFEST: f32 = 4.0;
const MOST_STEPS: usize = 160;
/// How far a vertex may slide along the surface, which evens the triangles out.
const SLIDE: f32 = 0.7;

/// Smooths a mesh in grid coordinates. Ripples shorter than `wavelength` fade, and
/// `leeway(position, normal)` is how far a vertex may move along its normal.
pub(super) fn relax(mesh: &mut Mesh, wavelength: f32, leeway: impl Fn(Vec3A, Vec3A) -> f32 + Sync) {
    let Some(origin) = mesh.vertices.first().copied() else { return };
    let umbrella = Umbrella::new(mesh);
    let found: Vec<Vec3A> = mesh.vertices.iter().map(|&p| (p - origin).as_vec3().into()).collect();
    // L multiplies a ripple of angular frequency ω by about ω²/4.
    let fidelity = ((TAU / wavelength).powi(2) / 4.0).powi(2);
    let rate = 1.0 / (STIFFEST + fidelity);
    let steps = ((4.0 / (rate * fidelity).sqrt()) as usize).min(MOST_STEPS);

    let (mut current, mut ahead, mut bend) = (found.clone(), found.clone(), found.clone());
    let mut gradient = found.clone();
    let mut limits: Vec<(Vec3A, f32)> = Vec::new();
    for step in 0..steps {
        // The normals settle quickly once the terraces start to go.
        if step == 0 || (step >= 8 && step.is_power_of_two()) {
            let normals = umbrella.normals(&current).into_par_iter().zip(&mesh.vertices);
            limits = normals.map(|(n, p)| (n, leeway(p.as_vec3().into(), n))).collect();
        }
        umbrella.apply(&ahead, &mut bend);
        umbrella.apply(&bend, &mut gradient);
        let momentum = step as f32 / (step as f32 + 3.0);
        let state = (&mut current, &mut ahead, &found, &gradient, &limits).into_par_iter();
        state.with_min_len(4096).for_each(
            |(current, ahead, &found, &gradient, &(normal, room))| {
                let moved = *ahead - rate * gradient - found;
                let across = moved.dot(normal);
                let along = (moved - across * normal).clamp_length_max(SLIDE);
                let stepped =
                    found + along + (across * (1.0 - rate * fidelity)).clamp(-room, room) * normal;
                *ahead = stepped + momentum * (stepped - *current);
                *current = stepped;
            },
        );
    }
    for ((vertex, current), found) in mesh.vertices.iter_mut().zip(current).zip(found) {
        *vertex += (current - found).as_dvec3();
    }
}

/// A vertex less the mean of its neighbours. A border is smoothed as a curve of its own.
struct Umbrella<'a> {
    rings: Rings<'a>,
    borders: Vec<(usize, [u32; 2])>,
}

impl<'a> Umbrella<'a> {
    fn new(mesh: &'a Mesh) -> Self {
        let rings = Rings::new(mesh);
        let border = |vertex| Some((vertex, rings.along_border(vertex)?));
        let borders = (0..mesh.vertices.len()).filter_map(border).collect();
        Self { rings, borders }
    }

    fn apply(&self, values: &[Vec3A], result: &mut [Vec3A]) {
        let less_mean = |vertex: usize, ring: &[u32]| {
            let sum: Vec3A =
                ring.iter().map(|&other| values[vertex] - values[other as usize]).sum();
            sum / ring.len().max(1) as f32
        };
        result.par_iter_mut().enumerate().with_min_len(4096).for_each(|(vertex, result)| {
            *result = less_mean(vertex, self.rings.around(vertex));
        });
        for (vertex, ends) in &self.borders {
            result[*vertex] = less_mean(*vertex, ends);
        }
    }

    fn normals(&self, points: &[Vec3A]) -> Vec<Vec3A> {
        let normal = |vertex: usize| {
            let side = |edge| points[self.rings.to(edge)] - points[self.rings.from(edge)];
            let areas = self.rings.leaving(vertex).iter().map(|&e| side(e).cross(side(next(e))));
            areas.sum::<Vec3A>().normalize_or_zero()
        };
        (0..points.len()).into_par_iter().with_min_len(4096).map(normal).collect()
    }
}

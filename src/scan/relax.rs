//! Smooths an extracted surface as far as its data allows.
//!
//! Each vertex moves along its normal until its mean curvature is that of its neighbours, held
//! by a weak spring to where it was found and never past its leeway. Terraces fit inside the
//! leeway and vanish; real features do not, and stay. A sphere is at rest, so nothing shrinks as
//! it would under plain smoothing. The method is projected descent with Nesterov's momentum.

use std::f32::consts::TAU;

use glam::Vec3A;
use rayon::prelude::*;

use crate::mesh::Rings;
use crate::mesh::{Mesh, next};

/// A bound on the eigenvalues of the umbrella operator applied twice.
const STIFFEST: f32 = 4.0;
const MOST_STEPS: usize = 160;
/// How far a vertex may slide along the surface, which evens the triangles out.
const SLIDE: f32 = 0.7;
const SLIDE_RATE: f32 = 0.3;
/// Passes that spread a value over a few cells.
const BLURS: usize = 20;
/// Smoothing blunts a rim or a pimple, so the spring is firmer where the curvature stands out from
/// that round it, by the square of this many times the difference. At 2, the rim of a plate loses
/// a quarter of a voxel; at 10, it keeps some steps.
const AT_RIMS: f32 = 6.0;
const FIRMEST: f32 = 0.3;
/// The steps after which what stands out is no longer the terraces.
const RIMS_SHOW: usize = 16;

/// Smooths a mesh in grid coordinates. Ripples shorter than `wavelength` fade, and
/// `leeway(position, normal)` is how far a vertex may move along its normal.
pub(super) fn relax(mesh: &mut Mesh, wavelength: f32, leeway: impl Fn(Vec3A, Vec3A) -> f32 + Sync) {
    let Some(origin) = mesh.vertices.first().copied() else { return };
    let umbrella = Umbrella::new(mesh);
    let found: Vec<Vec3A> = mesh.vertices.iter().map(|&p| (p - origin).as_vec3().into()).collect();
    // The umbrella operator multiplies a ripple of angular frequency ω by about ω²/4.
    let spring = ((TAU / wavelength).powi(2) / 4.0).powi(2);
    let rate = 1.0 / (STIFFEST + spring);
    let steps = ((4.0 / (rate * spring).sqrt()) as usize).min(MOST_STEPS);

    let (mut current, mut ahead) = (found.clone(), found.clone());
    let (mut normals, mut rooms) = (Vec::new(), Vec::new());
    let mut springs = vec![spring; found.len()];
    for step in 0..steps {
        // The normals settle quickly once the terraces start to go.
        if step == 0 || (step >= 8 && step.is_power_of_two()) {
            normals = umbrella.map(|vertex| umbrella.normal(&current, vertex));
            rooms = umbrella.map(|v| leeway(mesh.vertices[v].as_vec3().into(), normals[v]));
            if step >= RIMS_SHOW {
                let near = umbrella.blur(umbrella.bulges(&current, &normals).1, 2);
                let wide = umbrella.blur(near.clone(), BLURS / 2);
                let held = |v: usize| spring + (AT_RIMS * (near[v] - wide[v])).powi(2);
                springs = umbrella.map(|v| held(v).min(spring.max(FIRMEST)));
            }
        }
        let forces = umbrella.forces(&ahead, &normals);
        let momentum = step as f32 / (step as f32 + 3.0);
        let state = (&mut current, &mut ahead).into_par_iter().enumerate().with_min_len(4096);
        state.for_each(|(v, (current, ahead))| {
            let moved = *ahead + rate * forces[v] - found[v];
            let across = moved.dot(normals[v]);
            let along = (moved - across * normals[v]).clamp_length_max(SLIDE);
            let across = (across * (1.0 - rate * springs[v])).clamp(-rooms[v], rooms[v]);
            let stepped = found[v] + along + across * normals[v];
            *ahead = stepped + momentum * (stepped - *current);
            *current = stepped;
        });
    }
    // The rim of a thin wall squeezes the wall thicker. Any such broad drift is taken back.
    let drift = umbrella.blur(umbrella.map(|v| (current[v] - found[v]).dot(normals[v])), BLURS);
    for (v, vertex) in mesh.vertices.iter_mut().enumerate() {
        *vertex += (current[v] - found[v] - drift[v] * normals[v]).as_dvec3();
    }
}

/// Means over each vertex's neighbours. A border is smoothed as a curve of its own.
struct Umbrella<'a> {
    rings: Rings<'a>,
    borders: Vec<Option<[u32; 2]>>,
}

impl<'a> Umbrella<'a> {
    fn new(mesh: &'a Mesh) -> Self {
        let rings = Rings::new(mesh);
        let borders = (0..mesh.vertices.len()).map(|vertex| rings.along_border(vertex)).collect();
        Self { rings, borders }
    }

    fn map<T: Send>(&self, of_vertex: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        (0..self.borders.len()).into_par_iter().with_min_len(4096).map(of_vertex).collect()
    }

    #[inline]
    fn ring(&self, vertex: usize) -> &[u32] {
        match &self.borders[vertex] {
            Some(ends) => ends,
            None => self.rings.around(vertex),
        }
    }

    #[inline]
    fn mean(&self, values: &[f32], vertex: usize) -> f32 {
        let ring = self.ring(vertex);
        ring.iter().map(|&other| values[other as usize]).sum::<f32>() / ring.len() as f32
    }

    fn normal(&self, points: &[Vec3A], vertex: usize) -> Vec3A {
        let side = |edge| points[self.rings.to(edge)] - points[self.rings.from(edge)];
        let areas = self.rings.leaving(vertex).iter().map(|&e| side(e).cross(side(next(e))));
        areas.sum::<Vec3A>().normalize_or_zero()
    }

    fn blur(&self, values: Vec<f32>, passes: usize) -> Vec<f32> {
        (0..passes).fold(values, |values, _| self.map(|vertex| self.mean(&values, vertex)))
    }

    /// The step to the neighbours' mean, with their mean squared distance; and the quotient, which
    /// is a curvature. Without it, a sphere would flatten wherever the grid cuts it more finely.
    fn bulges(&self, points: &[Vec3A], normals: &[Vec3A]) -> (Vec<(Vec3A, f32)>, Vec<f32>) {
        let pulls = self.map(|vertex| {
            let ring = self.ring(vertex);
            let spokes = ring.iter().map(|&other| points[other as usize] - points[vertex]);
            let sum = spokes.map(|spoke| spoke.extend(spoke.length_squared())).sum::<glam::Vec4>();
            let mean = sum / ring.len() as f32;
            (Vec3A::from_vec4(mean), mean.w.max(0.3))
        });
        let curvatures = self.map(|v| pulls[v].0.dot(normals[v]) / pulls[v].1);
        (pulls, curvatures)
    }

    fn forces(&self, points: &[Vec3A], normals: &[Vec3A]) -> Vec<Vec3A> {
        let (pulls, curvatures) = self.bulges(points, normals);
        self.map(|v| {
            let (pull, scale) = pulls[v];
            let bend = scale * (curvatures[v] - self.mean(&curvatures, v));
            bend * normals[v] + SLIDE_RATE * pull.reject_from_normalized(normals[v])
        })
    }
}

//! Points of the scan, and the closest one to any other.

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;

use super::features::{Features, polyline};
use super::noise::{Denoised, Noise};
use crate::mesh::{Bvh, Crossing, Hit, Manifold};
use crate::util::disjoint::DisjointSets;

/// A point of the scan.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Probe {
    pub position: DVec3,
    pub normal: Vec3,
}

#[derive(Clone)]
pub(in crate::fit) struct Target {
    /// Compact, with the edges that are to stay sharp marked.
    pub mesh: Manifold,
    pub area: f64,
    /// Where it passes through itself.
    pub crossings: Vec<Crossing>,
    normals: Vec<Vec3>,
    surface: Bvh,
    pub features: Features,
    crossing_points: Bvh,
    /// At each vertex, with its normal; empty if the scan is taken to have none.
    noise: Vec<(Noise, Vec3)>,
    /// The scan with its noise, if this is without and a tolerance must hold for that.
    noisy: Option<Box<Self>>,
}

impl Target {
    /// Edges that bend by more than `sharp_angle` radians are marked sharp.
    pub fn new(mut mesh: Manifold, sharp_angle: Option<f64>) -> Self {
        if let Some(angle) = sharp_angle {
            mark_creases(&mut mesh, angle);
        }
        let (area, normals) = area_and_normals(&mesh);
        let surface = Bvh::new(&mesh.to_mesh());
        let crossings = surface.crossings();
        Self {
            normals,
            features: Features::of(&mesh),
            crossing_points: polyline(crossings.iter().map(|found| [found.position; 2])),
            noise: Vec::new(),
            noisy: None,
            crossings,
            surface,
            area,
            mesh,
        }
    }

    /// Takes the noise off. Distances are still measured to the scan as it was, if it `is_binding`.
    /// Returns where the vertices were.
    pub fn denoise(
        &mut self,
        denoised: Denoised,
        sharp_angle: Option<f64>,
        is_binding: bool,
    ) -> Vec<DVec3> {
        self.noisy = is_binding.then(|| Box::new(self.clone()));
        let before = self.move_to(denoised.points);
        if let Some(angle) = sharp_angle {
            mark_creases(&mut self.mesh, angle);
        }
        self.features = Features::of(&self.mesh);
        // By area, so that a large flat face is not bent by the small facets beside it.
        let normal = |vertex: u32| {
            let areas = self.mesh.outgoing(vertex).map(|edge| self.mesh.area_vector(edge / 3));
            areas.sum::<DVec3>().normalize_or_zero().as_vec3()
        };
        let noise = denoised.noise.into_par_iter().enumerate();
        self.noise = noise.map(|(vertex, noise)| (noise, normal(vertex as u32))).collect();
        for edge in self.mesh.half_edges().filter(|&edge| self.mesh.is_sharp(edge)) {
            self.noise[self.mesh.from(edge) as usize].0.deepest = 0.0;
        }
        before
    }

    /// Moves the vertices a little, and returns where they were. The features stay.
    pub fn move_to(&mut self, points: Vec<DVec3>) -> Vec<DVec3> {
        self.surface.refit(&points);
        self.noise.clear();
        let before = std::mem::replace(&mut self.mesh.points, points);
        (self.area, self.normals) = area_and_normals(&self.mesh);
        before
    }

    /// What a surface's distances are measured to.
    pub fn measured(&self) -> &Self {
        self.noisy.as_deref().unwrap_or(self)
    }

    pub fn has_noise(&self) -> bool {
        !self.noise.is_empty()
    }

    pub fn noise_near(&self, point: DVec3) -> Option<Noise> {
        self.noise_of(self.closest(point)?.triangle)
    }

    pub fn noise_of(&self, triangle: usize) -> Option<Noise> {
        Some(self.noise.get(self.mesh.from(3 * triangle as u32) as usize)?.0)
    }

    /// A point of a facet, lifted on to the curved surface that the facet stands for: half way to
    /// the blend of its corners' tangent planes, which is exact for a sphere.
    pub fn lifted(&self, triangle: usize, weights: DVec3) -> DVec3 {
        /// The cosine of 41°. A corner whose normal is further from the facet's is on a sharp edge.
        const SMOOTH: f32 = 0.75;
        let [a, b, c] = self.mesh.corners(triangle as u32);
        let point = a + weights.y * (b - a) + weights.z * (c - a);
        let (facing, mut lift, mut deepest) = (self.normals[triangle], 0.0, f32::INFINITY);
        for (vertex, weight) in
            self.mesh.triangle(triangle as u32).into_iter().zip(weights.to_array())
        {
            let Some(&(noise, normal)) = self.noise.get(vertex as usize) else { return point };
            deepest = deepest.min(if normal.dot(facing) > SMOOTH { noise.deepest } else { 0.0 });
            lift += 0.5 * weight * (self.mesh.point(vertex) - point).dot(normal.as_dvec3());
        }
        let highest = f64::from(deepest);
        point + lift.clamp(-highest, highest) * facing.as_dvec3()
    }

    pub fn closest(&self, point: DVec3) -> Option<Hit> {
        self.surface.closest(point)
    }

    /// As `closest`, but what faces away from the probe counts as `detour` further off: the far
    /// side of a thin plate is often the nearer.
    pub fn closest_facing(&self, probe: Probe, detour: f64) -> Option<Hit> {
        let penalty = |t: usize| facing_penalty(self.normals[t], probe.normal, detour);
        self.surface.closest_by(probe.position, penalty)
    }

    /// The closest point at which the scan passes through itself.
    pub fn closest_crossing(&self, point: DVec3) -> Option<Hit> {
        self.crossing_points.closest(point)
    }

    /// Up to about `count` of the vertices.
    pub fn vertex_probes(&self, count: usize) -> Vec<Probe> {
        let share = count as f64 / self.mesh.points.len() as f64;
        let vertices = (0..self.mesh.points.len() as u32).into_par_iter();
        let kept = vertices.filter(|&vertex| scatter(vertex).x < share);
        kept.map(|vertex| self.vertex_probe(vertex)).collect()
    }

    pub fn vertex_probe(&self, vertex: u32) -> Probe {
        Probe { position: self.mesh.point(vertex), normal: self.mesh.normal(vertex).as_vec3() }
    }

    /// Points inside the triangles that are too large for their corners to stand for them, as
    /// dense as `count` points on the whole surface.
    pub fn inner_probes(&self, count: usize) -> Vec<Probe> {
        let cell = self.area / count as f64;
        let (mut probes, mut owed) = (Vec::new(), 0.0);
        for triangle in self.mesh.triangles() {
            let [a, b, c] = self.mesh.corners(triangle);
            if [b - a, c - b, a - c].iter().all(|side| side.length_squared() < 4.0 * cell) {
                continue;
            }
            owed += self.mesh.area_vector(triangle).length() / cell;
            while owed >= 1.0 {
                owed -= 1.0;
                let at = scatter(probes.len() as u32);
                let at = if at.element_sum() > 1.0 { 1.0 - at } else { at };
                let position =
                    self.lifted(triangle as usize, DVec3::new(1.0 - at.element_sum(), at.x, at.y));
                probes.push(Probe { position, normal: self.normals[triangle as usize] });
            }
        }
        probes
    }

    /// Points along the long ridges and valleys, as far apart as `count` on the whole surface.
    /// They are where a smooth surface is furthest off, but fitting to them all would swell it.
    pub fn ridge_probes(&self, count: usize) -> Vec<Probe> {
        /// In radians. Across a flatter edge, the points beside it are as far from a surface.
        const RIDGE: f64 = 0.2;
        let (cell, mut probes) = (self.area / count as f64, Vec::new());
        let is_long = |&edge: &u32| self.mesh.vector(edge).length_squared() > 4.0 * cell;
        let is_bent = |&edge: &u32| self.mesh.bend(edge).abs() > RIDGE;
        for edge in self.mesh.edges().filter(is_long).filter(is_bent) {
            let sides = self.mesh.halves(edge).map(|half| self.normals[half as usize / 3]);
            let normal = sides.sum::<Vec3>().normalize_or_zero();
            let along = self.along(edge, cell.sqrt()).skip(1);
            probes.extend(along.map(|position| Probe { position, normal }));
        }
        probes
    }

    /// Points at most `spacing` apart, from the start of a half-edge to just before its end.
    fn along(&self, edge: u32, spacing: f64) -> impl Iterator<Item = DVec3> {
        let (start, vector) = (self.mesh.point(self.mesh.from(edge)), self.mesh.vector(edge));
        let steps = (vector.length() / spacing).ceil();
        (0..steps as usize).map(move |step| start + vector * (step as f64 / steps))
    }
}

fn area_and_normals(mesh: &Manifold) -> (f64, Vec<Vec3>) {
    let area = mesh.triangles().map(|triangle| mesh.area_vector(triangle).length()).sum();
    let normal = |triangle| mesh.area_vector(triangle).normalize_or_zero().as_vec3();
    (area, mesh.triangles().map(normal).collect())
}

/// The squared distance to add for a surface whose `normal` opposes the `wanted` one.
#[inline]
pub(in crate::fit) fn facing_penalty(normal: Vec3, wanted: Vec3, detour: f64) -> f64 {
    /// The cosine of 102°: the two sides of a right-angled edge do not yet oppose each other.
    const OPPOSED: f32 = -0.2;
    if normal.dot(wanted) < OPPOSED { detour * detour } else { 0.0 }
}

/// Point `index` of a sequence that covers the unit square evenly (Roberts's R2).
fn scatter(index: u32) -> DVec2 {
    (f64::from(index) * DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2)).fract()
}

/// Marks the edges that bend by more than `angle`, but for short runs, which are noise.
fn mark_creases(mesh: &mut Manifold, angle: f64) {
    const SHORTEST_RUN: f64 = 0.05;
    (0..mesh.half_edge_slots() as u32).for_each(|edge| mesh.set_sharp(edge, false));
    let creases: Vec<u32> = mesh.edges().filter(|&edge| mesh.bend(edge).abs() > angle).collect();
    let mut runs = DisjointSets::new(mesh.points.len());
    creases.iter().for_each(|&edge| _ = runs.unite(mesh.from(edge), mesh.to(edge)));
    let mut lengths = vec![0.0; mesh.points.len()];
    for &edge in &creases {
        lengths[runs.find(mesh.from(edge)) as usize] += mesh.vector(edge).length();
    }
    for edge in creases {
        mesh.set_sharp(edge, lengths[runs.find(mesh.from(edge)) as usize] >= SHORTEST_RUN);
    }
}

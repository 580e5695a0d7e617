//! How a mesh bends at the scale of a patch, from the angles across its edges.

use glam::{DVec2, DVec3};

use super::atlas::{Atlas, conjugate, square};
use crate::mesh::Manifold;

/// The radius over which curvature is averaged, in patches. More would hide an ear's rim; less
/// would take a scan's facets for ridges.
const BLUR: f64 = 0.2;

/// A symmetric 2 × 2 tensor in a vertex's chart.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tensor {
    pub mean: f64,
    /// Half the difference of the eigenvalues, at twice the angle of the greater's direction.
    pub spread: DVec2,
}

impl Tensor {
    /// The tensor that is `value` along `direction` and 0 across it.
    fn along_only(direction: DVec2, value: f64) -> Self {
        Self { mean: value / 2.0, spread: square(direction) * value / 2.0 }
    }

    pub fn along(self, direction: DVec2) -> f64 {
        self.mean + self.spread.dot(square(direction))
    }

    pub fn greatest(self) -> f64 {
        self.mean + self.spread.length()
    }

    fn squared(self) -> Self {
        let Self { mean, spread } = self;
        Self { mean: mean * mean + spread.length_squared(), spread: 2.0 * mean * spread }
    }

    fn add(&mut self, other: Self, weight: f64) {
        self.mean += weight * other.mean;
        self.spread += weight * other.spread;
    }

    fn turned(self, turn: DVec2) -> Self {
        Self { spread: self.spread.rotate(square(turn)), ..self }
    }
}

/// The square of the curvature tensor at each vertex, for patches about `scale` across. The
/// curving of open and sharp edges counts too.
pub(super) fn squared_curvature(mesh: &Manifold, atlas: &Atlas, scale: f64) -> Vec<Tensor> {
    let mut sums = vec![Tensor::default(); atlas.areas.len()];
    for link in atlas.links.iter().filter(|link| !link.is_feature) {
        let bend = mesh.bend(link.half_edge) * link.length;
        for (end, heading) in link.ends.into_iter().zip(link.headings) {
            sums[end].add(Tensor::along_only(heading.perp(), bend), 0.5);
        }
    }
    // Noise cancels while the curvature has its sign; once squared, a ridge only spreads.
    let curvature = blur(atlas, sums, BLUR * scale);
    let mut sums = vec![Tensor::default(); atlas.areas.len()];
    for ((sum, tensor), &area) in sums.iter_mut().zip(curvature).zip(&atlas.areas) {
        sum.add(tensor.squared(), area);
    }
    for link in atlas.links.iter().filter(|link| link.is_feature) {
        for (end, heading) in link.ends.into_iter().zip(link.headings) {
            let curving = Line::at(mesh, end as u32, 0.6 * scale).map_or(0.0, Line::curvature);
            sums[end].add(Tensor::along_only(heading, curving * curving), atlas.areas[end]);
        }
    }
    blur(atlas, sums, BLUR * scale)
}

/// The means over about `radius` of tensors that are given times their vertices' areas.
fn blur(atlas: &Atlas, mut sums: Vec<Tensor>, radius: f64) -> Vec<Tensor> {
    const STEPS: usize = 8;
    let mut areas = atlas.areas.clone();
    for step in 0..STEPS {
        for index in 0..atlas.links.len() {
            // Sweeping to and fro keeps the order of the links from dragging values one way.
            let link =
                &atlas.links[if step % 2 == 0 { index } else { atlas.links.len() - 1 - index }];
            let rate = ((radius / link.length).powi(2) / (3 * STEPS) as f64).clamp(0.01, 0.3);
            let ([a, b], turn) = (link.ends, link.transport());
            let mut flow = sums[a];
            flow.add(sums[b].turned(conjugate(turn)), -1.0);
            sums[a].add(flow, -rate);
            sums[b].add(flow.turned(turn), rate);
            let flow = rate * (areas[a] - areas[b]);
            (areas[a], areas[b]) = (areas[a] - flow, areas[b] + flow);
        }
    }
    let mean =
        |(sum, area): (Tensor, f64)| Tensor { mean: sum.mean / area, spread: sum.spread / area };
    sums.into_iter().zip(areas).map(mean).collect()
}

/// The chords from a vertex both ways along its feature line.
#[derive(Clone, Copy)]
pub(super) struct Line([DVec3; 2]);

impl Line {
    /// With chords about `reach` long; none unless exactly two features meet at the vertex.
    pub fn at(mesh: &Manifold, vertex: u32, reach: f64) -> Option<Self> {
        let pair = |vertex| {
            let mut others = mesh.feature_neighbours(vertex);
            Some([others.next()?, others.next()?]).filter(|_| others.next().is_none())
        };
        let chord_to = |other| mesh.point(other) - mesh.point(vertex);
        let follow = |mut at: u32| {
            let mut from = vertex;
            while let Some([a, b]) = pair(at).filter(|_| chord_to(at).length() < reach) {
                let onward = if a == from { b } else { a };
                if chord_to(onward).length() <= chord_to(at).length() {
                    break;
                }
                (from, at) = (at, onward);
            }
            chord_to(at)
        };
        pair(vertex).map(|pair| Self(pair.map(follow)))
    }

    /// The angle by which the line turns.
    pub fn turn(self) -> f64 {
        let [back, ahead] = self.0;
        back.cross(ahead).length().atan2(-back.dot(ahead))
    }

    fn curvature(self) -> f64 {
        self.turn() / self.0[0].length().midpoint(self.0[1].length()).max(1e-9)
    }
}

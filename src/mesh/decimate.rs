//! Quadric decimation (Garland and Heckbert) that keeps topology and feature lines.
//!
//! Instead of a priority queue, each pass collapses an independent set of the cheapest edges:
//! the time is linear in the size of the mesh, and the costs are found in parallel.

use std::ops::Add;

use glam::{DMat3, DVec3};
use rayon::prelude::*;

use super::{Manifold, area_vector, next, previous, roundness};

/// When to stop, and what triangles to prefer. Whichever limit is met first holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decimation {
    pub vertices: usize,
    /// The largest rms distance of a vertex from the planes that it stands for.
    pub error: f64,
    pub longest_edge: f64,
    /// The weight of distance along the surface against distance from it: about 1e-6 for the
    /// least error, 1e-3 for even triangles.
    pub evenness: f64,
    /// No collapse makes a triangle worse than this; 1 is equilateral, 0 has no area.
    pub roundness: f64,
    /// No collapse bends an edge by more than this, in radians, unless one there already does.
    /// So a thin tube keeps its section, and close sheets do not cross.
    pub sharpest: f64,
}

/// Collapses edges until `limits` stops it, and compacts the mesh.
pub(crate) fn decimate(mesh: &mut Manifold, limits: Decimation) {
    mesh.compact();
    decimate_to_scale(mesh, limits, |_| 1.0);
}

/// As [`decimate`] for a compact mesh, with the error and the longest edge multiplied by a `scale`
/// at each vertex. Returns the old number of each vertex that is left.
pub(crate) fn decimate_to_scale(
    mesh: &mut Manifold,
    limits: Decimation,
    scale: impl Fn(u32) -> f64 + Sync,
) -> Vec<u32> {
    let mut numbers: Vec<u32> = mesh.vertices().collect();
    let quadric = |&v: &u32| Quadric { scale: scale(v), ..Quadric::at(mesh, v, limits.evenness) };
    let mut quadrics: Vec<_> = numbers.par_iter().map(quadric).collect();
    let mut share = 0.3;
    while quadrics.len() > limits.vertices {
        let edges: Vec<u32> = mesh.edges().collect();
        let rate = |&edge: &u32| Some((plan(mesh, &quadrics, edge, limits)?.cost.to_bits(), edge));
        let mut queue: Vec<_> = edges.par_iter().filter_map(rate).collect();
        queue.par_sort_unstable();
        queue.truncate((share * edges.len() as f64).ceil() as usize);
        let queue = queue.into_iter().map(|(_, edge)| edge);
        let collapsed = collapse_independent(mesh, &mut quadrics, queue, limits);
        quadrics = mesh.vertices().map(|v| quadrics[v as usize]).collect();
        numbers = mesh.vertices().map(|v| numbers[v as usize]).collect();
        mesh.compact();
        // When the cheapest edges are all blocked, look further down the queue.
        if collapsed <= quadrics.len() / 100 {
            if share >= 1.0 {
                break;
            }
            share *= 2.0;
        }
    }
    numbers
}

fn collapse_independent(
    mesh: &mut Manifold,
    quadrics: &mut [Quadric],
    queue: impl Iterator<Item = u32>,
    limits: Decimation,
) -> usize {
    let mut moved = vec![false; quadrics.len()];
    let mut collapsed = 0;
    for edge in queue {
        if !mesh.is_live(edge) || mesh.ends(edge).iter().any(|&end| moved[end as usize]) {
            continue;
        }
        let Some(Collapse { kept, position, .. }) = plan(mesh, quadrics, edge, limits) else {
            continue;
        };
        let longest_edge = limits.longest_edge * quadrics[kept as usize].scale;
        if mesh.can_collapse(edge, kept)
            && keeps_shape(mesh, edge, position, Decimation { longest_edge, ..limits })
            && keeps_blunt(mesh, edge, position, limits.sharpest.cos())
        {
            let [a, b] = mesh.ends(edge).map(|end| quadrics[end as usize]);
            mesh.collapse(edge, kept);
            let kept = kept as usize;
            (mesh.points[kept], quadrics[kept], moved[kept]) = (position, a + b, true);
            collapsed += 1;
            if quadrics.len() - collapsed <= limits.vertices {
                break;
            }
        }
    }
    collapsed
}

struct Collapse {
    kept: u32,
    position: DVec3,
    cost: f64,
}

fn plan(mesh: &Manifold, quadrics: &[Quadric], edge: u32, limits: Decimation) -> Option<Collapse> {
    let [a, b] = mesh.ends(edge);
    if mesh.vector(edge).length() > limits.longest_edge * quadrics[a as usize].scale {
        return None;
    }
    let (at_a, at_b) = (quadrics[a as usize], quadrics[b as usize]);
    let sum = at_a + at_b;
    let prefers_a = || sum.error(mesh.point(a)) <= sum.error(mesh.point(b));
    let keeps_a = at_a.firmness > at_b.firmness || at_a.firmness == at_b.firmness && prefers_a();
    let kept = if keeps_a { a } else { b };
    let position = sum.minimum().filter(|_| sum.firmness == 0).unwrap_or(mesh.point(kept));
    let cost = sum.error(position).max(0.0);
    (cost <= (limits.error * sum.scale).powi(2) * sum.area).then_some(Collapse {
        kept,
        position,
        cost,
    })
}

/// Whether moving both ends of `edge` to `position` leaves sound triangles.
fn keeps_shape(mesh: &Manifold, edge: u32, position: DVec3, limits: Decimation) -> bool {
    const LEAST_COSINE: f64 = 0.5;
    let ends = mesh.ends(edge);
    let fan = || ends.into_iter().flat_map(|end| mesh.outgoing(end));
    let worst =
        fan().map(|half| roundness(mesh.corners(half / 3))).fold(limits.roundness, f64::min);
    fan().filter(|&half| !mesh.ends(next(half)).iter().any(|v| ends.contains(v))).all(|half| {
        let [b, c] = mesh.ends(next(half)).map(|vertex| mesh.point(vertex));
        let (old, new) = ([mesh.point(mesh.from(half)), b, c], [position, b, c]);
        let (before, after) = (area_vector(old), area_vector(new));
        let is_upright = before.dot(after) > LEAST_COSINE * before.length() * after.length();
        (is_upright || roundness(old) < 1e-3)
            && roundness(new) >= worst
            && position.distance(b) <= limits.longest_edge.max(old[0].distance(b))
    })
}

/// Whether, with both ends of `edge` at `position`, the cosine of every bend nearby is at least
/// `least`, or no less than the least there now.
fn keeps_blunt(mesh: &Manifold, edge: u32, position: DVec3, least: f64) -> bool {
    let ends = mesh.ends(edge);
    let moved = |vertex| if ends.contains(&vertex) { position } else { mesh.point(vertex) };
    let normal_after =
        |half: u32| area_vector(mesh.triangle(half / 3).map(moved)).normalize_or_zero();
    let normal_now = |half: u32| mesh.area_vector(half / 3).normalize_or_zero();
    let goes = |half: u32| mesh.halves(edge).any(|gone| gone / 3 == half / 3);
    let across = |half: u32| mesh.twin(half).filter(|_| !mesh.is_sharp(half));
    let across_after = |half: u32| match across(half)? {
        twin if !goes(twin) => Some(twin),
        twin if ends.contains(&mesh.from(twin)) => across(next(twin)),
        twin => across(previous(twin)),
    };
    let fans = || ends.into_iter().flat_map(|end| mesh.outgoing(end));
    let sides = || fans().flat_map(|half| [half, next(half)]);
    let cosine_after = |half| Some(normal_after(half).dot(normal_after(across_after(half)?)));
    let cosine_now = |half| Some(normal_now(half).dot(normal_now(across(half)?)));
    let after = sides().filter(|&half| !goes(half)).filter_map(cosine_after).fold(1.0, f64::min);
    after >= least || sides().filter_map(cosine_now).any(|now| now <= after)
}

/// xᵀAx − 2bᵀx + c: a weighted sum of squared distances from x.
#[derive(Clone, Copy)]
struct Quadric {
    a: DMat3,
    b: DVec3,
    c: f64,
    area: f64,
    /// What the limits are multiplied by here.
    scale: f64,
    /// 0 for a free vertex, 1 on a feature line, 2 where lines end or meet.
    firmness: u8,
}

impl Quadric {
    fn at(mesh: &Manifold, vertex: u32, evenness: f64) -> Self {
        let outer = |v: DVec3| DMat3::from_cols(v * v.x, v * v.y, v * v.z);
        let (point, area) = (mesh.point(vertex), mesh.vertex_area(vertex));
        let mut a = DMat3::IDENTITY * (evenness * area);
        for edge in mesh.outgoing(vertex) {
            let normal = mesh.area_vector(edge / 3);
            a += outer(normal.normalize_or_zero()) * (normal.length() / 3.0);
        }
        let mut features = 0;
        for other in mesh.feature_neighbours(vertex) {
            a += (DMat3::IDENTITY - outer((mesh.point(other) - point).normalize_or_zero())) * area;
            features += 1;
        }
        let firmness = match features {
            0 => 0,
            2 => 1,
            _ => 2,
        };
        Self { a, b: a * point, c: point.dot(a * point), area, scale: 1.0, firmness }
    }

    fn error(&self, x: DVec3) -> f64 {
        x.dot(self.a * x - 2.0 * self.b) + self.c
    }

    fn minimum(&self) -> Option<DVec3> {
        (self.a.determinant() > 1e-14 * self.area.powi(3)).then(|| self.a.inverse() * self.b)
    }
}

impl Add for Quadric {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            a: self.a + other.a,
            b: self.b + other.b,
            c: self.c + other.c,
            area: self.area + other.area,
            scale: self.scale.min(other.scale),
            firmness: self.firmness.max(other.firmness),
        }
    }
}

//! Relaxes a new cage wherever its patches are not safely sound, before it is fitted.
//!
//! Plain smoothing unfolds a pleat, but shrinks a tube to a thread. So each fan of quads is also
//! drawn towards a flat and regular one of its own size, which opens pinched quads and rounds a
//! tube out. (The projection is that of Bouaziz et al., Shape-Up, 2012.)

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DMat2, DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::layout::Fan;
use super::network::Network;
use crate::fit::steps::SAFE;

/// The passes that remove a tangle of a few quads, and those that smooth over one of any size.
pub(super) const BRIEFLY: usize = 24;
pub(super) const AT_ANY_COST: usize = 96;

pub(super) fn untangle(network: &mut Network, passes: usize) {
    /// A tangle that outlasts this many passes is relaxed with one more ring of quads.
    const PASSES_A_RING: usize = 8;
    if network.below(SAFE).next().is_none() {
        return;
    }
    let fans = network.layout.fans();
    for pass in 0..passes {
        let picked = network
            .layout
            .widened(network.layout.corners_of(network.below(SAFE)), pass / PASSES_A_RING);
        let is_picked = |&vertex: &u32| picked[vertex as usize];
        let near = |fan: &&Fan| is_picked(&fan.centre) || fan.ring.iter().any(is_picked);
        let near: Vec<&Fan> = fans.iter().filter(near).collect();
        if near.is_empty() {
            return;
        }
        let mut vertices = network.layout.vertices.clone();
        for _ in 0..2 + pass / 2 {
            relax(&mut vertices, &near, &picked);
        }
        network.place(vertices);
    }
}

fn relax(vertices: &mut [DVec3], fans: &[&Fan], picked: &[bool]) {
    /// The pull of plain smoothing, against 1 for that of the regular fans.
    const SMOOTHING: f64 = 0.2;
    let mut goals = FxHashMap::<u32, (DVec3, f64)>::default();
    let mut draw = |vertex: u32, to: DVec3, weight: f64| {
        if picked[vertex as usize] {
            let goal = goals.entry(vertex).or_default();
            *goal = (goal.0 + weight * to, goal.1 + weight);
        }
    };
    for fan in fans {
        let members = || std::iter::once(fan.centre).chain(fan.ring.iter().copied());
        let points: Vec<_> = members().map(|vertex| vertices[vertex as usize]).collect();
        members().zip(nearest_regular(&points)).for_each(|(vertex, to)| draw(vertex, to, 1.0));
        let middle = match points[1..] {
            [_, _, _] => continue,
            [first, .., last] if fan.ring.len() % 2 == 1 => first.midpoint(last),
            ref ring => ring.iter().sum::<DVec3>() / ring.len() as f64,
        };
        draw(fan.centre, middle, SMOOTHING * points.len() as f64);
    }
    for (vertex, (sum, weight)) in goals {
        vertices[vertex as usize] = sum / weight;
    }
}

/// The flat fan with even angles that is nearest to a centre and its ring, and as large.
fn nearest_regular(points: &[DVec3]) -> impl Iterator<Item = DVec3> + use<> {
    /// How far from conformal the fan may be: this allows quads of 7 by 3.
    const MOST_STRETCH: f64 = 0.4;
    /// In radians: a third of a turn, so that a fan of two quads is not flat.
    const WIDEST_CORNER: f64 = 2.1;
    let (quads, is_closed) = ((points.len() - 1) / 2, points.len() % 2 == 1);
    let (turn, widest) = if is_closed { (TAU, WIDEST_CORNER) } else { (PI, FRAC_PI_2) };
    let angle = (turn / quads as f64).min(widest);
    let on_ring = |n: usize| {
        let radius = if n.is_multiple_of(2) { 1.0 } else { 2.0 * (angle / 2.0).cos() };
        radius * DVec2::from_angle(angle * n as f64 / 2.0)
    };
    let mut ideal: Vec<_> =
        std::iter::once(DVec2::ZERO).chain((0..points.len() - 1).map(on_ring)).collect();
    let middle = ideal.iter().sum::<DVec2>() / ideal.len() as f64;
    ideal.iter_mut().for_each(|place| *place -= middle);
    let centre = points.iter().sum::<DVec3>() / points.len() as f64;

    // The linear map from the ideal fan that fits best has the columns x and y.
    let inverse =
        ideal.iter().map(|&z| DMat2::from_cols(z * z.x, z * z.y)).sum::<DMat2>().inverse();
    let column = |axis: usize| -> DVec3 {
        ideal.iter().zip(points).map(|(&z, point)| (inverse * z)[axis] * (point - centre)).sum()
    };
    let (x, y) = (column(0), column(1));
    let normal = x
        .cross(y)
        .try_normalize()
        .unwrap_or((x + y).normalize_or(DVec3::X).any_orthonormal_vector());
    let conformal = x.midpoint(y.cross(normal));
    let stretch = (x - conformal).clamp_length_max(MOST_STRETCH * conformal.length());
    let (x, y) = (conformal + stretch, normal.cross(conformal - stretch));

    let flat = move |z: &DVec2| z.x * x + z.y * y;
    let wanted: f64 = points.iter().map(|point| point.distance_squared(centre)).sum();
    let found: f64 = ideal.iter().map(|z| flat(z).length_squared()).sum();
    let scale = (wanted / found.max(1e-60)).sqrt();
    ideal.into_iter().map(move |z| centre + scale * flat(&z))
}

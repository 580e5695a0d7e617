//! Smooths a new cage wherever its patches are folded or pleated, before it is fitted.

use glam::DVec3;

use super::network::Network;
use super::soundness::Soundness;
use crate::surface::Side;

pub(super) fn untangle(network: &mut Network, soundness: &mut Soundness) {
    const PASSES: usize = 24;
    /// A tangle that outlasts this many passes is smoothed together with the quads round it.
    const NARROW_PASSES: usize = 6;
    let tethers: Vec<_> = (0..network.fans.len()).map(|v| Tether::new(network, v)).collect();
    for pass in 0..PASSES {
        let (layout, mut picked) = (&network.layout, tangled_vertices(network, soundness));
        if !picked.contains(&true) {
            return;
        }
        if pass >= NARROW_PASSES {
            let near = (0..layout.quads.len()).filter(|&quad| layout.touches(quad, &picked));
            picked = layout.corners_of(near);
        }
        let mut positions = network.unknowns.clone();
        for (vertex, middle) in middles(network, &picked) {
            let Tether { origin, reach } = tethers[vertex];
            positions[vertex] = origin + (middle - origin).clamp_length_max(reach);
        }
        network.place(positions.into_iter());
        soundness.update(network, &picked);
    }
}

fn tangled_vertices(network: &Network, soundness: &Soundness) -> Vec<bool> {
    const UNSOUND: f64 = 0.15;
    /// In radians.
    const PLEATED: f64 = 1.2;
    let unsound = (0..network.patches.len()).filter(|&patch| soundness.of_patch[patch] < UNSOUND);
    let pleats = (0..network.kinks.len()).filter(|&kink| network.kink_angle(kink) > PLEATED);
    let pleated = pleats.flat_map(|kink| network.kinks[kink].sides.map(|s| s.patch as usize));
    network.layout.corners_of(unsound.chain(pleated))
}

/// Each picked vertex, moved part of the way to its neighbours. One on a feature keeps to it.
fn middles(network: &Network, picked: &[bool]) -> Vec<(usize, DVec3)> {
    let mut on_line = vec![Vec::new(); picked.len()];
    for [a, b] in network.features.iter().map(|&side| network.ends(side, 0)) {
        on_line[a as usize].push(b);
        on_line[b as usize].push(a);
    }
    let relaxed = |(vertex, on_line): (usize, Vec<u32>)| {
        let ring = network.fans[vertex].iter().flat_map(|&side| network.ends(side, 1));
        let (ring, share) = if on_line.is_empty() { (ring.collect(), 0.3) } else { (on_line, 0.2) };
        let sum: DVec3 = ring.iter().map(|&other| network.unknowns[other as usize]).sum();
        (vertex, network.unknowns[vertex].lerp(sum / ring.len() as f64, share))
    };
    on_line.into_iter().enumerate().filter(|entry| picked[entry.0]).map(relaxed).collect()
}

/// How far a vertex may go: left alone, smoothing would shrink a spike to nothing.
#[derive(Clone, Copy)]
struct Tether {
    origin: DVec3,
    reach: f64,
}

impl Tether {
    fn new(network: &Network, vertex: usize) -> Self {
        let (origin, fan) = (network.unknowns[vertex], &network.fans[vertex]);
        let length = |&s: &Side| origin.distance(network.unknowns[network.ends(s, 0)[1] as usize]);
        Self { origin, reach: 0.7 * fan.iter().map(length).sum::<f64>() / fan.len() as f64 }
    }
}

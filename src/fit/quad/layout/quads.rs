//! A cage as plain quads: its neighbourhoods, its feature lines, and cutting it finer.

use glam::{DVec2, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::surface::{Model, Side};

/// Quads near the scan, with its topology. A quad's first corner stands for a cell of the guide.
#[derive(Clone, Debug, Default)]
pub(in crate::fit::quad) struct Layout {
    pub vertices: Vec<DVec3>,
    pub quads: Vec<[u32; 4]>,
    pub creases: Vec<[u32; 2]>,
}

/// The quads round a vertex, from one open or sharp edge to the next, or all the way round.
pub(in crate::fit::quad) struct Fan {
    pub centre: u32,
    /// Anticlockwise: a neighbour, the corner across a quad, the next neighbour, and so on. A fan
    /// that is not closed ends with a neighbour.
    pub ring: Vec<u32>,
}

/// The two ends of an edge, whichever way it runs.
pub(super) fn key([a, b]: [u32; 2]) -> [u32; 2] {
    [a.min(b), a.max(b)]
}

impl Layout {
    /// For each vertex, whether it is a corner of any of `quads`.
    pub fn corners_of(&self, quads: impl Iterator<Item = usize>) -> Vec<bool> {
        let mut is_corner = vec![false; self.vertices.len()];
        quads.flat_map(|quad| self.quads[quad]).for_each(|v| is_corner[v as usize] = true);
        is_corner
    }

    /// The quads with a corner that is `picked`.
    pub fn quads_at(&self, picked: &[bool]) -> impl Iterator<Item = usize> {
        (0..self.quads.len()).filter(|&quad| self.quads[quad].iter().any(|&v| picked[v as usize]))
    }

    /// The `picked` vertices, and those within `rings` quads of them.
    pub fn widened(&self, picked: Vec<bool>, rings: usize) -> Vec<bool> {
        (0..rings).fold(picked, |picked, _| self.corners_of(self.quads_at(&picked)))
    }

    /// The corner that is `steps` past the start of a side. Side k of quad q is number 4q + k.
    fn corner(&self, side: usize, steps: usize) -> u32 {
        self.quads[side / 4][(side + steps) % 4]
    }

    /// For each side, the one across it, unless it is open or sharp.
    fn across(&self) -> Vec<Option<u32>> {
        let ends = |side: usize| [0, 1].map(|steps| self.corner(side, steps));
        let creases: FxHashSet<_> = self.creases.iter().map(|&ends| key(ends)).collect();
        let sides = 0..4 * self.quads.len();
        let smooth = sides.clone().filter(|&side| !creases.contains(&key(ends(side))));
        let by_ends: FxHashMap<_, _> = smooth.map(|side| (ends(side), side as u32)).collect();
        sides.map(ends).map(|[a, b]| by_ends.get(&[b, a]).copied()).collect()
    }

    /// The sides that are open or sharp.
    pub fn features(&self) -> Vec<Side> {
        let features = (0u32..).zip(self.across()).filter(|side| side.1.is_none());
        features.map(|(n, _)| Side { patch: n / 4, side: (n % 4) as u8, reversed: false }).collect()
    }

    pub fn fans(&self) -> Vec<Fan> {
        let across = self.across();
        let mut is_seen = vec![false; across.len()];
        let features = (0..across.len()).filter(|&side| across[side].is_none());
        let fan_from = |first: usize| {
            let (mut ring, mut side) = (Vec::new(), first);
            while !std::mem::replace(&mut is_seen[side], true) {
                ring.extend([1, 2].map(|steps| self.corner(side, steps)));
                match across[side / 4 * 4 + (side + 3) % 4] {
                    Some(onward) => side = onward as usize,
                    None => ring.push(self.corner(side, 3)),
                }
            }
            (!ring.is_empty()).then(|| Fan { centre: self.corner(first, 0), ring })
        };
        features.chain(0..across.len()).filter_map(fan_from).collect()
    }

    /// Every quad cut in four, with the vertices on `surface`, which has a patch for each quad.
    pub fn quartered(&self, surface: &Model) -> Self {
        let mut finer = Self { vertices: self.vertices.clone(), ..Self::default() };
        let mut middles = FxHashMap::default();
        for (patch, &quad) in self.quads.iter().enumerate() {
            let net = surface.net(patch);
            let centre = finer.add_vertex(net.position(DVec2::splat(0.5)));
            let on_sides = [0, 1, 2, 3].map(|side| {
                finer.vertices[quad[side] as usize] = net.position(net.shape.on_side(side, 0.0));
                let add = || finer.add_vertex(net.position(net.shape.on_side(side, 0.5)));
                *middles.entry(key([quad[side], quad[(side + 1) % 4]])).or_insert_with(add)
            });
            finer
                .quads
                .extend((0..4).map(|k| [quad[k], on_sides[k], centre, on_sides[(k + 3) % 4]]));
        }
        let halves = |&ends: &[u32; 2]| ends.map(|end| [end, middles[&key(ends)]]);
        finer.creases = self.creases.iter().flat_map(halves).collect();
        finer
    }

    pub(super) fn add_vertex(&mut self, position: DVec3) -> u32 {
        self.vertices.push(position);
        self.vertices.len() as u32 - 1
    }
}

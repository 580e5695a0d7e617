//! Filling tiles. Corners and seams are sampled once, and then copied into the tiles on both sides.

use glam::DVec2;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::levels::{self, Node};
use super::{Tiles, Value};
use crate::surface::{Model, Net, Outline, Seams};

impl<T: Value> Tiles<T> {
    /// Tiles of at most `segments` a side, which are powers of two. `choose` gives the value at a
    /// place of a patch. But for corners, it is told what the coarser levels expect there and the
    /// spacing of its own. A patch whose samples would all be its `bare` value gets none.
    pub fn sampled(
        model: &Model,
        segments: &[usize],
        choose: impl Fn(&Net, DVec2, Option<(T, usize)>) -> T + Sync,
        bare: impl Fn(usize) -> T + Sync,
    ) -> Self {
        let seams = &Seams::find(model);
        let mut sampler = Sampler { model, seams, segments, choose, edges: Vec::new() };
        let corners = sampler.corners();
        let edges =
            (0..seams.edge_count()).into_par_iter().map(|edge| sampler.edge(edge, &corners));
        sampler.edges = edges.collect();
        let each =
            (0..segments.len()).into_par_iter().map(|patch| sampler.tile(patch, bare(patch)));
        let mut tiles = Self::default();
        for (patch, samples) in model.patches().iter().zip(each.collect::<Vec<_>>()) {
            tiles.push(patch.shape().outline(), &samples);
        }
        tiles
    }
}

struct Sampler<'a, T, F> {
    model: &'a Model,
    seams: &'a Seams,
    segments: &'a [usize],
    choose: F,
    /// The samples of each edge, as many as its coarsest patch has.
    edges: Vec<Vec<T>>,
}

impl<T: Value, F: Fn(&Net, DVec2, Option<(T, usize)>) -> T + Sync> Sampler<'_, T, F> {
    /// The value at each corner, by its control point.
    fn corners(&self) -> FxHashMap<u32, T> {
        let mut owners = FxHashMap::default();
        for (index, patch) in self.model.patches().iter().enumerate() {
            for (places, &at) in patch.shape().sides().iter().zip(patch.shape().corners()) {
                owners.entry(self.seams.welded(patch.indices()[places[0]])).or_insert((index, at));
            }
        }
        let value = |(point, (patch, at))| (point, (self.choose)(&self.model.net(patch), at, None));
        owners.into_par_iter().map(value).collect()
    }

    fn edge(&self, edge: usize, corners: &FxHashMap<u32, T>) -> Vec<T> {
        let (sides, [first, .., last]) = (self.seams.sides(edge), self.seams.points(edge));
        let segments = sides.iter().map(|side| self.segments[side.patch as usize]).min();
        let n = segments.filter(|_| !self.seams.is_collapsed(edge)).unwrap_or(1);
        let net = self.model.net(sides[0].patch as usize);
        refined(&[corners[&first], corners[&last]], n, |place, expected, step| {
            let at = net.shape.on_side(sides[0].side.into(), place as f64 / n as f64);
            (self.choose)(&net, at, Some((expected, step)))
        })
    }

    fn tile(&self, patch: usize, bare: T) -> Vec<T> {
        let (net, n) = (self.model.net(patch), self.segments[patch]);
        let outline = net.shape.outline();
        let mut samples = self.border(patch, outline);
        let is_inside = |[i, j]: [usize; 2]| {
            i > 0 && j > 0 && i < n && j + outline.narrowing() as usize * i < n
        };
        for step in levels::steps(n) {
            levels::level(outline, n, step, |node, at| {
                if is_inside(at) {
                    let at = DVec2::from(at.map(|k| k as f64)) / n as f64;
                    samples[node.place] =
                        (self.choose)(&net, at, Some((node.expected(&samples), step)));
                }
            });
        }
        let samples = coarsest(outline, samples);
        let is_bare = samples.len() == 4 && levels::corners(outline, 1).all(|k| samples[k] == bare);
        if is_bare { Vec::new() } else { samples }
    }

    /// A tile with only its sides filled in.
    fn border(&self, patch: usize, outline: Outline) -> Vec<T> {
        let n = self.segments[patch];
        let mut samples = vec![T::default(); (n + 1) * (n + 1)];
        let corners = Vec::from_iter(levels::corners(outline, n));
        for (side, &from) in corners.iter().enumerate() {
            let (edge, is_reversed) = self.seams.edge_of(patch, side);
            let to = corners[(side + 1) % corners.len()];
            let (from, to) = if is_reversed { (to, from) } else { (from, to) };
            let line = refined(&self.edges[edge], n, |_, expected, _| expected);
            for (k, value) in line.into_iter().enumerate() {
                samples[(from * (n - k) + to * k) / n] = value;
            }
        }
        samples
    }
}

/// A line of samples with `n` segments. `choose` gives each new one, from its place, the value
/// expected there, and the spacing of its level.
fn refined<T: Value>(coarse: &[T], n: usize, choose: impl Fn(usize, T, usize) -> T) -> Vec<T> {
    let stride = n / (coarse.len() - 1);
    let mut line = Vec::from_iter((0..=n).map(|place| coarse[place / stride]));
    for step in levels::steps(stride) {
        for place in (step..n).step_by(2 * step) {
            line[place] = choose(place, Node::midway(place, step).expected(&line), step);
        }
    }
    line
}

/// The tile without its finest levels, where they are just what the coarser ones expect.
fn coarsest<T: Value>(outline: Outline, mut samples: Vec<T>) -> Vec<T> {
    while let n @ 2.. = samples.len().isqrt() - 1 {
        let mut adds_detail = false;
        levels::level(outline, n, 1, |node, _| {
            adds_detail |= samples[node.place] != node.expected(&samples);
        });
        if adds_detail {
            break;
        }
        samples = samples
            .chunks(n + 1)
            .step_by(2)
            .flat_map(|row| row.iter().step_by(2))
            .copied()
            .collect();
    }
    samples
}

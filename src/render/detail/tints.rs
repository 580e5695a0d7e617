//! The paint of merged patches: for each corner and round of the hierarchy, the mean colour of all
//! that the corner stands in for. Where colours differ much, merging waits until it cannot be seen.
//!
//! A corner that never stands in for another has nothing in the table. Any other has a word with
//! the first round in which it does and the number of later ones, and then a word for each round:
//! sRGB, and in the top byte how much of the patches' own paint that replaces.

use glam::Vec4;
use rayon::prelude::*;

use super::STEP;
use super::corners::Corners;
use crate::surface::colour::{from_light, to_light, to_vector};
use crate::surface::{Model, Outline, Paint};

/// The longest slide in tolerances, whatever the colours: a pixel and a half by default.
const SHORTEST_STEP: f32 = 3.0;

/// The standard deviation of sRGB values, out of 255, that may be blurred over a whole [`STEP`].
/// At 4, a million patches in a photograph's colours take a third longer than plain ones. At 8,
/// the photograph's edges are ragged.
const UNSEEN: f32 = 6.0;

/// Sums over an area.
#[derive(Clone, Copy, Default)]
struct Moments {
    /// Of the light, and then the area itself.
    light: Vec4,
    /// Of the sRGB values, and then of the mean of their squares.
    values: Vec4,
}

impl Moments {
    fn plus(self, other: Self, weight: f32) -> Self {
        Self {
            light: self.light + weight * other.light,
            values: self.values + weight * other.values,
        }
    }

    fn of(sample: [u8; 3]) -> Self {
        let values = to_vector(sample);
        Self {
            light: to_light(sample).extend(1.0),
            values: values.extend(values.length_squared() / 3.0),
        }
    }

    fn deviation(&self) -> f32 {
        let mean = self.values / self.light.w.max(f32::MIN_POSITIVE);
        (mean.w - mean.truncate().length_squared() / 3.0).max(0.0).sqrt()
    }
}

/// The corners' colours while the hierarchy is built.
pub(super) struct Tints {
    /// Of what each corner stands in for so far.
    moments: Vec<Moments>,
    own_areas: Vec<f32>,
    /// The corners that stand in for others, and have no stand-in yet.
    growing: Vec<u32>,
    has_grown: Vec<bool>,
    /// For each round so far, those corners with their words.
    rounds: Vec<Vec<[u32; 2]>>,
}

impl Tints {
    pub fn new(model: &Model, paint: &Paint, corners: &Corners) -> Self {
        const BATCH: usize = 1 << 16;
        let (count, patches) = (corners.positions.len(), &corners.of_patches);
        let (mut moments, mut batch) = (vec![Moments::default(); count], Vec::new());
        for first in (0..patches.len()).step_by(BATCH) {
            let range = (first..patches.len().min(first + BATCH)).into_par_iter();
            range.map(|patch| near_corners(model, paint, patch)).collect_into_vec(&mut batch);
            for (polygon, shares) in patches[first..].iter().zip(&batch) {
                let [a, b, c, d] = polygon.map(|corner| corners.positions[corner as usize]);
                let area = (c - a).cross(d - b).length().max(1e-20);
                for (&corner, &share) in polygon.iter().zip(shares) {
                    moments[corner as usize] = moments[corner as usize].plus(share, area);
                }
            }
        }
        let (own_areas, has_grown) =
            (moments.iter().map(|m| m.light.w).collect(), vec![false; count]);
        Self { moments, own_areas, growing: Vec::new(), has_grown, rounds: Vec::new() }
    }

    /// The longest slide from `child` to `parent`, in tolerances.
    pub fn step(&self, child: u32, parent: u32) -> f32 {
        let both = self.moments[child as usize].plus(self.moments[parent as usize], 1.0);
        (STEP * UNSEEN / both.deviation()).clamp(SHORTEST_STEP, STEP)
    }

    pub fn merge(&mut self, child: u32, parent: u32) {
        let (from, to) = (self.moments[child as usize], parent as usize);
        self.moments[to] = self.moments[to].plus(from, 1.0);
        if self.moments[to].light.w > 0.0 && !std::mem::replace(&mut self.has_grown[to], true) {
            self.growing.push(parent);
        }
    }

    pub fn end_round(&mut self, is_root: impl Fn(u32) -> bool) {
        self.growing.retain(|&corner| is_root(corner));
        let word = |&corner: &u32| {
            let light = self.moments[corner as usize].light;
            let [red, green, blue] = from_light(light.truncate() / light.w);
            // A small patch that merges into a large one hardly stretches its paint.
            let gained = 1.0 - self.own_areas[corner as usize] / light.w;
            [corner, u32::from_le_bytes([red, green, blue, (2.0 * 255.0 * gained) as u8])]
        };
        self.rounds.push(self.growing.par_iter().map(word).collect());
    }

    /// Where each corner's words start, and the table. Those with none start at a zero.
    pub fn finish(self) -> (Vec<u32>, Vec<u32>) {
        let mut counts = vec![0; self.moments.len()];
        self.rounds.iter().flatten().for_each(|&[corner, _]| counts[corner as usize] += 1);
        let (mut starts, mut words) = (vec![0; counts.len()], vec![0]);
        for (round, entries) in (0..).zip(&self.rounds) {
            for &[corner, word] in entries {
                let (start, count) = (&mut starts[corner as usize], counts[corner as usize]);
                if *start == 0 {
                    *start = words.len() as u32;
                    words.push(round | count << 16);
                    words.resize(words.len() + count as usize, 0);
                }
                let first = words[*start as usize] & 0xffff;
                words[(*start + 1 + round - first) as usize] = word;
            }
        }
        (starts, words)
    }
}

/// A patch's samples, shared among its corners by nearness. The areas add up to 1.
fn near_corners(model: &Model, paint: &Paint, patch: usize) -> [Moments; 4] {
    let (cells, outline) = (paint.segments(patch), model.patches()[patch].shape().outline());
    let mut shares = [Moments::default(); 4];
    if cells == 0 {
        return shares;
    }
    for [i, j] in outline.nodes(cells) {
        let sample = Moments::of(paint.samples(patch)[(i * (cells + 1) + j) as usize]);
        let [u, v] = [i, j].map(|k| k as f32 / cells as f32);
        let (weights, sides) = match outline {
            Outline::Quad => {
                let weights = [(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v];
                (weights, [i, j, cells - i, cells - j])
            }
            Outline::Triangle => ([1.0 - u - v, u, v, 0.0], [i, j, cells - i - j, 1]),
        };
        // A sample on a side is shared with the patch beyond it.
        let own: f32 = sides.map(|away| if away == 0 { 0.5 } else { 1.0 }).iter().product();
        for (share, weight) in shares.iter_mut().zip(weights) {
            *share = share.plus(sample, own * weight);
        }
    }
    let area: f32 = shares.iter().map(|share| share.light.w).sum();
    shares.map(|share| Moments::default().plus(share, area.recip()))
}

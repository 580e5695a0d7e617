//! Samples a scan's colours on each patch, about as closely as the scan has them.
//!
//! Corners and seams are sampled once, and then copied into the tiles on both sides.

use glam::{DVec2, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{probe, spread};
use crate::scan::{Colours, median};
use crate::surface::colour::{PLAIN, from_vector, to_vector};
use crate::surface::levels::{self, Node};
use crate::surface::{Model, Net, Outline, Paint, Seams};

/// The widest spacing, as a share of the diagonal. A coarse scan's colours bend at its edges, and
/// samples that turn out to add nothing are dropped again.
const WIDEST: f64 = 1.0 / 256.0;
/// The spacing where flat colours meet at a sharp border.
const AT_BORDERS: f64 = 1.0 / 600.0;
/// A tile may be this much coarser than the scan, before it is made twice as fine.
const SLACK: f64 = 1.3;

/// The paint, and a note if `most_samples` held it back.
pub(super) fn paint(
    model: &Model,
    colours: &Colours,
    diagonal: f64,
    most_samples: usize,
) -> (Paint, Option<String>) {
    let patches = || (0..model.patches().len()).into_par_iter();
    let wanted: Vec<f64> =
        patches().map(|patch| wanted_segments(&model.net(patch), colours, diagonal)).collect();
    let (segments, coarsening) = within_limit(&wanted, most_samples);
    let seams = Seams::find(model);
    let mut painter = Painter { model, colours, seams: &seams, segments, edges: Vec::new() };
    let corners = painter.corners();
    let edges = (0..seams.edge_count()).into_par_iter().map(|edge| painter.edge(edge, &corners));
    painter.edges = edges.collect();

    let mut paint = Paint::default();
    let tiles: Vec<_> = patches().map(|patch| painter.tile(patch)).collect();
    for (patch, samples) in model.patches().iter().zip(tiles) {
        paint.push(patch.shape().outline(), &samples);
    }
    let note = (coarsening > 1.5).then(|| {
        format!("the colours are {coarsening:.1} times as coarse as the scan's, to save memory")
    });
    (paint, note)
}

fn wanted_segments(net: &Net, colours: &Colours, diagonal: f64) -> f64 {
    let spacing = match median(spread(net).map(|[at, normal]| colours.spacing(at, normal))) {
        0.0 => AT_BORDERS * diagonal,
        spacing => spacing.min(WIDEST * diagonal),
    };
    let middle = net.sample(net.shape.centre());
    let sides = [middle.du.length(), middle.dv.length()];
    // Along a long, thin patch the samples may be twice as far apart as across it.
    (sides[0] * sides[1]).sqrt().max(sides[0].max(sides[1]) / 2.0) / spacing
}

/// The segments of each tile, and how much coarser than wanted they had to be.
fn within_limit(wanted: &[f64], most_samples: usize) -> (Vec<usize>, f64) {
    let mut coarsening = 1.0;
    loop {
        let segments = |wanted: &f64| {
            let least = (wanted / SLACK / coarsening).ceil().min(Paint::MOST_SEGMENTS.into());
            (least as usize).next_power_of_two()
        };
        let segments = Vec::from_iter(wanted.iter().map(segments));
        let samples: usize = segments.iter().map(|n| (n + 1) * (n + 1)).sum();
        if samples <= most_samples.max(4 * wanted.len()) || coarsening > 1e9 {
            return (segments, coarsening);
        }
        coarsening *= 1.1;
    }
}

struct Painter<'a> {
    model: &'a Model,
    colours: &'a Colours<'a>,
    seams: &'a Seams,
    segments: Vec<usize>,
    /// The samples of each edge, as many as its coarsest patch has.
    edges: Vec<Vec<[u8; 3]>>,
}

impl Painter<'_> {
    #[inline]
    fn colour(&self, net: &Net, at: DVec2) -> Vec3 {
        let [point, normal] = probe(net, at);
        self.colours.at(point, normal)
    }

    /// The colour at each corner, by its control point.
    fn corners(&self) -> FxHashMap<u32, [u8; 3]> {
        let mut owners = FxHashMap::default();
        for (index, patch) in self.model.patches().iter().enumerate() {
            for (places, &at) in patch.shape().sides().iter().zip(patch.shape().corners()) {
                owners.entry(self.seams.welded(patch.indices()[places[0]])).or_insert((index, at));
            }
        }
        let colour =
            |(point, (patch, at))| (point, from_vector(self.colour(&self.model.net(patch), at)));
        owners.into_par_iter().map(colour).collect()
    }

    fn edge(&self, edge: usize, corners: &FxHashMap<u32, [u8; 3]>) -> Vec<[u8; 3]> {
        let (sides, [first, .., last]) = (self.seams.sides(edge), self.seams.points(edge));
        let segments = sides.iter().map(|side| self.segments[side.patch as usize]).min();
        let n = segments.filter(|_| !self.seams.is_collapsed(edge)).unwrap_or(1);
        let net = self.model.net(sides[0].patch as usize);
        refined(&[corners[&first], corners[&last]], n, |place, expected, step| {
            let at = net.shape.on_side(sides[0].side.into(), place as f64 / n as f64);
            round(self.colour(&net, at), expected, step)
        })
    }

    /// No samples, if they would all be the colour that the patch has without them.
    fn tile(&self, patch: usize) -> Vec<[u8; 3]> {
        let (net, n) = (self.model.net(patch), self.segments[patch]);
        let outline = net.shape.outline();
        let mut samples = self.border(patch, outline);
        let is_inside = |[i, j]: [usize; 2]| {
            i > 0 && j > 0 && i < n && j + outline.narrowing() as usize * i < n
        };
        for step in levels::steps(n) {
            levels::level(outline, n, step, |node, at| {
                if is_inside(at) {
                    let wanted = self.colour(&net, DVec2::from(at.map(|k| k as f64)) / n as f64);
                    samples[node.place] = round(wanted, node.expected(&samples), step);
                }
            });
        }
        let samples = coarsest(outline, samples);
        let bare = self.model.colour(patch, 0.0, 0.0).unwrap_or(PLAIN);
        let is_bare = samples.len() == 4 && levels::corners(outline, 1).all(|k| samples[k] == bare);
        if is_bare { Vec::new() } else { samples }
    }

    /// A tile with only its sides filled in.
    fn border(&self, patch: usize, outline: Outline) -> Vec<[u8; 3]> {
        let n = self.segments[patch];
        let mut samples = vec![[0; 3]; (n + 1) * (n + 1)];
        let corners = Vec::from_iter(levels::corners(outline, n));
        for (side, &from) in corners.iter().enumerate() {
            let (edge, is_reversed) = self.seams.edge_of(patch, side);
            let to = corners[(side + 1) % corners.len()];
            let (from, to) = if is_reversed { (to, from) } else { (from, to) };
            let line = refined(&self.edges[edge], n, |_, expected, _| expected);
            for (k, colour) in line.into_iter().enumerate() {
                samples[(from * (n - k) + to * k) / n] = colour;
            }
        }
        samples
    }
}

/// A line of samples with `n` segments. `choose` gives each new one, from its place, the colour
/// expected there, and the spacing of its level.
fn refined(
    coarse: &[[u8; 3]],
    n: usize,
    choose: impl Fn(usize, [u8; 3], usize) -> [u8; 3],
) -> Vec<[u8; 3]> {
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
fn coarsest(outline: Outline, mut samples: Vec<[u8; 3]>) -> Vec<[u8; 3]> {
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

/// The steps of brightness and of tint at the finest level. On a photograph of skin the mean error
/// is then 1.2 in 255, in a fifth of a byte a sample; at twice these, blotches start to show.
const STEPS: [f32; 2] = [6.0, 10.0];

/// A difference rounds up only past 1 less this. Under a half, it makes zeros of most noise.
const ROUNDING: f32 = 0.4;

/// The colour to store for `wanted`, in few bytes: its difference from what the coarser levels
/// expect is rounded, in brightness and two tints. Each level corrects those before it, so errors
/// do not add up. Samples that are a larger `spacing` apart tint a wide area, and are rounded less.
#[inline]
fn round(wanted: Vec3, expected: [u8; 3], spacing: usize) -> [u8; 3] {
    let [brightness, tint] = STEPS.map(|step| (step / (spacing as f32).sqrt()).round().max(2.0));
    let round = |x: f32, step: f32| step * (x.abs() / step + ROUNDING).floor().copysign(x);
    let off = wanted - to_vector(expected);
    let tints = Vec3::new(round(off.x - off.y, tint), 0.0, round(off.z - off.y, tint));
    let grey = round((off - tints).dot(Vec3::new(0.3, 0.5, 0.2)), brightness);
    from_vector(to_vector(expected) + tints + grey)
}

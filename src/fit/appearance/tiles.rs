//! Samples a scan's colours on each patch, about as closely as the scan has them.

use glam::Vec3;
use rayon::prelude::*;

use super::{probe, spread};
use crate::scan::{Colours, median};
use crate::surface::colour::{PLAIN, from_vector, to_vector};
use crate::surface::{Model, Net, Paint};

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
    let patches = (0..model.patches().len()).into_par_iter();
    let wanted: Vec<f64> =
        patches.map(|patch| wanted_segments(&model.net(patch), colours, diagonal)).collect();
    let (segments, coarsening) = within_limit(&wanted, most_samples);
    let colour = |net: &Net, at, guess: Option<_>| {
        let [point, normal] = probe(net, at);
        let wanted = colours.at(point, normal);
        guess.map_or(from_vector(wanted), |(expected, spacing)| round(wanted, expected, spacing))
    };
    let bare = |patch| model.colour(patch, 0.0, 0.0).unwrap_or(PLAIN);
    let paint = Paint::sampled(model, &segments, colour, bare);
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

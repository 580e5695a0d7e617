//! The signed distance to a slice's contours, on a grid of pixels.
//!
//! Pixels beside a contour learn their nearest side directly. Two sweeps then hand sides on from
//! neighbour to neighbour, which is exact near the contours and very close elsewhere.

use glam::DVec2;

type Side = [DVec2; 2];

/// Distances in pixels, positive inside, in rows of `size[0]`. The sides are in pixels too, and
/// keep at least one clear of the image's edge.
pub(super) fn signed_distances(sides: &[Side], size: [usize; 2]) -> Vec<f32> {
    let [columns, rows] = size;
    let mut image = Nearest { sides, columns, pixels: vec![(f64::INFINITY, None); columns * rows] };
    for (index, &[a, b]) in sides.iter().enumerate() {
        let steps = a.distance(b).ceil().max(1.0);
        for step in 0..=steps as usize {
            let on_side = a.lerp(b, step as f64 / steps);
            let pixel = on_side.y as usize * columns + on_side.x as usize;
            [0, 1, columns, columns + 1].into_iter().for_each(|to| image.offer(pixel + to, index));
        }
    }
    let reach = [1, columns - 1, columns, columns + 1];
    for pixel in 0..columns * rows {
        reach
            .iter()
            .filter_map(|&by| pixel.checked_sub(by))
            .for_each(|from| image.inherit(pixel, from));
    }
    for pixel in (0..columns * rows).rev() {
        reach.iter().for_each(|&by| image.inherit(pixel, pixel + by));
    }
    let signed = |(&(squared, _), inside): (&(f64, _), bool)| {
        (squared.sqrt() * if inside { 1.0 } else { -1.0 }) as f32
    };
    image.pixels.iter().zip(fill(sides, size)).map(signed).collect()
}

struct Nearest<'a> {
    sides: &'a [Side],
    columns: usize,
    /// The squared distance to the nearest side so far, and its index.
    pixels: Vec<(f64, Option<usize>)>,
}

impl Nearest<'_> {
    fn offer(&mut self, pixel: usize, side: usize) {
        let [a, b] = self.sides[side];
        let point = DVec2::new((pixel % self.columns) as f64, (pixel / self.columns) as f64);
        let t = ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
        let squared = point.distance_squared(a.lerp(b, t));
        if squared < self.pixels[pixel].0 {
            self.pixels[pixel] = (squared, Some(side));
        }
    }

    fn inherit(&mut self, pixel: usize, from: usize) {
        let theirs = self.pixels.get(from).and_then(|&(_, side)| side);
        if let Some(side) = theirs.filter(|_| theirs != self.pixels[pixel].1) {
            self.offer(pixel, side);
        }
    }
}

/// The even-odd rule: each side flips the pixels to its right.
fn fill(sides: &[Side], [columns, rows]: [usize; 2]) -> Vec<bool> {
    let mut inside = vec![false; columns * rows];
    for &[a, b] in sides {
        for row in a.y.min(b.y).ceil() as usize..a.y.max(b.y).ceil() as usize {
            let x = a.x + (b.x - a.x) * (row as f64 - a.y) / (b.y - a.y);
            inside[row * columns + x.ceil() as usize] ^= true;
        }
    }
    for pixel in 1..inside.len() {
        inside[pixel] ^= inside[pixel - 1];
    }
    inside
}

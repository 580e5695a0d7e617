//! The boundaries of the ink in a bitmap, followed along the edges of its pixels.

use glam::{DVec2, I64Vec2};

use super::Contour;

impl Contour {
    /// The boundaries of the pixels (x, y) that are ink, holes included, as the midpoints of
    /// their pixel edges. Pixel corners lie on integers, and pixels that touch at a corner are
    /// joined. With y down, outer boundaries run clockwise and holes anticlockwise.
    pub fn of_bitmap(
        width: usize,
        height: usize,
        is_ink: impl Fn(usize, usize) -> bool,
    ) -> Vec<Self> {
        Self::of_levels(width, height, |x, y| if is_ink(x, y) { 1.0 } else { -1.0 })
    }

    /// The same for ink where `level` is positive, with each point moved to where the level,
    /// interpolated between the two pixels, is zero.
    pub(crate) fn of_levels(
        width: usize,
        height: usize,
        level: impl Fn(usize, usize) -> f64,
    ) -> Vec<Self> {
        let level = |pixel: I64Vec2| {
            let (x, y) = (pixel.x as usize, pixel.y as usize);
            (x < width && y < height).then(|| level(x, y))
        };
        let mut is_top_followed = vec![false; width * height];
        let mut contours = Vec::new();
        for index in 0..width * height {
            let pixel = I64Vec2::new((index % width) as i64, (index / width) as i64);
            if is_ink(level(pixel)) && !is_ink(level(pixel - I64Vec2::Y)) && !is_top_followed[index]
            {
                let points = follow(pixel, level, |pixel| {
                    is_top_followed[pixel.y as usize * width + pixel.x as usize] = true;
                });
                contours.push(Self::measured(points, true, 1.0));
            }
        }
        contours
    }
}

fn is_ink(level: Option<f64>) -> bool {
    level.is_some_and(|level| level > 0.0)
}

/// Walks once around the boundary that runs along the top of pixel `start`.
fn follow(
    start: I64Vec2,
    level: impl Fn(I64Vec2) -> Option<f64>,
    mut on_top_edge: impl FnMut(I64Vec2),
) -> Vec<DVec2> {
    let (mut pixel, mut outwards) = (start, I64Vec2::NEG_Y);
    let mut points = Vec::new();
    loop {
        if outwards == I64Vec2::NEG_Y {
            on_top_edge(pixel);
        }
        let share = match (level(pixel), level(pixel + outwards)) {
            // Short of the centres, where two edges' points could coincide.
            (Some(inside), Some(outside)) => (inside / (inside - outside)).clamp(0.01, 0.99),
            _ => 0.5,
        };
        points.push(pixel.as_dvec2() + 0.5 + share * outwards.as_dvec2());
        let ahead = outwards.perp();
        if is_ink(level(pixel + ahead + outwards)) {
            (pixel, outwards) = (pixel + ahead + outwards, -ahead);
        } else if is_ink(level(pixel + ahead)) {
            pixel += ahead;
        } else {
            outwards = ahead;
        }
        if (pixel, outwards) == (start, I64Vec2::NEG_Y) {
            return points;
        }
    }
}

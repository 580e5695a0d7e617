//! One picture that holds the tiles of many patches, each with a copy of its rim around it so that
//! a filter does not mix in its neighbour.

use glam::{DVec2, UVec2, Vec2};

use crate::scan::{Texture, Wrap};
use crate::surface::Attributes;
use crate::surface::colour::PLAIN;

pub(super) struct Atlas {
    /// For each patch, the pixel of its first sample and the segments of its tile.
    places: Vec<(UVec2, u32)>,
    pub picture: Texture,
}

impl Atlas {
    /// Lays the tiles on shelves, the largest first. A patch with none gets one of its part's colour.
    pub fn new(attributes: &Attributes, patches: impl Iterator<Item = usize>) -> Self {
        let segments =
            |patch| attributes.paint.as_ref().map_or(0, |paint| paint.segments(patch)).max(1);
        let mut patches = Vec::from_iter(patches);
        let mut places = vec![(UVec2::ZERO, 0); patches.last().map_or(0, |last| last + 1)];
        patches.sort_by_key(|&patch| std::cmp::Reverse(segments(patch)));
        let sides = patches.iter().map(|&patch| segments(patch) + 3);
        let area: u64 = sides.clone().map(|side| u64::from(side).pow(2)).sum();
        let width = sides.clone().fold(area.isqrt() as u32, u32::max);
        let (mut next, mut height) = (UVec2::ZERO, 0);
        for (&patch, side) in patches.iter().zip(sides) {
            if next.x + side > width {
                next = UVec2::new(0, height);
            }
            places[patch] = (next + 1, side - 3);
            (next.x, height) = (next.x + side, height.max(next.y + side));
        }

        let mut pixels = vec![PLAIN; width as usize * height as usize];
        for patch in patches {
            let (first, n) = places[patch];
            for (i, j) in (0..n + 3).flat_map(|j| (0..n + 3).map(move |i| (i, j))) {
                let at = (UVec2::new(i, j).as_dvec2() - 1.0) / f64::from(n);
                let pixel =
                    (first.y + j - 1) as usize * width as usize + (first.x + i - 1) as usize;
                pixels[pixel] = attributes.colour(patch, at).unwrap_or(PLAIN);
            }
        }
        Self {
            places,
            picture: Texture { size: [width, height], texels: pixels, wrap: [Wrap::Clamp; 2] },
        }
    }

    /// Samples lie on the middles of pixels, so a bilinear filter gives the model's own colours.
    #[inline]
    pub fn coordinates(&self, patch: usize, at: DVec2) -> Vec2 {
        let (first, segments) = self.places[patch];
        ((first.as_dvec2() + 0.5 + f64::from(segments) * at) / self.picture.extent().as_dvec2())
            .as_vec2()
    }
}

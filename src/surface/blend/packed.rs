//! A blend in single precision, as the vector code and `shaders/blend.wgsl` read it.
//!
//! A record is a list of texels. Each holds a vector, and a fourth number.
//!
//! | texels | vectors | fourth numbers |
//! |---|---|---|
//! | 1 | the numbers of fans and of shifted rows | |
//! | 6 for each fan | the quadric | its flags, then the chart's weights |
//! | 3 more if it is sharp | the cone | |
//! | 5 more if it has a rim | the curve's three steps; the fan's own terms in t and t² there | |
//! | 2 for each row | the two moves | its flags |

use glam::DVec3;

use super::bounds::along;
use super::{Blend, Blended, Corner, REVERSED, place_from};
use crate::surface::Turn;

pub(crate) type Texel = [f32; 4];

/// The bits of a fan's or a row's flags, which are stored as the value of a float.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Flag {
    /// The corner is at u = 1.
    FarU = 1,
    /// The corner is at v = 1.
    FarV = 2,
    /// The row or the rim runs along v.
    AlongV = 4,
    Polar = 8,
    Sharp = 16,
    Rim = 32,
}

impl Flag {
    /// The names that shaders know them by.
    pub const NAMED: [(&str, Self); 6] = [
        ("BLEND_FAR_U", Self::FarU),
        ("BLEND_FAR_V", Self::FarV),
        ("BLEND_ALONG_V", Self::AlongV),
        ("BLEND_POLAR", Self::Polar),
        ("BLEND_SHARP", Self::Sharp),
        ("BLEND_RIM", Self::Rim),
    ];

    #[inline(always)]
    pub fn is_in(self, flags: f32) -> bool {
        flags as u32 & self as u32 != 0
    }

    fn when(self, is_set: bool) -> u8 {
        self as u8 * u8::from(is_set)
    }
}

impl Blend {
    /// The length of the record.
    pub fn texel_count(&self) -> usize {
        let has_rim = |corner: &&Corner| matches!(corner, Corner::Fan { rim: Some(_), .. });
        1 + self.vector_count() + 5 * self.0.iter().filter(has_rim).count()
    }
}

impl Blended<'_> {
    /// Adds the record to `out`. `point` gives the net as it is before the `turn`, and all lengths are multiplied by `scale`.
    #[inline(always)]
    pub(crate) fn pack(
        &self,
        point: impl Fn(usize) -> DVec3,
        scale: f64,
        turn: Turn,
        out: &mut Vec<Texel>,
    ) {
        let texel =
            |vector: DVec3, fourth: f64| Texel::from((scale * vector).extend(fourth).as_vec4());
        let place = |k: usize, axis: usize| {
            let [u, v] = REVERSED[k];
            let v = v != (turn == Turn::VReversed);
            Flag::FarU.when(u) + Flag::FarV.when(v) + Flag::AlongV.when(axis == 1)
        };
        let (header, mut counts) = (out.len(), [0.0; 4]);
        out.push(counts);
        for (k, corner, vectors) in self.blend.corners() {
            let Corner::Fan { chart, is_sharp, rim } = *corner else { continue };
            let flags = place(k, rim.unwrap_or(0).into())
                + Flag::Polar.when(chart.is_polar)
                + Flag::Sharp.when(is_sharp)
                + Flag::Rim.when(rim.is_some());
            let (q, [a, b, c, d]) = (&self.vectors[vectors], chart.weights);
            out.extend([
                texel(q[0] + point(place_from(k, 0, 0, 0)), flags.into()),
                texel(q[1], a),
                texel(q[2], b),
                texel(q[3], c),
                texel(q[4], d),
                texel(q[5], 0.0),
            ]);
            if is_sharp {
                out.extend([6, 7, 8].map(|n| texel(q[n], 0.0)));
            }
            if let Some(axis) = rim.map(usize::from) {
                let [a, b, c, d] = [0, 1, 2, 3].map(|i| point(place_from(k, axis, i, 0)));
                let [linear, square] = along(chart.spoke(axis), &std::array::from_fn(|n| q[n]));
                out.extend([b - a, c - b, d - c, linear, square].map(|term| texel(term, 0.0)));
            }
            counts[0] += 1.0;
        }
        for (k, corner, vectors) in self.blend.corners() {
            let Corner::Regular { shifts } = *corner else { continue };
            // The second pair of moves is along v; so is the first, if there is none along u.
            for (n, &[first, second]) in self.vectors[vectors].as_chunks().0.iter().enumerate() {
                let flags = place(k, n + usize::from(!shifts[0]));
                out.extend([texel(first, flags.into()), texel(second, 0.0)]);
                counts[1] += 1.0;
            }
        }
        out[header] = counts;
    }
}

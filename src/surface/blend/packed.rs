//! A blend in single precision, as the vector code and `shaders/blend.wgsl` read it.
//!
//! A record is a list of texels. Each holds a vector, and a fourth number.
//!
//! | texels | vectors | fourth numbers |
//! |---|---|---|
//! | 1 | the numbers of fans and of mends | |
//! | 6 for each fan | the quadric | its flags, then the chart's weights |
//! | 3 more if it is sharp | the cone | |
//! | 5 more if it has a rim | the curve's three steps; the fan's own terms in t and t² there | |
//! | 2 for each mend | the two moves | its flags |

use glam::DVec3;

use super::bounds::along;
use super::{Blended, Corner, REVERSED, place_from};

pub(crate) type Texel = [f32; 4];

/// The bits of a fan's or a mend's flags, which are stored as the value of a float.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Flag {
    /// The corner is at u = 1.
    FarU = 1,
    /// The corner is at v = 1.
    FarV = 2,
    /// The mend or the rim runs along v.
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

    fn when(self, is_set: bool) -> f64 {
        f64::from(self as u32 * u32::from(is_set))
    }
}

impl Blended<'_> {
    /// The length of the longest record.
    pub(crate) const MOST_TEXELS: usize = 1 + 4 * (6 + 3 + 5);

    /// Appends the record of the patch whose net is `points`, with all lengths times `scale`.
    pub(crate) fn pack(&self, points: &[DVec3; 16], scale: f64, out: &mut Vec<Texel>) {
        let header = out.len();
        out.push([0.0; 4]);
        let texel = |vector: DVec3, fourth: f64| (scale * vector).extend(fourth).as_vec4().into();
        let place = |k: usize, axis: usize| {
            let [u, v] = REVERSED[k];
            Flag::FarU.when(u) + Flag::FarV.when(v) + Flag::AlongV.when(axis == 1)
        };
        for (k, corner, vectors) in self.blend.corners() {
            let Corner::Fan { chart, is_sharp, rim } = *corner else { continue };
            let flags = place(k, rim.unwrap_or(0).into())
                + Flag::Polar.when(chart.is_polar)
                + Flag::Sharp.when(is_sharp)
                + Flag::Rim.when(rim.is_some());
            let mut q = [DVec3::ZERO; 9];
            q[..vectors.len()].copy_from_slice(&self.vectors[vectors.clone()]);
            q[0] += points[place_from(k, 0, 0, 0)];
            let fourths = [flags].into_iter().chain(chart.weights).chain([0.0; 4]);
            out.extend(
                q[..vectors.len()].iter().zip(fourths).map(|(&q, w)| -> Texel { texel(q, w) }),
            );
            if let Some(axis) = rim.map(usize::from) {
                let curve = [0, 1, 2, 3].map(|i| points[place_from(k, axis, i, 0)]);
                let steps = [1, 2, 3].map(|i| curve[i] - curve[i - 1]);
                let terms = steps.into_iter().chain(along(chart.spoke(axis), &q));
                out.extend(terms.map(|vector| texel(vector, 0.0)));
            }
            out[header][0] += 1.0;
        }
        for (k, corner, vectors) in self.blend.corners() {
            let Corner::Regular { mends } = *corner else { continue };
            let moves = self.vectors[vectors].as_chunks().0;
            for (axis, &[first, second]) in (0..2).filter(|&axis| mends[axis]).zip(moves) {
                out.extend([texel(first, place(k, axis)), texel(second, 0.0)]);
                out[header][1] += 1.0;
            }
        }
    }
}

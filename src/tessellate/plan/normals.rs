//! Where a patch's boundary needs more than its owner's single-precision normal: at creases,
//! and where the tangents vanish or run together.

use glam::{DVec2, Vec3};
use rayon::prelude::*;

use crate::surface::{Model, Net, Seams};

/// Where along a side its normals are compared with its neighbour's.
const PROBES: [f64; 4] = [0.04, 0.35, 0.65, 0.96];

/// Below this [strength](Net::tangent_normal), single precision errs by more than about 0.01°.
const WEAK: f64 = 1e-3;

pub(super) struct Normals {
    pub rims: Vec<Rim>,
    /// Unit normals further apart than this belong to two sides of a crease.
    reach: f32,
}

/// What was found along one patch's boundary, by corner and by side.
#[derive(Clone, Copy, Default)]
pub(super) struct Rim {
    pub corners: [Vec3; 4],
    pub weak_corners: [bool; 4],
    pub weak_sides: [bool; 4],
    /// Sides whose normals are not those of the edge's owner.
    pub creased_sides: [bool; 4],
}

impl Normals {
    pub fn survey(model: &Model, seams: &Seams, crease_angle: f64) -> Self {
        // The margin keeps rounding from making creases at 0°, or any at all at 180°.
        let reach = (2.0 * (crease_angle.to_radians() / 2.0).sin() + 1e-6) as f32;
        let mut normals = Self { rims: Vec::new(), reach };
        let patches = (0..model.patches().len()).into_par_iter().with_min_len(64);
        normals.rims = patches.map(|patch| normals.rim(model, seams, patch)).collect();
        normals
    }

    pub fn differ(&self, a: Vec3, b: Vec3) -> bool {
        a.distance(b) > self.reach
    }

    fn rim(&self, model: &Model, seams: &Seams, patch: usize) -> Rim {
        let net = model.net(patch);
        let count = net.shape.sides().len();
        let is_collapsed = |side: usize| seams.is_collapsed(seams.edge_of(patch, side).0);
        let mut rim = Rim::default();
        for side in 0..count {
            // A collapsed side is one vertex, whose normal is the limit at its middle.
            let pole = [side, (side + count - 1) % count].into_iter().find(|&k| is_collapsed(k));
            let corner = pole.map_or(net.shape.corners()[side], |k| net.shape.on_side(k, 0.5));
            (rim.corners[side], rim.weak_corners[side]) = normal(&net, corner);
            if is_collapsed(side) {
                continue;
            }

            let own = PROBES.map(|t| normal(&net, net.shape.on_side(side, t)));
            rim.weak_sides[side] = own.iter().any(|&(_, weak)| weak);
            let (edge, reversed) = seams.edge_of(patch, side);
            let owner = seams.sides(edge)[0];
            if (owner.patch as usize, usize::from(owner.side)) != (patch, side) {
                let other = model.net(owner.patch as usize);
                rim.creased_sides[side] = PROBES.into_iter().zip(own).any(|(t, (own, _))| {
                    let at =
                        other.shape.on_side(owner.side.into(), if reversed { 1.0 - t } else { t });
                    self.differ(own, normal(&other, at).0)
                });
            }
        }
        rim
    }
}

/// The unit normal, and whether it is too weak for single precision.
fn normal(net: &Net, at: DVec2) -> (Vec3, bool) {
    match net.tangent_normal(at, WEAK) {
        Some(normal) => (normal.as_vec3(), false),
        None => (net.normal(at).as_vec3(), true),
    }
}

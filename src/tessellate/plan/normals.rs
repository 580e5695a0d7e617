//! Where a patch's boundary needs more than its owner's single-precision normal: at creases,
//! and where the tangents vanish or run together. A patch that is known to be smooth has neither.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, Vec3};
use rayon::prelude::*;

use super::{Piece, Span};
use crate::surface::{Choice, Model, Net, Seams, Side};

/// Where along a side its normals are compared with its neighbour's.
const PROBES: [f64; 4] = [0.04, 0.35, 0.65, 0.96];

pub(super) struct Normals {
    /// The patches that are not known to be smooth, in order, with their rims.
    pub rims: Vec<(u32, Rim)>,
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
        let patches = (0..model.patches().len()).filter(|&patch| !seams.is_known_smooth(patch));
        let patches = patches.collect::<Vec<_>>().into_par_iter().with_min_len(64);
        normals.rims = patches.map(|p| (p as u32, normals.rim(model, seams, p))).collect();
        normals
    }

    pub fn differ(&self, a: Vec3, b: Vec3) -> bool {
        a.distance(b) > self.reach
    }

    /// The normal at a corner of any patch.
    pub fn at_corner(&self, model: &Model, patch: usize, corner: usize) -> Vec3 {
        match self.rims.binary_search_by_key(&patch, |&(patch, _)| patch as usize) {
            Ok(found) => self.rims[found].1.corners[corner],
            Err(_) => {
                let net = model.net(patch);
                normal(&net, net.shape.corners()[corner]).0
            }
        }
    }

    fn rim(&self, model: &Model, seams: &Seams, patch: usize) -> Rim {
        let net = model.net(patch);
        let mut rim = Rim::default();
        for side in 0..net.shape.sides().len() {
            let (found, is_weak) = normal(&net, corner_place(model, seams, patch, side));

            (rim.corners[side], rim.weak_corners[side]) =
                (found, is_weak || !net.has_tangent_plane(side));
            let (edge, reversed) = seams.edge_of(patch, side);
            if seams.is_collapsed(edge) {
                continue;
            }

            let own = PROBES.map(|t| normal(&net, net.shape.on_side(side, t)));
            rim.weak_sides[side] = own.iter().any(|&(_, weak)| weak);
            let owner = seams.sides(edge)[0];
            if (owner.patch as usize, usize::from(owner.side)) != (patch, side) {
                let (other, owner) = (model.net(owner.patch as usize), Side { reversed, ..owner });
                rim.creased_sides[side] = PROBES.into_iter().zip(own).any(|(t, (own, _))| {
                    self.differ(own, normal(&other, owner.place(other.shape, t)).0)
                });
            }
        }
        rim
    }
}

/// Where a corner's normal is taken. A collapsed side is one vertex, whose normal is the limit at
/// its middle.
pub(super) fn corner_place(model: &Model, seams: &Seams, patch: usize, corner: usize) -> DVec2 {
    let shape = model.patches()[patch].shape();
    let count = shape.sides().len();
    let is_collapsed = |&side: &usize| seams.is_collapsed(seams.edge_of(patch, side).0);
    let pole = [corner, (corner + count - 1) % count].into_iter().find(is_collapsed);
    pole.map_or(shape.corners()[corner], |side| shape.on_side(side, 0.5))
}

/// The unit normal, and whether it is too weak for single precision.
fn normal(net: &Net, at: DVec2) -> (Vec3, bool) {
    match net.tangent_normal(at, Net::WEAK) {
        Some(normal) => (normal.as_vec3(), false),
        None => (net.normal(at).as_vec3(), true),
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Pin {
    pub normal: [f32; 3],
    pub vertex: u32,
}

/// A plan's pins, in the order of their vertices.
#[derive(Clone, Default)]
pub(crate) struct Pins {
    pins: Vec<Pin>,
    /// The patch and the parameters whose normal each has.
    places: Vec<(u32, DVec2)>,
}

impl Pins {
    /// Adds a pin, whose normal [`Pins::aim`] will set.
    pub(super) fn add(&mut self, vertex: u32, patch: usize, at: DVec2) {
        self.pins.push(Pin { normal: [0.0; 3], vertex });
        self.places.push((patch as u32, at));
    }

    /// Takes the normals from the chosen patches of `model`.
    pub(super) fn aim(&mut self, model: &Model, choice: &Choice) {
        let pins = self.pins.par_iter_mut().zip(&self.places).with_min_len(256);
        pins.for_each(|(pin, &(patch, at))| {
            pin.normal = choice.normal(model, patch as usize, at).as_vec3().into();
        });
    }

    pub(super) fn has(&self, vertex: u32) -> bool {
        self.pins.binary_search_by_key(&vertex, |pin| pin.vertex).is_ok()
    }

    /// The pins among the vertices of `pieces`, numbered as if those pieces were the whole mesh.
    pub fn among<'a>(&'a self, pieces: &'a [Piece]) -> impl Iterator<Item = Pin> + 'a {
        let pieces = if self.pins.is_empty() { &[] } else { pieces };
        let mut done = 0;
        pieces.chunk_by(|a, b| a.span().end == b.first).flat_map(move |adjacent| {
            let (start, end) = (adjacent[0].first, adjacent[adjacent.len() - 1].span().end);
            let offset = done;
            done += end - start;
            let pins = &self.pins[self.pins.partition_point(|pin| pin.vertex < start)..];
            let within = pins.iter().take_while(move |pin| pin.vertex < end);
            within.map(move |pin| Pin { vertex: pin.vertex - start + offset, ..*pin })
        })
    }
}

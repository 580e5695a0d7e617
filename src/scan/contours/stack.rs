//! Sorts contours into slices, in a frame whose z runs across them.

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3Swizzles};
use rustc_hash::{FxHashMap, FxHashSet};

use super::area_vector;
use crate::surface::Bounds;
use crate::{Error, Result};

/// How far a contour may leave its plane, as a share of the object's diagonal.
const FLATNESS: f64 = 0.005;

pub(super) struct Slice {
    pub z: f64,
    /// The sides of all its contours.
    pub sides: Vec<[DVec2; 2]>,
}

pub(super) struct Stack {
    /// Two or more, by rising z.
    pub slices: Vec<Slice>,
    pub bounds: Bounds,
    pub to_world: DAffine3,
}

impl Stack {
    pub fn new(loops: &[&[DVec3]]) -> Result<Self> {
        let to_world = frame(loops)?;
        let to_frame = to_world.inverse();
        let mut flat: Vec<(usize, Bounds, Vec<DVec2>)> = Vec::new();
        for (index, points) in loops.iter().enumerate().filter(|(_, points)| points.len() >= 3) {
            let points = points.iter().map(|&point| to_frame.transform_point3(point));
            flat.push((index, Bounds::of(points.clone()), points.map(DVec3::xy).collect()));
        }
        let bounds = flat.iter().fold(Bounds::EMPTY, |all, (_, bounds, _)| all.union(*bounds));
        let mut same_slice = 1e-5 * bounds.diagonal();
        for (index, own, _) in &flat {
            let warp = own.max.z - own.min.z;
            if warp > 2.0 * FLATNESS * bounds.diagonal() {
                return Err(Error::invalid(format!(
                    "contour {} is not flat and parallel to the others: it spans {warp:.3} across \
                     the slices",
                    index + 1
                )));
            }
            same_slice = same_slice.max(warp / 2.0);
        }
        flat.sort_by(|a, b| a.1.centre().z.total_cmp(&b.1.centre().z));
        let slices: Vec<Slice> = flat
            .chunk_by(|a, b| b.1.centre().z - a.1.centre().z <= same_slice)
            .map(|group| Slice {
                z: group[0].1.centre().z,
                sides: sides(group.iter().map(|l| &l.2)),
            })
            .collect();
        if slices.len() < 2 {
            return Err(Error::invalid("the contours are all on one slice; a solid needs two"));
        }
        Ok(Self { slices, bounds, to_world })
    }
}

/// A rigid frame with z along the contours' mean normal.
fn frame(loops: &[&[DVec3]]) -> Result<DAffine3> {
    let add = |sum: DVec3, area: DVec3| if sum.dot(area) < 0.0 { sum - area } else { sum + area };
    let area = loops.iter().map(|points| area_vector(points)).fold(DVec3::ZERO, add);
    let z = area.try_normalize().ok_or_else(|| Error::invalid("no contour encloses any area"))?;
    // The same frame for either winding.
    let z = z * z[z.abs().max_position()].signum();
    let x = z.any_orthonormal_vector();
    let origin = Bounds::of(loops.iter().copied().flatten().copied()).min;
    Ok(DAffine3::from_mat3_translation(DMat3::from_cols(x, z.cross(x), z), origin))
}

/// The sides that bound something. A repeated contour counts once. A side drawn twice is the
/// channel by which DICOM joins a hole to its outline, or a wall between touching contours.
fn sides<'a>(loops: impl Iterator<Item = &'a Vec<DVec2>>) -> Vec<[DVec2; 2]> {
    let bits = |point: &DVec2| (*point + 0.0).to_array().map(f64::to_bits);
    let mut seen = FxHashSet::default();
    let mut odd = FxHashMap::default();
    for points in loops.filter(|points| seen.insert(points.iter().map(bits).collect::<Vec<_>>())) {
        for (a, b) in points.iter().zip(points.iter().cycle().skip(1)).filter(|(a, b)| a != b) {
            let (key, side) = if bits(a) < bits(b) {
                ([a, b].map(bits), [*a, *b])
            } else {
                ([b, a].map(bits), [*b, *a])
            };
            if odd.insert(key, side).is_some() {
                odd.remove(&key);
            }
        }
    }
    let mut sides: Vec<_> = odd.into_iter().collect();
    sides.sort_unstable_by_key(|&(key, _)| key);
    sides.into_iter().map(|(_, side)| side).collect()
}

//! Which patches can be left out because they face away.
//!
//! From outside, a solid's near side hides its far side. A solid here is a connected set of
//! patches in which every edge has two sides that run opposite ways.

use glam::{DVec2, DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::design::DisjointSets;
use crate::surface::{Model, Seams};

/// Which side of a patch is the outside of a solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outside {
    Front,
    Back,
    /// Either can be seen.
    Both,
}

/// The outside of each patch.
pub(super) fn outsides(model: &Model, seams: &Seams) -> Vec<Outside> {
    let count = model.patches().len();
    let (mut sets, mut open) = (DisjointSets::new(count), Vec::new());
    for edge in (0..seams.edge_count()).filter(|&edge| !seams.is_collapsed(edge)) {
        match *seams.sides(edge) {
            [a, b] if a.reversed != b.reversed => drop(sets.unite(a.patch, b.patch)),
            ref sides => open.extend(sides.iter().map(|side| side.patch)),
        }
    }
    let (parts, mut is_open) = (sets.into_names(), vec![false; count]);
    open.into_iter().for_each(|patch| is_open[parts[patch as usize] as usize] = true);

    let mut solids = FxHashMap::<u32, Vec<u32>>::default();
    for (patch, &part) in (0..).zip(&parts).filter(|&(_, &part)| !is_open[part as usize]) {
        solids.entry(part).or_default().push(patch);
    }
    let steps = (20_000 / count).isqrt().clamp(1, 8) as u32;
    let of_solids: FxHashMap<u32, Outside> =
        solids.par_iter().map(|(&part, patches)| (part, outside(model, patches, steps))).collect();
    parts.iter().map(|part| of_solids.get(part).copied().unwrap_or(Outside::Both)).collect()
}

/// Looks at the solid's outermost point along each axis and diagonal. If they disagree, it passes
/// through itself and is in part inside out.
fn outside(model: &Model, patches: &[u32], steps: u32) -> Outside {
    /// A sample whose normal is further from the direction than this cosine may be on a thin rim.
    const CLEAR: f64 = 0.8;
    let directions = (0..27)
        .map(|k| DVec3::new((k % 3).into(), (k / 3 % 3).into(), (k / 9).into()) - 1.0)
        .filter(|direction| direction.abs().element_sum() % 2.0 == 1.0);
    let samples = patches.par_iter().flat_map_iter(|&patch| {
        let net = model.net(patch as usize);
        let middles = (0..steps * steps).map(move |k| {
            (DVec2::new((k / steps).into(), (k % steps).into()) + 0.4) / f64::from(steps)
        });
        let inside = middles.filter(move |at| !net.shape.is_triangle() || at.x + at.y < 1.0);
        inside.map(move |at| net.sample(at)).map(|s| (s.position, s.du.cross(s.dv)))
    });
    let samples: Vec<(DVec3, DVec3)> = samples.collect();
    let cosines = directions.filter_map(|direction| {
        let height = |sample: &&(DVec3, DVec3)| sample.0.dot(direction);
        let (_, normal) = samples.iter().max_by(|a, b| height(a).total_cmp(&height(b)))?;
        Some(normal.try_normalize()?.dot(direction.normalize()))
    });
    match cosines.fold((false, false), |(front, back), c| (front || c > CLEAR, back || c < -CLEAR))
    {
        (true, false) => Outside::Front,
        (false, true) => Outside::Back,
        _ => Outside::Both,
    }
}

/// A cone that holds a patch's normals, estimated from those of some `facets` of it: its axis and
/// the sine of its half angle, in 127ths. A sine of 1 stands for any wider cone.
pub(super) fn cone(facets: impl Iterator<Item = Vec3> + Clone) -> [i8; 4] {
    /// Facets are chords, whose normals turn less than the surface's. The margin, in radians, is
    /// for rounding the axis and for triangles that are not quite tangent.
    const WIDENING: f32 = 1.5;
    const MARGIN: f32 = 0.1;
    let normals = facets.filter_map(Vec3::try_normalize);
    let Some(axis) = normals.clone().sum::<Vec3>().try_normalize() else { return [0, 0, 0, 127] };
    let cosine = normals.map(|normal| normal.dot(axis)).fold(1.0, f32::min).max(0.0);
    let sine = (WIDENING * cosine.acos() + MARGIN).min(std::f32::consts::FRAC_PI_2).sin();
    (127.0 * axis.extend(sine)).round().as_i8vec4().to_array()
}

//! Which patches can be left out because they face away.
//!
//! From outside, a solid's near side hides its far side. A solid here is a connected set of
//! patches in which every edge has two sides that run opposite ways. It lies within one part, so
//! that hiding a part opens none.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::corners::is_between_parts;
use crate::surface::{Model, Seams};
use crate::util::disjoint::DisjointSets;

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
            [a, b] if a.reversed != b.reversed && !is_between_parts(model, &[a, b]) => {
                sets.unite(a.patch, b.patch);
            }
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
        let outline = net.shape.outline();
        // Drawn in from the sides, which may be creases or poles.
        let inward = f64::from(steps + 1).recip();
        let places = outline.grid(steps).map(move |at| at.lerp(outline.centre(), inward));
        let places = places.filter(move |_| steps > 1).chain([outline.centre()]);
        places.map(move |at| net.sample(at)).map(|s| (s.position, s.du.cross(s.dv)))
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

//! Makes a model fit to be meshed: no patch that is only a point or a line, and neighbours that
//! face the same way.

use std::borrow::Cow;

use glam::DVec2;

use crate::basis::ShapeRange;
use crate::surface::{Model, Patch, Seams};
use crate::{Error, Result};

pub(super) struct Tidy<'a> {
    pub model: Cow<'a, Model>,
    pub seams: Seams,
    pub flipped: usize,
    pub dropped: usize,
}

pub(super) fn tidy(model: &Model) -> Result<Tidy<'_>> {
    let seams = Seams::find(model);
    let mut tidy = Tidy { model: Cow::Borrowed(model), seams, flipped: 0, dropped: 0 };
    let count = model.patches().len();

    let empty: Vec<bool> = (0..count).map(|patch| is_empty(model, &tidy.seams, patch)).collect();
    tidy.dropped = empty.iter().filter(|&&empty| empty).count();
    if tidy.dropped == count {
        return Err(Error::invalid("the model has no area: every patch is a point or a line"));
    } else if tidy.dropped > 0 {
        tidy.replace_patches(|index, patch| (!empty[index]).then_some(patch))?;
    }

    let flips = flips(&tidy.model, &tidy.seams);
    tidy.flipped = flips.iter().filter(|&&flip| flip).count();
    if tidy.flipped > 0 {
        tidy.replace_patches(|index, patch| {
            Some(if flips[index] { patch.flipped() } else { patch })
        })?;
    }
    Ok(tidy)
}

impl Tidy<'_> {
    fn replace_patches(&mut self, replace: impl Fn(usize, Patch) -> Option<Patch>) -> Result<()> {
        let patches = self.model.patches().iter().enumerate();
        let patches = patches.filter_map(|(index, &patch)| replace(index, patch)).collect();
        let model = Model::with_range(self.model.points().to_vec(), patches, ShapeRange::Extended)?;
        self.seams = Seams::find(&model);
        self.model = Cow::Owned(model);
        Ok(())
    }
}

/// Whether a patch has no area, and leaves no hole when it is taken out.
fn is_empty(model: &Model, seams: &Seams, patch: usize) -> bool {
    let edges =
        || (0..model.patches()[patch].shape().sides().len()).map(|k| seams.edge_of(patch, k).0);
    let closes_itself =
        |edge| seams.is_collapsed(edge) || edges().filter(|&e| e == edge).count() == 2;
    edges().all(closes_itself) && {
        let net = model.net(patch);
        let probes = [DVec2::new(0.21, 0.34), DVec2::new(0.57, 0.13), DVec2::new(0.11, 0.72)];
        probes.into_iter().all(|at| net.tangent_normal(at, 1e-9).is_none())
    }
}

/// Which patches to turn over: in each connected sheet, those that disagree with the majority.
/// A one-sided surface keeps a line of seams that disagree.
fn flips(model: &Model, seams: &Seams) -> Vec<bool> {
    let count = model.patches().len();
    let (mut flips, mut seen) = (vec![false; count], vec![false; count]);
    let mut sheet = Vec::new();
    for seed in 0..count {
        if std::mem::replace(&mut seen[seed], true) {
            continue;
        }
        sheet.clear();
        sheet.push(seed);
        let mut visited = 0;
        while let Some(&patch) = sheet.get(visited) {
            visited += 1;
            for side in 0..model.patches()[patch].shape().sides().len() {
                let edge = seams.edge_of(patch, side).0;
                let [first, second, third, last] = seams.points(edge);
                let has_direction = first != last || second != third;
                let (&[a, b], true) = (seams.sides(edge), has_direction) else { continue };
                let other = if a.patch as usize == patch { b.patch } else { a.patch } as usize;
                if !std::mem::replace(&mut seen[other], true) {
                    // Neighbours that face the same way run along their seam in opposite ways.
                    flips[other] = flips[patch] ^ (a.reversed == b.reversed);
                    sheet.push(other);
                }
            }
        }
        if 2 * sheet.iter().filter(|&&patch| flips[patch]).count() > sheet.len() {
            sheet.iter().for_each(|&patch| flips[patch] ^= true);
        }
    }
    flips
}

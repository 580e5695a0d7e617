//! Makes a model fit to be meshed: no patch that is only a point or a line, and neighbours that
//! face the same way.

use std::borrow::Cow;

use glam::DVec2;

use crate::surface::{Choice, Model, Seams};
use crate::{Error, Result};

pub(crate) struct Tidy<'a> {
    pub model: Cow<'a, Model>,
    pub seams: Seams,
    pub choice: Choice,
}

pub(crate) fn tidy(whole: &Model) -> Result<Tidy<'_>> {
    let chosen = |choice: Choice| {
        let model = choice.of(whole);
        Tidy { seams: Seams::find(&model), model, choice }
    };
    let mut tidy = chosen(Choice::default());
    let all = 0..whole.patches().len();
    let kept: Vec<usize> =
        all.clone().filter(|&patch| !is_empty(whole, &tidy.seams, patch)).collect();
    if kept.is_empty() {
        return Err(Error::invalid("the model has no area: every patch is a point or a line"));
    } else if kept.len() < all.len() {
        tidy = chosen(Choice(kept.iter().map(|&patch| (patch, false)).collect()));
    }

    let seams = &tidy.seams;
    let agrees = |edge| !matches!(seams.sides(edge), [a, b] if a.reversed == b.reversed);
    if !(0..seams.edge_count()).all(agrees) {
        let flips = flips(&tidy.model, seams);
        if flips.contains(&true) {
            tidy = chosen(Choice(kept.into_iter().zip(flips).collect()));
        }
    }
    Ok(tidy)
}

/// Whether a patch has no area, and leaves no hole when it is taken out.
fn is_empty(model: &Model, seams: &Seams, patch: usize) -> bool {
    let edges =
        || (0..model.patches()[patch].shape().sides().len()).map(|k| seams.edge_of(patch, k).0);
    let closes_itself =
        |edge| seams.is_collapsed(edge) || edges().filter(|&e| e == edge).count() == 2;
    !seams.is_known_smooth(patch) && edges().all(closes_itself) && {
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

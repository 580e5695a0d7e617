//! Sorts the patches of a fit into the parts of its scan.

use rayon::prelude::*;

use super::spread;
use crate::design::{Design, Faces};
use crate::message::{Message, Setting, message};
use crate::scan::{NearestTriangle, Tag};
use crate::surface::{Model, Part};
use crate::util::wording::counted;

/// For each patch, the part that most of it lies on.
pub(super) fn assign(model: &Model, nearest: &NearestTriangle) -> Vec<usize> {
    let of_patch = |patch: usize| {
        let net = model.net(patch);
        let votes =
            Vec::from_iter(spread(&net).filter_map(|[at, normal]| nearest.part(at, normal)));
        // The middle comes first, and wins a tie.
        let count = |part: &&usize| votes.iter().filter(|other| other == part).count();
        votes.iter().rev().max_by_key(count).copied().unwrap_or(0)
    };
    (0..model.patches().len()).into_par_iter().map(of_patch).collect()
}

/// Reorders the patches of `design`, which are plain or of one cage, so that each part's come
/// together, and lists the parts. Gives a note if some part has no patch.
pub(super) fn gather(design: &mut Design, tags: &[Tag], part_of: &[usize]) -> Option<Message> {
    let mut order = Vec::from_iter(0..part_of.len());
    order.sort_by_key(|&patch| part_of[patch]);
    reorder(design, &order);
    let mut missing = Vec::new();
    for (index, Tag { name, colour }) in tags.iter().enumerate() {
        let end_of = |part: usize| order.partition_point(|&patch| part_of[patch] < part);
        match end_of(index)..end_of(index + 1) {
            patches if patches.is_empty() => missing.push(name),
            patches => design.parts.push(Part { name: name.clone(), colour: *colour, patches }),
        }
    }
    missing.first().map(|first| {
        let count = counted(missing.len(), "part");
        let left_out = format!("left out {count} that no patch lies on, such as \"{first}\"; ");
        message![left_out, Setting::SEPARATE, " fits each part by itself"]
    })
}

fn reorder(design: &mut Design, order: &[usize]) {
    let Some(cage) = design.cages.first_mut() else {
        design.patches = order.iter().map(|&patch| design.patches[patch]).collect();
        return;
    };
    let (quads, mut places) = (cage.quads(), vec![0; order.len()]);
    cage.faces = Faces::Quads(order.iter().map(|&quad| quads[quad]).collect());
    order.iter().zip(0..).for_each(|(&quad, place)| places[quad] = place);
    cage.offsets.iter_mut().for_each(|offset| offset.quad = places[offset.quad as usize]);
}

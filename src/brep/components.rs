//! Which of a model's parts each body stands for.

use std::collections::BTreeMap;

use glam::Vec3;

use super::Body;
use crate::surface::Model;
use crate::surface::colour::{from_vector, to_vector};

/// The bodies of one part; or of several, if those make one surface together.
pub(crate) struct Component {
    /// None for the bodies that are in no part.
    pub name: Option<String>,
    pub colour: Option<[u8; 3]>,
    pub bodies: Vec<Body>,
}

/// Each body comes with the patches of its outer shell.
pub(super) fn gather<'a>(
    model: &Model,
    bodies: impl Iterator<Item = (Body, &'a [u32])>,
) -> Vec<Component> {
    let mut by_parts = BTreeMap::<_, (Vec<Body>, Vec<usize>)>::new();
    for (body, patches) in bodies {
        let patches = patches.iter().map(|&patch| patch as usize);
        let mut parts = Vec::from_iter(patches.clone().filter_map(|patch| model.part_of(patch)));
        parts.sort_unstable();
        parts.dedup();
        let own = by_parts.entry(parts).or_default();
        own.0.push(body);
        own.1.extend(patches);
    }
    let component = |(parts, (bodies, patches)): (Vec<usize>, (_, Vec<usize>))| {
        let names = Vec::from_iter(parts.iter().map(|&part| model.parts()[part].name.as_str()));
        let largest =
            parts.iter().map(|&part| &model.parts()[part]).max_by_key(|p| p.patches.len());
        let colour = largest.and_then(|part| part.colour).or_else(|| mean_colour(model, &patches));
        Component { name: (!names.is_empty()).then(|| names.join(" + ")), colour, bodies }
    };
    by_parts.into_iter().map(component).collect()
}

/// A body has one colour, so paint goes out as its mean.
fn mean_colour(model: &Model, patches: &[usize]) -> Option<[u8; 3]> {
    let colours = patches.iter().filter_map(|&patch| model.colour(patch, 0.4, 0.4));
    let (sum, count) = colours.fold((Vec3::ZERO, 0.0), |(sum, n), c| (sum + to_vector(c), n + 1.0));
    (count > 0.0).then(|| from_vector(sum / count))
}

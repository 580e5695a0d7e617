//! What is left of a surface when some of its parts are hidden.
//!
//! `hidden` says of each part whether it is. What belongs to no part is always shown.

use std::borrow::Cow;

use crate::mesh::Mesh;
use crate::scan::Surface;
use crate::surface::{Model, is_hidden};

pub(crate) fn patches<'a>(model: &'a Model, hidden: &[bool]) -> Cow<'a, Model> {
    if !hidden.contains(&true) {
        return Cow::Borrowed(model);
    }
    let kept = (0..model.patches().len()).filter(|&patch| !is_hidden(model.part_of(patch), hidden));
    Cow::Owned(model.select(kept.map(|patch| (patch, false))))
}

pub(crate) fn triangles<'a>(surface: &'a Surface, hidden: &[bool]) -> Cow<'a, Mesh> {
    if !hidden.contains(&true) {
        return Cow::Borrowed(&surface.mesh);
    }
    let Mesh { vertices, triangles } = &surface.mesh;
    let kept = (0..triangles.len()).filter(|&t| !is_hidden(surface.appearance.part(t), hidden));
    Cow::Owned(Mesh::new(vertices.clone(), kept.map(|t| triangles[t]).collect()))
}

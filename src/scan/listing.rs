//! The things in a scan that a person can tick in a list: labels, segments, structures or parts.

use super::appearance::Tag;
use super::{Content, Scan, Surface};
use crate::surface::colour::PLAIN;
use crate::{Error, Result};

/// One line of the list.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Choice {
    pub name: String,
    pub colour: [u8; 3],
    /// Its voxels, contours or triangles. One with none cannot be chosen.
    pub size: usize,
    /// Whether the scan was read, or made by [`Scan::choosing`], with this one asked for.
    pub is_chosen: bool,
}

impl Scan {
    /// Empty for a scan with nothing to choose by name, such as a grey volume.
    pub(crate) fn choices(&self) -> Vec<Choice> {
        let listed = match &self.content {
            Content::Volume(volume) => volume.listed(),
            Content::Contours(contours) => {
                let tagged = contours.structures.iter().filter_map(|s| Some((s.tag()?, s)));
                tagged.map(|(tag, structure)| (tag, structure.loops.len(), false)).collect()
            }
            _ => {
                let mut sizes = vec![0; self.appearance.parts.len()];
                self.appearance.part_of.iter().for_each(|&part| sizes[part as usize] += 1);
                let tags = self.appearance.parts.iter().cloned();
                tags.zip(sizes).map(|(tag, size)| (tag, size, false)).collect()
            }
        };
        let choice = |(Tag { name, colour }, size, is_chosen)| Choice {
            name,
            colour: colour.unwrap_or(PLAIN),
            size,
            is_chosen,
        };
        listed.into_iter().map(choice).collect()
    }

    /// The scan with only these of its [choices](Self::choices). Contours and meshes lose the others.
    pub(crate) fn choosing(&self, chosen: &[usize]) -> Result<Self> {
        if chosen.is_empty() {
            return Err(Error::invalid("nothing is chosen"));
        }
        let mut scan = self.clone();
        match &mut scan.content {
            Content::Volume(volume) => scan.is_separate |= volume.select_listed(chosen)?,
            Content::Contours(contours) => {
                contours.keep(chosen);
                scan.is_separate = true;
            }
            Content::Mesh(mesh) if !scan.appearance.parts.is_empty() => {
                let is_chosen = |&triangle: &usize| {
                    scan.appearance.part(triangle).is_some_and(|part| chosen.contains(&part))
                };
                let triangles = Vec::from_iter((0..mesh.triangles.len()).filter(is_chosen));
                let whole = Surface::new(std::mem::take(mesh), scan.appearance.clone());
                Surface { mesh: *mesh, appearance: scan.appearance, .. } = whole.select(&triangles);
            }
            _ => {}
        }
        Ok(scan)
    }
}

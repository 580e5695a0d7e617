//! The materials that an OBJ file's faces use. Nothing that is wrong with them stops the reading.

use std::path::PathBuf;
use std::sync::Arc;

use glam::{Affine2, Vec2};
use rustc_hash::FxHashMap;

use super::mtl::{self, Definition};
use crate::Error;
use crate::io::scan::colours::{Textures, or_note};
use crate::io::scan::source::Source;
use crate::io::text::quoted;
use crate::message::Notes;
use crate::scan::{Material, Texture, Wrap};

#[derive(Default)]
pub(super) struct Library {
    definitions: FxHashMap<String, Definition>,
    /// Whether there are libraries, and all were read.
    is_whole: bool,
    /// Whether no coordinate lies outside the picture.
    stays_inside: bool,
    /// For each name's number and whether there are coordinates: see [`Self::material`].
    known: FxHashMap<(Option<u32>, bool), (u32, Option<Affine2>)>,
    pub materials: Vec<Material>,
    pictures: FxHashMap<(PathBuf, Wrap), Option<Arc<Texture>>>,
    textures: Textures,
    pub notes: Notes,
}

impl Library {
    pub fn read(libraries: &[String], coordinates: &[Vec2], source: &mut Source) -> Self {
        let is_inside = |at: &Vec2| (*at - 0.5).abs().max_element() < 0.501;
        let mut library = Self {
            is_whole: !libraries.is_empty(),
            stays_inside: coordinates.iter().all(is_inside),
            ..Self::default()
        };
        for names in libraries {
            let definitions =
                or_note(&mut library.notes, "a material library", mtl::read(names, source));
            library.is_whole &= definitions.is_some();
            library.definitions.extend(definitions.into_iter().flatten());
        }
        library
    }

    /// The index of a material and, if it has a texture, what to do to its coordinates.
    pub fn material(
        &mut self,
        name: Option<(u32, &str)>,
        is_mapped: bool,
        source: &mut Source,
    ) -> (u32, Option<Affine2>) {
        let key = (name.map(|(number, _)| number), is_mapped);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let definition = match name {
            Some((_, name)) => self.definitions.get(name),
            // Scanners write one material, and may never say to use it.
            None => self.definitions.values().next().filter(|_| self.definitions.len() == 1),
        };
        let colour = definition.and_then(|definition| definition.colour);
        let map = definition.and_then(|definition| definition.map.as_ref());
        let map =
            map.filter(|_| is_mapped).map(|map| (map.file.clone(), map.transform, map.is_clamped));
        if let Some((_, name)) = name.filter(|_| definition.is_none() && self.is_whole) {
            or_note::<()>(
                &mut self.notes,
                "a colour",
                Err(Error::invalid(format!("no library defines the material {}", quoted(name)))),
            );
        }
        let textured = map.and_then(|(file, transform, is_clamped)| {
            // A picture that is never repeated must not bleed in from its far side.
            let is_clamped = is_clamped || self.stays_inside && transform == Affine2::IDENTITY;
            let wrap = if is_clamped { Wrap::Clamp } else { Wrap::Repeat };
            let file = or_note(&mut self.notes, "a texture", file)?;
            Some((self.texture(file, wrap, source)?, transform))
        });
        let (texture, transform) = textured.unzip();
        self.materials.push(Material { colour, texture });
        *self.known.entry(key).or_insert((self.materials.len() as u32 - 1, transform))
    }

    fn texture(&mut self, file: PathBuf, wrap: Wrap, source: &mut Source) -> Option<Arc<Texture>> {
        let key = (file, wrap);
        if let Some(known) = self.pictures.get(&key) {
            return known.clone();
        }
        let texture = source.read(&key.0).and_then(|bytes| self.textures.decode(&bytes, [wrap; 2]));
        let texture =
            or_note(&mut self.notes, "a texture", texture.map_err(|error| error.in_file(&key.0)));
        self.pictures.entry(key).or_insert(texture.map(Arc::new)).clone()
    }
}

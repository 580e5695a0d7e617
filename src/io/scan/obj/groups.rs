//! What an OBJ file says of its faces besides their vertices: objects, groups, materials and
//! texture coordinates.

use glam::{Affine2, Vec2};
use rustc_hash::FxHashMap;

use super::materials::Library;
use crate::io::scan::Polygons;
use crate::io::scan::source::Source;
use crate::io::text;
use crate::scan::Tag;

/// The index of a corner that has no texture coordinates.
const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Groups {
    libraries: Vec<String>,
    /// The names of objects, groups and materials, each numbered as it is first met.
    names: [FxHashMap<String, u32>; 3],
    current: [Option<u32>; 3],
    /// The face at which the object, the group or the material changes, and what they become.
    changes: Vec<(usize, [Option<u32>; 3])>,
    faces: usize,
    coordinates: Vec<Vec2>,
    /// For each corner of each face, up to the last that has any, one of `coordinates`.
    corners: Vec<u32>,
    corner_count: usize,
}

const OBJECT: usize = 0;
const GROUP: usize = 1;
const MATERIAL: usize = 2;

impl Groups {
    /// Takes an `o`, `g`, `usemtl` or `mtllib` statement.
    pub fn name(&mut self, keyword: &str, name: &str) {
        let kind = match keyword {
            "o" => OBJECT,
            "g" => GROUP,
            "usemtl" => MATERIAL,
            _ if name.is_empty() || self.libraries.iter().any(|known| known == name) => return,
            _ => return self.libraries.push(name.to_owned()),
        };
        let (names, is_named) = (&mut self.names[kind], !["", "(null)"].contains(&name));
        let next = names.len() as u32;
        self.current[kind] = is_named.then(|| *names.entry(name.to_owned()).or_insert(next));
    }

    /// Takes the numbers of a `vt` statement. Exporters do write NaN.
    pub fn add_coordinates<'a>(&mut self, mut words: impl Iterator<Item = &'a str>) {
        let mut next = || words.next().and_then(|word| text::number(word).ok()).unwrap_or(0.0);
        self.coordinates.push(Vec2::new(next() as f32, next() as f32));
    }

    pub fn start_face(&mut self) {
        if self.changes.last().is_none_or(|&(_, last)| last != self.current) {
            self.changes.push((self.faces, self.current));
        }
        self.faces += 1;
    }

    /// Takes the part of a corner that names its texture coordinates.
    #[inline]
    pub fn add_corner(&mut self, index: &str) {
        if let Ok(given) = index.parse::<i64>() {
            let index = if given < 0 { self.coordinates.len() as i64 + given } else { given - 1 };
            self.corners.resize(self.corner_count, NONE);
            self.corners.push(index.try_into().unwrap_or(NONE));
        }
        self.corner_count += 1;
    }

    /// Gives `polygons`, which has these faces, its parts, materials and texture coordinates.
    /// A scan has no use for coordinates without a texture, but a cage `keeps_all`.
    pub fn apply(self, polygons: &mut Polygons, keeps_all: bool, source: &mut Source) {
        let (part_kind, tags) = self.parts();
        let material_names = self.names_of(MATERIAL);
        let mut library = Library::read(&self.libraries, &self.coordinates, source);
        let (mut changes, mut current) = (self.changes.iter().peekable(), [None; 3]);
        let (mut runs, mut coordinates, mut first) = (Vec::new(), Vec::new(), 0);
        for (face, size) in polygons.faces().map(<[u32]>::len).enumerate() {
            current = changes.next_if(|change| change.0 == face).map_or(current, |change| change.1);
            let indices = self.corners.get(first..first + size).unwrap_or_default();
            let is_mapped = !indices.is_empty()
                && indices.iter().all(|&index| (index as usize) < self.coordinates.len());
            let part = current[part_kind].map_or(0, |part| part + 1);
            let name = current[MATERIAL].map(|name| (name, material_names[name as usize]));
            let (material, transform) = library.material(name, is_mapped, source);
            if runs.last().is_none_or(|&(_, last)| last != [part, material]) {
                runs.push((face, [part, material]));
            }
            if let Some(transform) =
                transform.or((is_mapped && keeps_all).then_some(Affine2::IDENTITY))
            {
                let at =
                    |&index: &u32| transform.transform_point2(self.coordinates[index as usize]);
                coordinates.resize(first, Vec2::ZERO);
                coordinates.extend(indices.iter().map(at).map(|at| Vec2::new(at.x, 1.0 - at.y)));
            }
            first += size;
        }
        polygons.notes.extend(library.notes.iter());
        (polygons.runs, polygons.coordinates) = (runs, coordinates);
        (polygons.parts, polygons.materials) = (tags, library.materials);
    }

    fn names_of(&self, kind: usize) -> Vec<&str> {
        let mut names = vec![""; self.names[kind].len()];
        self.names[kind].iter().for_each(|(name, &number)| names[number as usize] = name);
        names
    }

    /// Parts are the objects; but the groups, if only those divide the faces. The first tag is for
    /// faces that come before any name.
    fn parts(&self) -> (usize, Vec<Tag>) {
        let used = |kind: usize| self.changes.iter().map(move |(_, current)| current[kind]);
        let divides = |kind| used(kind).zip(used(kind).skip(1)).any(|(a, b)| a != b);
        let is_named = |kind| used(kind).any(|name| name.is_some());
        let by_group = !divides(OBJECT) && (divides(GROUP) || !is_named(OBJECT));
        let kind = if by_group { GROUP } else { OBJECT };
        let names = ["unnamed"].into_iter().chain(self.names_of(kind)).filter(|_| is_named(kind));
        (kind, names.map(|name| Tag { name: name.to_owned(), colour: None }).collect())
    }
}

//! The materials of an OBJ file: each one's diffuse colour and texture, from its MTL libraries.
//! Nothing that is wrong with them stops the reading.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{Affine2, Vec2};
use rustc_hash::FxHashMap;

use crate::io::scan::colours::{Textures, or_note};
use crate::io::scan::source::Source;
use crate::io::text::{self, Line, quoted};
use crate::message::Notes;
use crate::scan::{Material, Texture, Wrap};
use crate::surface::colour::from_shares;
use crate::{Error, Result};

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
        let mut library = Self {
            is_whole: !libraries.is_empty(),
            stays_inside: Wrap::for_places(coordinates) == Wrap::Clamp,
            ..Self::default()
        };
        for names in libraries {
            let definitions =
                or_note(&mut library.notes, "a material library", read_library(names, source));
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
        let (colour, map) = definition.map_or((None, None), Definition::shown);
        if map.is_some() && !is_mapped {
            or_note::<()>(
                &mut self.notes,
                "a texture",
                Err(Error::invalid("some faces have no texture coordinates")),
            );
        }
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

#[derive(Default)]
pub(super) struct Definition {
    pub colour: Option<[u8; 3]>,
    pub map: Option<Map>,
    /// `Ke`, and `map_Ke` or `map_Ka`. Scans that are lit already have their colours there.
    pub emitted: Option<[u8; 3]>,
    pub other_map: Option<Map>,
}

impl Definition {
    fn shown(&self) -> (Option<[u8; 3]>, Option<&Map>) {
        let is_dark = |colour: Option<[u8; 3]>| colour.is_none_or(|colour| colour == [0; 3]);
        let colour =
            if is_dark(self.colour) && !is_dark(self.emitted) { self.emitted } else { self.colour };
        (colour, self.map.as_ref().or(self.other_map.as_ref()))
    }
}

/// A statement such as `map_Kd`.
pub(super) struct Map {
    /// The picture, or why it cannot be had.
    pub file: Result<PathBuf>,
    /// What to do to the texture coordinates first.
    pub transform: Affine2,
    pub is_clamped: bool,
}

/// The statements of an OBJ or MTL file, without comments. A name may hold a `#`, as in
/// `Material #25`, so there only one that stands alone starts a comment.
pub(super) fn statements(text: &str) -> impl Iterator<Item = Line<'_>> {
    let cut = |line: Line<'_>| match has_name(line.text) {
        true => line.text.find(" # ").unwrap_or(line.text.len()),
        false => text::without_comment(line.text).len(),
    };
    let lines =
        text::all_lines(text).map(move |line| Line { text: &line.text[..cut(line)], ..line });
    lines.filter(|line| !line.text.is_empty())
}

/// Whether a statement ends in a name.
#[inline]
pub(super) fn has_name(statement: &str) -> bool {
    const KEYWORDS: [&str; 8] =
        ["o", "g", "usemtl", "mtllib", "newmtl", "map_Kd", "map_Ke", "map_Ka"];
    !statement.starts_with(['v', 'f'])
        && KEYWORDS.iter().any(|word| split(statement).0.eq_ignore_ascii_case(word))
}

/// The first word, and the rest.
#[inline]
pub(super) fn split(statement: &str) -> (&str, &str) {
    let (word, rest) = statement.split_once(char::is_whitespace).unwrap_or((statement, ""));
    (word, rest.trim())
}

/// The materials, by name, of the libraries in one `mtllib` statement.
fn read_library(names: &str, source: &mut Source) -> Result<FxHashMap<String, Definition>> {
    let folder = source.folder();
    // A space may part two names, or be in one.
    let paths = source.find(folder, names).map(|path| vec![path]).or_else(|error| {
        let each = names.split_whitespace().map(|name| source.find(folder, name));
        each.collect::<Result<_>>().map_err(|_| error)
    })?;
    let mut definitions = FxHashMap::default();
    for path in paths {
        let text = text::decode(source.read(&path)?).map_err(|error| error.in_file(&path))?;
        let folder = path.parent().unwrap_or(folder);
        parse(&text, folder, source, &mut definitions).map_err(|error| error.in_file(&path))?;
    }
    Ok(definitions)
}

fn parse(
    text: &str,
    folder: &Path,
    source: &mut Source,
    definitions: &mut FxHashMap<String, Definition>,
) -> Result<()> {
    let mut current = None;
    for line in statements(text) {
        let (keyword, rest) = split(line.text);
        match (keyword.to_ascii_lowercase().as_str(), &mut current) {
            ("newmtl", _) => current = Some(definitions.entry(rest.to_owned()).or_default()),
            // A spectrum or a place in CIE XYZ is not read.
            ("kd", Some(definition)) if !rest.starts_with(['s', 'x']) => {
                let colour = diffuse(Line { text: rest, ..line });
                definition.colour = Some(colour.map_err(|error| line.blame(error))?);
            }
            ("map_kd", Some(definition)) if !rest.is_empty() => {
                definition.map = Some(map(rest, folder, source));
            }
            ("ke", Some(definition)) => {
                definition.emitted = diffuse(Line { text: rest, ..line }).ok()
            }
            ("map_ke" | "map_ka", Some(definition)) if !rest.is_empty() => {
                definition.other_map = Some(map(rest, folder, source));
            }
            _ => {}
        }
    }
    Ok(())
}

/// One number stands for a grey.
fn diffuse(line: Line) -> Result<[u8; 3]> {
    let shares = match line.words().count() {
        1 => [text::number(line.text)?; 3],
        _ => text::point(line.words())?.to_array(),
    };
    let full = if shares.iter().any(|&share| share > 2.0) { 255.0 } else { 1.0 };
    Ok(from_shares(shares.map(|share| share / full)))
}

/// Options, each with its values, and then a file's name.
fn map(mut rest: &str, folder: &Path, source: &mut Source) -> Map {
    let (mut scale, mut offset, mut is_clamped) = (Vec2::ONE, Vec2::ZERO, false);
    while let (option, after) = split(rest)
        && option.starts_with('-')
        && !after.is_empty()
    {
        let mut values = Vec::new();
        rest = after;
        while let (value, after) = split(rest)
            && !after.is_empty()
            && (values.is_empty() || text::number(value).is_ok() && values.len() < 3)
        {
            values.push(value);
            rest = after;
        }
        let pair = |usual: f32| {
            let number = |axis: usize| Some(text::number(values.get(axis)?).ok()? as f32);
            Vec2::from_array([0, 1].map(|axis| number(axis).unwrap_or(usual)))
        };
        match option {
            "-s" => scale = pair(1.0),
            "-o" => offset = pair(0.0),
            "-clamp" => is_clamped = values == ["on"],
            _ => {}
        }
    }
    let file = source.find(folder, rest);
    // Even the texture of a material that is not used must not be overwritten.
    source.files.extend(file.clone());
    Map { file, transform: Affine2::from_scale_angle_translation(scale, 0.0, offset), is_clamped }
}

//! Model files: JSON, the compact binary form, and two classic lists of Bézier patches.

mod bezier;
mod binary;
mod examples;
mod json;

use std::io::{BufWriter, Write};
use std::path::Path;

pub use examples::example;
pub(crate) use examples::{EXAMPLES, example_azimuth, example_name};

use super::{extension, foreign, output, text, write_atomically};
use crate::design::{Cage, Design};
use crate::{Error, Frame, Result};

/// The newest version of the JSON and binary forms.
const VERSION: u32 = 2;

/// The oldest version that holds `design`, so that older programs read all that they can.
fn version_for(design: &Design) -> u32 {
    let has_pole = |cage: &Cage| cage.quads().iter().any(|quad| quad[0] == quad[3]);
    if design.has_blends() || design.cages.iter().any(has_pole) { 2 } else { 1 }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Json,
    Binary,
    Newell,
    Bpt,
}

/// Reads a model file of any format, whatever its name. [`Design::build`] checks the geometry.
///
/// # Errors
///
/// If the file cannot be read, is malformed, or is of a newer version.
pub fn read(path: impl AsRef<Path>) -> Result<Design> {
    read_with_warnings(path.as_ref()).map(|(design, _)| design)
}

/// As [`read`], with a line for each thing in the file that was ignored or guessed.
pub(crate) fn read_with_warnings(path: &Path) -> Result<(Design, Vec<String>)> {
    let bytes = text::read_bytes(path)?;
    // A model may have any name, so only a file that is not one is refused for its name.
    let foreign = foreign::refuse(path, &bytes).err();
    decode(bytes, Format::named(path)).map_err(|error| foreign.unwrap_or(error).in_file(path))
}

fn decode(bytes: Vec<u8>, named: Option<Format>) -> Result<(Design, Vec<String>)> {
    if bytes.starts_with(binary::MAGIC) {
        return Ok((binary::read(&bytes)?, vec![]));
    }
    let is_unicode = str::from_utf8(&bytes).is_ok() || text::is_wide(&bytes);
    let unknown =
        || Error::invalid("not a model: expected trigsurf JSON or binary, Newell or .bpt");
    let text =
        text::decode(bytes).map_err(|e| if named == Some(Format::Json) { e } else { unknown() })?;
    match Format::of_text(&text).or(named) {
        Some(Format::Json) => json::read(&text).map(|(design, mut warnings)| {
            warnings
                .extend((!is_unicode).then(|| "not UTF-8: its names may be garbled".to_owned()));
            (design, warnings)
        }),
        Some(Format::Newell) => Ok((bezier::read_newell(&text)?, vec![])),
        Some(Format::Bpt) => Ok((bezier::read_bpt(&text)?, vec![])),
        Some(Format::Binary) | None => Err(unknown()),
    }
}

/// Writes `design` in the format that the extension names: `.json`, `.bpt`, `.newell`, or the
/// binary form for `.tsb` and none. A failure leaves any old file as it was.
///
/// # Errors
///
/// If the design does not build, the extension is another format's, the format cannot hold the
/// design, or the file cannot be written.
pub fn write(path: impl AsRef<Path>, design: &Design) -> Result<()> {
    let path = path.as_ref();
    let format = check_output(path)?;
    write_atomically(path, |file| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        match format {
            Format::Json => design.check().and_then(|_| json::write(&mut out, design)),
            Format::Binary => design.check().and_then(|_| binary::write(&mut out, design)),
            Format::Newell => bezier::write_newell(&mut out, &design.build()?.into_plain()),
            Format::Bpt => bezier::write_bpt(&mut out, &design.build()?.into_plain()),
        }?;
        Ok(out.flush()?)
    })
}

/// The format that [`write`] would use. Refuses the names of meshes, pictures and foreign formats.
pub(crate) fn check_output(path: &Path) -> Result<Format> {
    let advice = match extension(path).as_str() {
        "step" | "stp" => "`trigsurf convert` makes such a file of one".to_owned(),
        "obj" => "`trigsurf mesh` and `trigsurf convert` make such a file of one".to_owned(),
        "ply" | "stl" | "glb" => "`trigsurf mesh` makes such files".to_owned(),
        "gltf" | "off" => "`trigsurf mesh` makes .obj, .ply, .stl and .glb files".to_owned(),
        "png" | "jpg" | "jpeg" => "`trigsurf render` makes pictures".to_owned(),
        "svg" => "`trigsurf plot` makes such files".to_owned(),
        other if output::is_foreign(other) => format!("trigsurf writes no model as .{other}"),
        _ => return Ok(Format::named(path).unwrap_or(Format::Binary)),
    };
    let cause = format!("a model is written as .json, .tsb, .bpt or .newell; {advice}");
    Err(Error::invalid(cause).in_file(path))
}

/// Writes a fit as a JSON list of plain patches. If it is blended, a further field holds its cages or
/// says so of its triangles, and the patches' distance from the true surface is returned.
pub(crate) fn write_patch_list(path: &Path, design: &Design) -> Result<Option<f64>> {
    let (mut plain, distance) = design.to_measured_plain()?;
    plain.blend_triangles = design.blend_triangles;
    let cages = if design.has_blends() { &design.cages[..] } else { &[] };
    write_atomically(path, |file| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        json::write_with(&mut out, &plain, json::Bulk::StandingFor(cages))?;
        Ok(out.flush()?)
    })?;
    Ok(distance)
}

/// What a user should hear on writing `design` to `path`.
pub(crate) fn output_warning(path: &Path, design: &Design) -> Option<String> {
    match Format::named(path) {
        None if path.extension().is_some() => Some(format!(
            "{}: .{} is no format of trigsurf's, so the file holds a .tsb model",
            path.display(),
            extension(path)
        )),
        Some(Format::Bpt | Format::Newell) => {
            let lost = [
                (design.frame != Frame::default()).then(|| format!("say \"{}\"", design.frame)),
                (!design.parts.is_empty() || design.paint.is_some())
                    .then(|| "hold parts or colours".to_owned()),
            ];
            let lost = lost.into_iter().flatten().reduce(|a, b| format!("{a}, or {b}"));
            lost.map(|lost| format!("{}: this format cannot {lost}", path.display()))
        }
        _ => None,
    }
}

/// Whether `path` names an example or a model file, rather than a scan.
pub(crate) fn is_model(path: &Path) -> bool {
    example_name(path).is_some() || Format::named(path).is_some() || starts_as_model(path)
}

fn starts_as_model(path: &Path) -> bool {
    let Some(head) = text::head(path) else { return false };
    head.starts_with(binary::MAGIC)
        || text::decode(head).is_ok_and(|head| match Format::of_text(&head) {
            Some(Format::Json) => head.contains("\"trigsurf\""),
            format => format.is_some(),
        })
}

impl Format {
    fn named(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "json" => Some(Self::Json),
            "tsb" => Some(Self::Binary),
            "newell" => Some(Self::Newell),
            "bpt" => Some(Self::Bpt),
            _ => None,
        }
    }

    fn of_text(text: &str) -> Option<Self> {
        if text.trim_start().starts_with('{') {
            return Some(Self::Json);
        }
        let mut whole_numbers = text::lines(text).map(|line| {
            line.words().try_fold(0, |count, word| text::integer(word).ok().map(|_| count + 1))
        });
        match [whole_numbers.next()??, whole_numbers.next()??] {
            [1, 16] => Some(Self::Newell),
            [1, 2] if whole_numbers.next() != Some(Some(2)) => Some(Self::Bpt),
            _ => None,
        }
    }
}

fn check_version(version: f64) -> Result<()> {
    let cause = match version {
        _ if (1..=VERSION).any(|known| version == f64::from(known)) => return Ok(()),
        _ if version > f64::from(VERSION) => "is newer than this trigsurf reads: upgrade it",
        _ => "does not exist",
    };
    Err(Error::invalid(format!("format version {version} {cause} (this is version {VERSION})")))
}

/// Writes `values` between `separator`s, each in the fewest digits that read back exactly.
fn write_numbers(out: &mut impl Write, values: &[f64], separator: &str) -> std::io::Result<()> {
    let mut buffer = zmij::Buffer::new();
    for (index, &value) in values.iter().enumerate() {
        let digits = buffer.format(value + 0.0);
        out.write_all(if index == 0 { b"" } else { separator.as_bytes() })?;
        out.write_all(digits.strip_suffix(".0").unwrap_or(digits).as_bytes())?;
    }
    Ok(())
}

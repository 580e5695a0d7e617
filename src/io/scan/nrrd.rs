//! NRRD volumes: raw, gzip or text, with the data attached or in a file beside the header.

use std::path::{Component, Path};

use glam::{DAffine3, DVec3};

use super::binary::{ByteOrder, Scalar};
use super::gzip;
use super::limits::{VOXELS, product};
use crate::io::text::{self, Line, quoted};
use crate::scan::{Content, Encoding, Scan, Volume};
use crate::{Error, Result};

pub(super) fn parse(mut bytes: Vec<u8>, path: &Path) -> Result<Scan> {
    if text::is_wide(&bytes) {
        bytes = text::decode(bytes)?.into_bytes();
    }
    let text = text::decode(bytes.drain(..header_length(&bytes)).collect())?;
    if !text.starts_with("NRRD") {
        return Err(Error::invalid("not a NRRD file: it does not start with \"NRRD\""));
    }
    let header = Header(text::all_lines(&text).collect());
    let sizes = header.require("sizes", |value| each(value, text::count))?;
    let axes = spatial_axes(&header, &sizes)?;
    let size = axes.map(|axis| sizes[axis] as usize);
    VOXELS.check(product(&size)).map_err(|error| error.at("the header"))?;
    let placement = placement(&header, axes)?;
    if let Some(data) = header.get("datafile", |name| read_beside(path, name))? {
        bytes = data;
    }
    let (voxels, encoding) = voxels(&header, bytes, product(&size))?;
    Ok(Content::Volume(Volume::new(size, voxels, encoding, placement)?).into())
}

/// The header ends with an empty line, or with its file.
fn header_length(bytes: &[u8]) -> usize {
    let ends: [&[u8]; 3] = [b"\n\n", b"\n\r\n", b"\r\r"];
    let end_at = |at: usize| ends.iter().find(|end| bytes[at..].starts_with(end));
    (0..bytes.len()).find_map(|at| Some(at + end_at(at)?.len())).unwrap_or(bytes.len())
}

struct Header<'a>(Vec<Line<'a>>);

impl Header<'_> {
    /// A field's value. Names come with and without their spaces; `name` has none.
    fn get<T>(&self, name: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
        let value = |line: &Line| {
            let (field, value) = line.text.split_once(':')?;
            let found =
                field.replace(' ', "").eq_ignore_ascii_case(name) && !value.starts_with('=');
            found.then(|| parse(value.trim()).map_err(|error| line.blame(error)))
        };
        self.0.iter().find_map(value).transpose()
    }

    fn require<T>(&self, name: &str, parse: impl Fn(&str) -> Result<T>) -> Result<T> {
        let missing = || Error::invalid(format!("the header has no \"{name}\" field"));
        self.get(name, parse)?.ok_or_else(missing)
    }
}

fn each<T>(value: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
    value.split_whitespace().map(parse).collect()
}

/// `(1, 0, 0) none (0,2,0)` as vectors and gaps.
fn vectors(value: &str) -> Result<Vec<Option<DVec3>>> {
    let vector = |item: &str| match item.trim_start_matches([' ', '\t', '(']) {
        "none" => Ok(None),
        numbers => text::point(numbers.split(',').map(str::trim)).map(Some),
    };
    value.replace("none", "none)").split_terminator(')').map(vector).collect()
}

/// The three axes in space. Any other must have one sample.
fn spatial_axes(header: &Header, sizes: &[u64]) -> Result<[usize; 3]> {
    let directions = header.get("spacedirections", vectors)?;
    let is_spatial = |&axis: &usize| match &directions {
        Some(directions) => directions.get(axis).is_some_and(Option::is_some),
        None => sizes.len() == 3 || sizes[axis] != 1,
    };
    let (axes, others): (Vec<_>, Vec<_>) = (0..sizes.len()).partition(is_spatial);
    let axes = axes.try_into().ok().filter(|_| others.iter().all(|&axis| sizes[axis] == 1));
    axes.ok_or_else(|| {
        Error::invalid(format!("the sizes are {sizes:?}, which is not one 3D volume"))
    })
}

fn placement(header: &Header, axes: [usize; 3]) -> Result<DAffine3> {
    // NaN stands for unknown.
    let per_axis = |name, default: f64| -> Result<DVec3> {
        let known = |word: &str| text::any_number(word).map_or_else(|| text::number(word), Ok);
        let values = header.get(name, |value| each(value, known))?.unwrap_or_default();
        let value = |axis| values.get(axis).copied().filter(|x: &f64| !x.is_nan());
        Ok(DVec3::from_array(axes.map(|axis| value(axis).unwrap_or(default))))
    };
    let origin = header.get("spaceorigin", vectors)?.and_then(|list| *list.first()?);
    if let Some(directions) = header.get("spacedirections", vectors)? {
        let [x, y, z] = axes.map(|axis| directions[axis].unwrap_or_default());
        return Ok(DAffine3::from_cols(x, y, z, origin.unwrap_or_default()));
    }
    let spacing = per_axis("spacings", 1.0)?;
    let is_cell = |value: &str| Ok(value.contains("cell"));
    let by_cell = header.get("centers", is_cell)?.or(header.get("centerings", is_cell)?);
    let to_centre = if by_cell == Some(true) { spacing / 2.0 } else { DVec3::ZERO };
    let from_least = Some(per_axis("axismins", f64::NAN)? + to_centre).filter(|p| p.is_finite());
    let origin = origin.or(from_least).unwrap_or_default();
    Ok(DAffine3::from_translation(origin) * DAffine3::from_scale(spacing))
}

/// A header from someone else must not be able to read any file on the machine.
fn read_beside(header: &Path, name: &str) -> Result<Vec<u8>> {
    let stays_inside = |part| matches!(part, Component::Normal(_) | Component::CurDir);
    if !Path::new(name).components().all(stays_inside) || name.starts_with("LIST") {
        let name = quoted(name);
        return Err(Error::invalid(format!("{name} is not one file in the header's folder")));
    }
    text::read_bytes(&header.with_file_name(name))
}

fn voxels(header: &Header, mut data: Vec<u8>, count: u64) -> Result<(Vec<u8>, Encoding)> {
    let scalar = header.require("type", Scalar::named)?;
    let lines = header.get("lineskip", text::count)?.unwrap_or(0) as usize;
    data.drain(
        ..data.split_inclusive(|&byte| byte == b'\n').take(lines).map(<[u8]>::len).sum::<usize>(),
    );
    let compressed = match header.require("encoding", |name| Ok(name.to_lowercase()))?.as_str() {
        "raw" => false,
        "gzip" | "gz" => true,
        "ascii" | "text" | "txt" => return text_voxels(&text::decode(data)?, count),
        other => {
            let name = quoted(other);
            return Err(Error::invalid(format!("the encoding {name} is not raw, gzip or ascii")));
        }
    };
    let order = match scalar.size() {
        1 => ByteOrder::Little,
        _ => header.require("endian", |name| match name.to_lowercase().as_str() {
            "little" => Ok(ByteOrder::Little),
            "big" => Ok(ByteOrder::Big),
            _ => Err(Error::invalid("the byte order is neither little nor big")),
        })?,
    };
    // -1 means that the voxels are the end of the file.
    let skip = usize::try_from(header.get("byteskip", text::integer)?.unwrap_or(0))
        .unwrap_or(data.len().saturating_sub(count as usize * scalar.size()));
    Ok((gzip::voxels(data, compressed, skip, (count, scalar.size()))?, scalar.encoding(order)))
}

fn text_voxels(text: &str, count: u64) -> Result<(Vec<u8>, Encoding)> {
    VOXELS.check_claim(count, 1, text.len())?;
    let mut bytes = Vec::new();
    for line in text::lines(text) {
        for word in line.words() {
            let value = text::number(word).map_err(|error| line.blame(error).at("the data"))?;
            bytes.extend(value.to_le_bytes());
        }
    }
    Ok((gzip::voxels(bytes, false, 0, (count, 8))?, Scalar::F64.encoding(ByteOrder::Little)))
}

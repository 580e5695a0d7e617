//! NRRD volumes: raw, gzip or text, with the data attached or in files beside the header; and
//! 3D Slicer's segmentations, which add names and a fourth axis of layers.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};

use super::{Fields, Packing, Storage, each, not_one_volume};
use crate::io::scan::binary::{ByteOrder, Scalar};
use crate::io::scan::limits::{VOXELS, product};
use crate::io::scan::source::Source;
use crate::io::text::{self, quoted};
use crate::message::Notes;
use crate::scan::{Content, Scan, Segment, Volume};
use crate::surface::colour;
use crate::{Error, Frame, Result, Space, Units};

pub(in crate::io::scan) fn parse(mut bytes: Vec<u8>, source: &mut Source) -> Result<Scan> {
    if text::is_wide(&bytes) {
        bytes = text::decode(bytes)?.into_bytes();
    }
    let text = text::decode(bytes.drain(..header_length(&bytes)).collect())?;
    if !text.starts_with("NRRD") {
        return Err(Error::invalid("not a NRRD file: it does not start with \"NRRD\""));
    }
    let header = Fields { lines: text::all_lines(&text).collect(), mark: ':' };
    let sizes =
        header.require("sizes", |value| each(value, |word| Ok(text::count(word)? as usize)))?;
    let axes = spatial_axes(&header, &sizes)?;
    let (size, count) = (axes.map(|axis| sizes[axis]), product(&sizes));
    VOXELS.check(count).map_err(|error| error.at("the header"))?;
    let layers = count.checked_div(product(&size)).unwrap_or(1) as usize;
    let segments = segments(&header, layers)?;
    // Slicer's layers are the fastest axis.
    if layers != 1 && (segments.is_empty() || sizes[..axes[0]] != [layers]) {
        return Err(not_one_volume(&sizes));
    }

    let (storage, mut notes) = (storage(&header)?, Notes::default());
    let voxels = match header.read_files("datafile", (storage, count), source, &mut notes)? {
        Some(voxels) => voxels,
        None => storage.voxels(bytes, count, &mut notes)?,
    };
    let placement = placement(&header, axes, size)?;
    let volume = Volume::new(size, voxels, storage.encoding(), placement)?.with_segments(segments);
    Ok(Content::Volume(volume.into()).into_scan(frame(&header), notes))
}

/// The header ends with an empty line, or with its file.
fn header_length(bytes: &[u8]) -> usize {
    let ends: [&[u8]; 3] = [b"\n\n", b"\n\r\n", b"\r\r"];
    let end_at = |at: usize| ends.iter().find(|end| bytes[at..].starts_with(end));
    (0..bytes.len()).find_map(|at| Some(at + end_at(at)?.len())).unwrap_or(bytes.len())
}

/// `(1, 0, 0) none (0,2,0)` as vectors and gaps.
fn vectors(value: &str) -> Result<Vec<Option<DVec3>>> {
    let vector = |item: &str| match item.trim_start_matches([' ', '\t', '(']) {
        "none" => Ok(None),
        numbers => text::point(numbers.split(',').map(str::trim)).map(Some),
    };
    value.replace("none", "none)").split_terminator(')').map(vector).collect()
}

/// The three axes in space.
fn spatial_axes(header: &Fields, sizes: &[usize]) -> Result<[usize; 3]> {
    let directions = header.get(&["spacedirections"], vectors)?;
    let is_spatial = |&axis: &usize| match &directions {
        Some(directions) => directions.get(axis).is_some_and(Option::is_some),
        None => sizes.len() == 3 || sizes[axis] != 1,
    };
    let axes: Vec<usize> = (0..sizes.len()).filter(is_spatial).collect();
    axes.try_into().map_err(|_| not_one_volume(sizes))
}

fn placement(header: &Fields, axes: [usize; 3], size: [usize; 3]) -> Result<DAffine3> {
    let origin = header.get(&["spaceorigin"], vectors)?.and_then(|list| *list.first()?);
    if let Some(directions) = header.get(&["spacedirections"], vectors)? {
        let [x, y, z] = axes.map(|axis| directions[axis].unwrap_or_default());
        return Ok(DAffine3::from_cols(x, y, z, origin.unwrap_or_default()));
    }
    // NaN stands for unknown.
    let per_axis = |name| -> Result<DVec3> {
        let known = |word: &str| text::any_number(word).map_or_else(|| text::number(word), Ok);
        let values = header.get(&[name], |value| each(value, known))?.unwrap_or_default();
        Ok(DVec3::from_array(axes.map(|axis| values.get(axis).copied().unwrap_or(f64::NAN))))
    };
    let or = |value: DVec3, default| DVec3::select(value.is_finite_mask(), value, default);
    let (least, greatest) = (per_axis("axismins")?, per_axis("axismaxs")?);
    // The ends of an axis are the edges of its cells, or the places of its nodes.
    let centres = header.find(&["centers", "centerings"]).map_or("", |field| field.1);
    let is_cell = |axis| centres.split_whitespace().nth(axis) == Some("cell");
    let margin = DVec3::from_array(axes.map(|axis| if is_cell(axis) { 0.5 } else { 0.0 }));
    let steps = DVec3::from_array(size.map(|size| size as f64)) - 1.0 + 2.0 * margin;
    let spacing = or(or(per_axis("spacings")?, (greatest - least) / steps), DVec3::ONE);
    let first = or(or(least, greatest - steps * spacing) + margin * spacing, DVec3::ZERO);
    Ok(DAffine3::from_translation(origin.unwrap_or(first)) * DAffine3::from_scale(spacing))
}

fn frame(header: &Fields) -> Frame {
    let field = |name| header.find(&[name]).map(|(_, value)| value.to_lowercase());
    let space = match field("space").as_deref().map(|name| name.trim_end_matches("-time")) {
        Some("left-posterior-superior" | "lps" | "lpst") => Some(Space::Lps),
        Some("right-anterior-superior" | "ras" | "rast") => Some(Space::Ras),
        _ => None,
    };
    let names = field("spaceunits").or(field("units")).unwrap_or_default();
    let units = match names.split(['"', ' ']).find(|name| !name.is_empty()) {
        Some(name) => name.parse().ok(),
        // ITK and 3D Slicer name a space but no units, and work in millimetres.
        None => space.map(|_| Units::Millimetres),
    };
    Frame::anatomical(space, units)
}

fn storage(header: &Fields) -> Result<Storage> {
    let scalar = header.require("type", Scalar::named)?;
    let packing = header.require("encoding", |name| match name.to_lowercase().as_str() {
        "raw" => Ok(Packing::Raw),
        "gzip" | "gz" => Ok(Packing::Deflated),
        "ascii" | "text" | "txt" => Ok(Packing::Text),
        _ => {
            Err(Error::invalid(format!("the encoding {} is not raw, gzip or ascii", quoted(name))))
        }
    })?;
    let order = match scalar.size() {
        2.. if packing != Packing::Text => {
            header.require("endian", |name| match name.to_lowercase().as_str() {
                "little" => Ok(ByteOrder::Little),
                "big" => Ok(ByteOrder::Big),
                _ => Err(Error::invalid("the byte order is neither little nor big")),
            })?
        }
        _ => ByteOrder::Little,
    };
    let lines = header.get(&["lineskip"], text::count)?.unwrap_or(0) as usize;
    // -1 means that the voxels are the end of the data.
    let skip = usize::try_from(header.get(&["byteskip"], text::integer)?.unwrap_or(0)).ok();
    Ok(Storage { packing, scalar, order, lines, skip })
}

/// What lines such as `Segment0_Name:=Femur` say. Before Slicer 4.11, each segment had a layer
/// of its own, and the label 1.
fn segments(header: &Fields, layers: usize) -> Result<Vec<Segment>> {
    let mut segments = BTreeMap::new();
    for line in &header.lines {
        let parts = || {
            let (key, value) = line.text.strip_prefix("Segment")?.split_once(":=")?;
            let (index, field) = key.split_once('_')?;
            Some((index.parse::<usize>().ok()?, field, value.trim()))
        };
        let Some((index, field, value)) = parts() else { continue };
        let layer = if layers > 1 { index } else { 0 };
        let segment = segments.entry(index).or_insert(Segment {
            name: String::new(),
            colour: None,
            label: 1,
            layer,
        });
        let blame = |error| line.blame(error);
        match field {
            "Name" => value.clone_into(&mut segment.name),
            "Color" => {
                let shares = text::point(value.split_whitespace()).ok();
                segment.colour = shares.map(|shares| colour::from_shares(shares.to_array()));
            }
            "LabelValue" => segment.label = text::integer(value).map_err(blame)?,
            "Layer" => segment.layer = text::count(value).map_err(blame)? as usize,
            _ => {}
        }
    }
    match segments.values().find(|segment| segment.layer >= layers) {
        Some(Segment { name, layer, .. }) => Err(Error::invalid(format!(
            "the segment {} is in layer {layer}, but the file has no such layer",
            quoted(name)
        ))),
        None => Ok(segments.into_values().collect()),
    }
}

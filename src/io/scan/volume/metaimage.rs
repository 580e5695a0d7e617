//! MetaImage volumes: `.mha` with its data, or `.mhd` beside it. As in ITK, which writes nearly
//! all of them, positions are LPS millimetres.

use glam::{DAffine3, DMat3, DVec3};

use super::{Fields, Packing, Storage, each, not_one_volume};
use crate::io::scan::binary::{ByteOrder, Scalar};
use crate::io::scan::limits::{VOXELS, product};
use crate::io::scan::source::Source;
use crate::io::text::{self, quoted};
use crate::message::Notes;
use crate::scan::{Content, Scan, Volume};
use crate::{Error, Frame, Result, Space, Units};

const DATA_FILE: &str = "ElementDataFile";

pub(in crate::io::scan) fn parse(mut bytes: Vec<u8>, source: &mut Source) -> Result<Scan> {
    if text::is_wide(&bytes) {
        bytes = text::decode(bytes)?.into_bytes();
    }
    let text = text::decode(bytes.drain(..header_length(&bytes)).collect())?;
    let header = Fields { lines: text::all_lines(&text).collect(), mark: '=' };
    let sizes = header.require("DimSize", |value| each(value, text::count))?;
    let size = match sizes[..] {
        [x, y, z, ref more @ ..] if more.iter().all(|&size| size == 1) => {
            [x, y, z].map(|n| n as usize)
        }
        _ => return Err(not_one_volume(&sizes)),
    };
    let count = product(&size);
    VOXELS.check(count).map_err(|error| error.at("the header"))?;
    let (storage, mut notes) = (storage(&header)?, Notes::default());
    let voxels = if header.require(DATA_FILE, |name| Ok(name.eq_ignore_ascii_case("local")))? {
        storage.voxels(bytes, count, &mut notes)?
    } else {
        header.read_files(DATA_FILE, (storage, count), source, &mut notes)?.unwrap_or_default()
    };
    let volume = Volume::new(size, voxels, storage.encoding(), placement(&header, sizes.len())?)?;
    let frame = Frame::anatomical(Some(Space::Lps), Some(Units::Millimetres));
    Ok(Content::Volume(volume.into()).into_scan(frame, notes))
}

/// Attached data starts after the line `ElementDataFile = LOCAL`.
fn header_length(bytes: &[u8]) -> usize {
    let mut length = 0;
    let first_break = bytes.array_windows().find(|[byte, _]| b"\r\n".contains(byte));
    let end =
        if first_break.is_some_and(|&[a, b]| a == b'\r' && b != b'\n') { b'\r' } else { b'\n' };
    for line in bytes.split_inclusive(|&byte| byte == end) {
        length += line.len();
        let line = line.trim_ascii();
        let ends_local =
            line.last_chunk::<5>().is_some_and(|end| end.eq_ignore_ascii_case(b"local"));
        if line.starts_with(DATA_FILE.as_bytes()) && ends_local {
            break;
        }
    }
    length
}

fn storage(header: &Fields) -> Result<Storage> {
    let flag = |names: &[&str]| header.get(names, |value| Ok(value.starts_with(['T', 't', '1'])));
    if let Some(channels @ 2..) = header.get(&["ElementNumberOfChannels"], text::count)? {
        return Err(Error::invalid(format!("each voxel has {channels} channels, not one value")));
    }
    let packing = match (flag(&["BinaryData"])?, flag(&["CompressedData"])?) {
        (_, Some(true)) => Packing::Deflated,
        (Some(false), _) => Packing::Text,
        _ => Packing::Raw,
    };
    let is_big = flag(&["BinaryDataByteOrderMSB"])?.or(flag(&["ElementByteOrderMSB"])?);
    let skip = usize::try_from(header.get(&["HeaderSize"], text::integer)?.unwrap_or(0)).ok();
    Ok(Storage {
        packing,
        scalar: header.require("ElementType", scalar)?,
        order: if is_big == Some(true) { ByteOrder::Big } else { ByteOrder::Little },
        lines: 0,
        skip,
    })
}

fn scalar(name: &str) -> Result<Scalar> {
    match name.to_uppercase().strip_prefix("MET_") {
        // MetaIO's long has four bytes on every platform.
        Some("LONG") => Ok(Scalar::I32),
        Some("ULONG") => Ok(Scalar::U32),
        Some(name) => Scalar::named(&name.replace('_', "")),
        None => Err(Error::invalid(format!("unknown number type {}", quoted(name)))),
    }
}

fn placement(header: &Fields, dimensions: usize) -> Result<DAffine3> {
    let vector = |names: &[&str]| header.get(names, |value| text::point(value.split_whitespace()));
    // The direction of each axis in turn.
    let directions = header.get(&["TransformMatrix", "Orientation", "Rotation"], |value| {
        let column = |axis: usize| text::point(value.split_whitespace().skip(axis * dimensions));
        Ok(DMat3::from_cols(column(0)?, column(1)?, column(2)?))
    })?;
    let spacing = vector(&["ElementSpacing"])?.or(vector(&["ElementSize"])?).unwrap_or(DVec3::ONE);
    let origin = vector(&["Offset", "Position", "Origin"])?.unwrap_or_default();
    let axes = directions.unwrap_or_default() * DMat3::from_diagonal(spacing);
    Ok(DAffine3::from_mat3_translation(axes, origin))
}

//! ASPRS LAS 1.0 to 1.4, and its compressed form LAZ. Every record format starts with the scaled
//! x, y and z.

use std::io::Cursor;

use glam::DVec3;
use las::raw::Header;
use laz::{LasZipDecompressor, LazVlr};

use super::binary::cut_short;
use super::colours::{Channels, into_cloud};
use super::crs::{GeoKeys, Reference};
use super::geo;
use super::limits::{POINTS, guarded};
use super::source::Source;
use crate::message::{Notes, Setting, message};
use crate::scan::{Content, Scan};
use crate::util::memory;
use crate::util::wording::counted;
use crate::{Error, Result};

/// LASzip marks its files in the top bits of the record format.
const COMPRESSED: u8 = 0xC0;

const GROUND: u8 = 2;
const NOISE: [u8; 2] = [7, 18];

/// Checks the count in the `start` of a file of `length` bytes.
pub(super) fn check_start(start: &[u8], length: usize) -> Result<()> {
    guarded("LAS", || Header::read_from(start))
        .map_or(Ok(0), |header| count(&header, length))
        .map(drop)
}

fn count(header: &Header, length: usize) -> Result<usize> {
    let size = usize::from(header.point_data_record_length);
    if size < 20 || header.offset_to_point_data < header.header_size.into() {
        return Err(Error::invalid("the header's record length or data offset is impossible"));
    }
    let claimed = match (header.number_of_point_records, header.large_file) {
        (0, Some(large)) => large.number_of_point_records,
        (legacy, _) => legacy.into(),
    };
    let available = length.saturating_sub(header.offset_to_point_data as usize);
    // Even a point that repeats the last takes more than a thousandth of a byte.
    match header.point_data_record_format & COMPRESSED {
        0 => POINTS.check_claim(claimed, size, available),
        _ => POINTS.check_claim(claimed, 1, available.saturating_mul(1000)),
    }
}

pub(super) fn parse(bytes: &[u8], source: &Source) -> Result<Scan> {
    let header = guarded("LAS", || Header::read_from(bytes))?;
    let (count, size) =
        (count(&header, bytes.len())?, usize::from(header.point_data_record_length));
    let records = bytes.get(header.offset_to_point_data as usize..).unwrap_or_default();
    let (mut points, mut notes, mut seen) = (memory::with_capacity(count)?, Notes::default(), 0);
    let (mut colours, colour_start) = (Channels::default(), colour_start(&header));
    colours.are_whole = true;
    let (asked, mut sizes) = (&source.options.classes, [0_usize; 256]);
    let is_taken =
        |class| if asked.is_empty() { !NOISE.contains(&class) } else { asked.contains(&class) };
    let mut add = |record: &[u8]| {
        source.count(seen, count);
        seen += 1;
        let Some(class) = class(&header, record) else { return };
        sizes[usize::from(class)] += 1;
        if !is_taken(class) {
            return;
        }
        if let Some(words) =
            colour_start.and_then(|at| record.get(at..)?.as_chunks().0.first_chunk())
        {
            colours.set(points.len(), words.map(|word| u16::from_le_bytes(word).into()));
        }
        points.push(position(&header, record));
    };
    if header.point_data_record_format & COMPRESSED != 0 {
        decompress(bytes, &header, count, add)?;
    } else {
        records.chunks_exact(size).take(count).for_each(&mut add);
        let has_trailer =
            header.evlr.is_some() || header.start_of_waveform_data_packet_record.is_some();
        if !has_trailer && records.len() / size > count {
            notes.push(format!("ignored the data after the {count} points that the header counts"));
        }
    }
    let present = || (0..=255).filter(|&class| sizes[usize::from(class)] > 0);
    let list = Vec::from_iter(present().map(|class: u8| class.to_string())).join(", ");
    if let Some(absent) = asked.iter().find(|&&class| present().all(|other| other != class)) {
        return Err(Error::invalid(format!(
            "no point has the class {absent}; the classes are {list}"
        )));
    }
    if points.is_empty() && count > 0 {
        return Err(Error::invalid("every point is marked as withheld or as noise"));
    }
    let unused = count - if asked.is_empty() { points.len() } else { sizes.iter().sum() };
    if unused > 0 {
        notes.push(format!("left out {} marked as withheld or as noise", counted(unused, "point")));
    }
    if asked.is_empty() && (1..points.len()).contains(&sizes[usize::from(GROUND)]) {
        notes.push(message![
            "the points have the classes ",
            list,
            "; ",
            Setting::CLASSES,
            " 2 takes only the ground"
        ]);
    }
    let colours = colours.into_colours(points.len());
    let (cloud, appearance) = into_cloud(points, Vec::new(), colours, &mut notes);
    let scan =
        geo::place(Content::Cloud(cloud), reference(bytes, &header), source.options.frame, notes)?;
    Ok(scan.looking(appearance))
}

/// Where red, green and blue are in a record, if its format has them.
fn colour_start(header: &Header) -> Option<usize> {
    match header.point_data_record_format & !COMPRESSED {
        2 => Some(20),
        3 | 5 => Some(28),
        7 | 8 | 10 => Some(30),
        _ => None,
    }
}

/// A point's class, unless it is withheld.
#[inline]
fn class(header: &Header, record: &[u8]) -> Option<u8> {
    match header.point_data_record_format & !COMPRESSED {
        ..6 => (record[15] & 0x80 == 0).then_some(record[15] & 0x1F),
        6.. => (record[15] & 0x04 == 0).then_some(record[16]),
    }
}

#[inline]
fn position(header: &Header, record: &[u8]) -> DVec3 {
    let scale = DVec3::new(header.x_scale_factor, header.y_scale_factor, header.z_scale_factor);
    let offset = DVec3::new(header.x_offset, header.y_offset, header.z_offset);
    let stored = |axis: usize| f64::from(i32::from_le_bytes(record.as_chunks().0[axis]));
    offset + scale * DVec3::from_array([0, 1, 2].map(stored))
}

fn decompress(
    bytes: &[u8],
    header: &Header,
    count: usize,
    mut add: impl FnMut(&[u8]),
) -> Result<()> {
    let missing = || Error::invalid("the points are marked as LAZ, but there is no LASzip record");
    let recipe = record(bytes, header, LazVlr::USER_ID, LazVlr::RECORD_ID).ok_or_else(missing)?;
    let recipe = guarded("LAZ", || LazVlr::from_buffer(recipe))?;
    if recipe.items_size() != u64::from(header.point_data_record_length) {
        return Err(Error::invalid(
            "the LASzip record and the header disagree on a point's length",
        ));
    }
    check_chunk_table(bytes, header.offset_to_point_data as usize)?;
    let mut point = vec![0; header.point_data_record_length.into()];
    let mut file = Cursor::new(bytes);
    file.set_position(header.offset_to_point_data.into());
    guarded("LAZ", || {
        let mut decompressor = LasZipDecompressor::new(file, recipe)?;
        for _ in 0..count {
            decompressor.decompress_one(&mut point)?;
            add(&point);
        }
        Ok::<_, laz::LasZipError>(())
    })
}

/// The decompressor sets aside room for as many chunks as the table claims.
fn check_chunk_table(bytes: &[u8], points_start: usize) -> Result<()> {
    let offset_at = |at: usize| {
        let offset = i64::from_le_bytes(*bytes.get(at..)?.first_chunk()?);
        usize::try_from(offset).ok().filter(|&offset| offset > points_start)
    };
    // A writer that cannot go back puts the table's offset last. With neither, there is no table.
    let Some(table) = offset_at(points_start).or(offset_at(bytes.len() - 8)) else { return Ok(()) };
    match bytes.get(table..).and_then(<[u8]>::first_chunk::<8>) {
        Some(&[.., a, b, c, d]) if u32::from_le_bytes([a, b, c, d]) as usize <= bytes.len() => {
            Ok(())
        }
        _ => Err(cut_short()),
    }
}

fn reference(bytes: &[u8], header: &Header) -> Reference {
    let [text, directory, numbers, names] = [2112, 34735, 34736, 34737]
        .map(|id| record(bytes, header, "LASF_Projection", id).unwrap_or_default());
    let keys = GeoKeys {
        directory: directory.as_chunks().0.iter().map(|&b| u16::from_le_bytes(b)).collect(),
        numbers: numbers.as_chunks().0.iter().map(|&b| f64::from_le_bytes(b)).collect(),
        text: String::from_utf8_lossy(names).into_owned(),
    };
    Reference::of_text(&String::from_utf8_lossy(text)).or(keys.reference())
}

/// The data of a variable-length record, from before the points or after them.
fn record<'a>(bytes: &'a [u8], header: &Header, user: &str, id: u16) -> Option<&'a [u8]> {
    let search = |start: u64, count: u32, length_bytes: usize| {
        let mut rest = bytes.get(usize::try_from(start).ok()?..)?;
        for _ in 0..count {
            let head = rest.split_off(..52 + length_bytes)?;
            let length =
                head[20..][..length_bytes].iter().rfold(0, |n, &byte| n << 8 | u64::from(byte));
            let data = rest.split_off(..usize::try_from(length).ok()?)?;
            if head[2..].starts_with(user.as_bytes()) && head[18..20] == id.to_le_bytes() {
                return Some(data);
            }
        }
        None
    };
    search(header.header_size.into(), header.number_of_variable_length_records, 2).or_else(|| {
        header.evlr.and_then(|after| search(after.start_of_first_evlr, after.number_of_evlrs, 8))
    })
}

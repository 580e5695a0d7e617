//! ASPRS LAS 1.0 to 1.4. Every record format starts with the scaled x, y and z.

use glam::DVec3;

use super::limits::POINTS;
use crate::scan::{Cloud, Content, Scan};
use crate::{Error, Result};

pub(super) fn parse(bytes: &[u8]) -> Result<Scan> {
    let header = las::raw::Header::read_from(bytes)
        .map_err(|error| Error::invalid(format!("not a valid LAS header: {error}")))?;
    // LASzip marks its files in the top bits of the format.
    if header.point_data_record_format >= 0x40 {
        return Err(Error::invalid(
            "this is compressed LAZ; convert it to LAS with laszip or PDAL",
        ));
    }
    let size = usize::from(header.point_data_record_length);
    if size < 20 || header.offset_to_point_data < header.header_size.into() {
        return Err(Error::invalid("the header's record length or data offset is impossible"));
    }
    let claimed = match (header.number_of_point_records, header.large_file) {
        (0, Some(large)) => large.number_of_point_records,
        (legacy, _) => legacy.into(),
    };
    let records = bytes.get(header.offset_to_point_data as usize..).unwrap_or_default();
    let count = POINTS.check_claim(claimed, size, records.len())?;

    let scale = DVec3::new(header.x_scale_factor, header.y_scale_factor, header.z_scale_factor);
    let offset = DVec3::new(header.x_offset, header.y_offset, header.z_offset);
    let point = |record: &[u8]| {
        let stored = |axis: usize| f64::from(i32::from_le_bytes(record.as_chunks().0[axis]));
        offset + scale * DVec3::from_array([0, 1, 2].map(stored))
    };
    let points = records.chunks_exact(size).take(count).map(point).collect();
    let mut notes = Vec::new();
    let has_trailer =
        header.evlr.is_some() || header.start_of_waveform_data_packet_record.is_some();
    if !has_trailer && records.len() / size > count {
        notes.push(format!("ignored the data after the {count} points that the header counts"));
    }
    Ok(Content::Cloud(Cloud { points, normals: Vec::new() })
        .into_scan(crate::Frame::z_up(None), notes))
}

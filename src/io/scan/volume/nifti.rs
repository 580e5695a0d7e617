//! NIfTI-1, NIfTI-2 and Analyze 7.5 volumes: one `.nii` file, or a `.hdr` beside its `.img`. Any
//! of them may be gzipped.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::{DAffine3, DMat3, DQuat, DVec3};
use nifti::{Endianness, NiftiHeader, NiftiType};

use super::{Packing, Storage, not_one_volume};
use crate::io::scan::binary::{ByteOrder, Scalar, cut_short};
use crate::io::scan::gzip;
use crate::io::scan::limits::product;
use crate::io::scan::source::Source;
use crate::message::Notes;
use crate::scan::{Content, Scan, Tag, Volume};
use crate::surface::colour::from_shares;
use crate::{Error, Frame, Result, Space, Units};

const FIRST_HEADER_BYTES: usize = 348;
const SECOND_HEADER_BYTES: usize = 540;

pub(in crate::io::scan) fn parse(bytes: Vec<u8>, source: &mut Source) -> Result<Scan> {
    let name = source.path.to_string_lossy().to_lowercase();
    let mut other_half = |extensions: [&str; 2]| match source.companion(&extensions) {
        Some(path) => source.read(&path),
        None => Err(Error::invalid(format!("there is no .{} file beside it", extensions[0]))),
    };
    let mut notes = Notes::default();
    let (header, data) = if name.trim_end_matches(".gz").ends_with(".img") {
        (read_header(&other_half(["hdr", "hdr.gz"])?, &mut notes)?, bytes)
    } else {
        match read_header(&bytes, &mut notes)? {
            header if header.magic[1] == b'+' => (header, bytes),
            header => (header, other_half(["img", "img.gz"])?),
        }
    };
    // In one file, four bytes that flag extensions follow the header.
    let least_offset = if header.magic[1] == b'+' { header.sizeof_hdr as usize + 4 } else { 0 };
    let is_big = header.endianness == Endianness::Big;
    let storage = Storage {
        packing: if gzip::is_gzip(&data) { Packing::Deflated } else { Packing::Raw },
        scalar: scalar(&header)?,
        order: if is_big { ByteOrder::Big } else { ByteOrder::Little },
        lines: 0,
        skip: Some((header.vox_offset as usize).max(least_offset)),
    };
    let size = size(&header)?;
    let label_tags = label_table(&extensions(&data, least_offset..header.vox_offset as usize));
    let voxels = storage.voxels(data, product(&size), &mut notes)?;
    let mut volume = Volume::new(size, voxels, storage.encoding(), placement(&header))?;
    volume.label_tags = label_tags;
    if header.scl_slope.is_normal() && header.scl_inter.is_finite() {
        volume.rescale = (header.scl_slope.into(), header.scl_inter.into());
    }
    Ok(Content::Volume(volume.into()).into_scan(frame(&header), notes))
}

/// The bytes between the header and the voxels of a single file. Any fault in them is found when
/// the voxels are read.
fn extensions(file: &[u8], Range { start, end }: Range<usize>) -> Vec<u8> {
    const MOST_BYTES: usize = 1 << 22;
    let end = if start > 0 && end > start { end.min(MOST_BYTES) } else { return Vec::new() };
    let bytes = match gzip::is_gzip(file) {
        true => gzip::inflate_start(file, end).unwrap_or_default(),
        false => file[..end.min(file.len())].to_vec(),
    };
    bytes.get(start..).unwrap_or_default().to_vec()
}

fn read_header(file: &[u8], notes: &mut Notes) -> Result<NiftiHeader> {
    let mut bytes = if gzip::is_gzip(file) {
        gzip::inflate_start(file, SECOND_HEADER_BYTES)?
    } else {
        file[..file.len().min(SECOND_HEADER_BYTES)].to_vec()
    };
    if matches!(bytes.get(4..8), Some(b"n+2\0" | b"ni2\0")) {
        return second_version(&bytes);
    }
    let states_its_size = matches!(bytes[..], [0x5C, 1, 0, 0, ..] | [0, 0, 1, 0x5C, ..]);
    if states_its_size && bytes.get(344..FIRST_HEADER_BYTES).is_some_and(|magic| magic[0] != b'n') {
        notes
            .push("Analyze 7.5 does not say how the patient lay, so left and right may be swapped");
        // NIfTI-1 took over its layout, and gave other meanings to these bytes.
        bytes[116..124].fill(0);
        bytes[252..256].fill(0);
        bytes[344..FIRST_HEADER_BYTES].copy_from_slice(b"ni1\0");
    }
    let header = NiftiHeader::from_reader(&bytes[..])
        .map_err(|error| Error::invalid(format!("not a valid NIfTI or Analyze header: {error}")))?;
    Ok(NiftiHeader { sizeof_hdr: FIRST_HEADER_BYTES as i32, ..header })
}

/// NIfTI-2 has the same fields, wider and in another order.
fn second_version(bytes: &[u8]) -> Result<NiftiHeader> {
    let bytes: &[u8; SECOND_HEADER_BYTES] = bytes.first_chunk().ok_or_else(cut_short)?;
    let (order, endianness) = match bytes[0] {
        0 => (ByteOrder::Big, Endianness::Big),
        _ => (ByteOrder::Little, Endianness::Little),
    };
    let number = |scalar: Scalar, at: usize| (scalar.encoding(order).decode)(&bytes[at..]);
    let real = |at| number(Scalar::F64, at) as f32;
    let row = |at: usize| std::array::from_fn(|column| real(at + 8 * column));
    let sizes: [f64; 8] = std::array::from_fn(|axis| number(Scalar::I64, 16 + 8 * axis));
    if sizes.iter().take(4).any(|&size| size > f64::from(u16::MAX)) {
        return Err(Error::limit(format!("a side of the volume has over {} voxels", u16::MAX)));
    }
    Ok(NiftiHeader {
        sizeof_hdr: SECOND_HEADER_BYTES as i32,
        magic: [bytes[4], bytes[5], bytes[6], 0],
        endianness,
        datatype: number(Scalar::I16, 12) as i16,
        dim: sizes.map(|size| size as u16),
        pixdim: std::array::from_fn(|axis| real(104 + 8 * axis)),
        vox_offset: number(Scalar::I64, 168) as f32,
        scl_slope: real(176),
        scl_inter: real(184),
        qform_code: number(Scalar::I32, 344) as i16,
        sform_code: number(Scalar::I32, 348) as i16,
        quatern_b: real(352),
        quatern_c: real(360),
        quatern_d: real(368),
        quatern_x: real(376),
        quatern_y: real(384),
        quatern_z: real(392),
        srow_x: row(400),
        srow_y: row(432),
        srow_z: row(464),
        xyzt_units: number(Scalar::I32, 500) as u8,
        ..NiftiHeader::default()
    })
}

fn frame(header: &NiftiHeader) -> Frame {
    let space = (header.sform_code > 0 || header.qform_code > 0).then_some(Space::Ras);
    let units = match header.xyzt_units & 7 {
        1 => Some(Units::Metres),
        2 => Some(Units::Millimetres),
        3 => Some(Units::Micrometres),
        // nibabel names no units unless it is asked to, and medical tools then take millimetres.
        _ => space.map(|_| Units::Millimetres),
    };
    Frame::anatomical(space, units)
}

fn size(header: &NiftiHeader) -> Result<[usize; 3]> {
    let sizes = header.dim.get(1..=usize::from(header.dim[0])).unwrap_or_default();
    match *sizes {
        [x, y, z, ref more @ ..] if more.iter().all(|&size| size <= 1) => {
            Ok([x, y, z].map(usize::from))
        }
        _ => Err(not_one_volume(sizes)),
    }
}

fn scalar(header: &NiftiHeader) -> Result<Scalar> {
    Ok(match header.data_type() {
        Ok(NiftiType::Int8) => Scalar::I8,
        Ok(NiftiType::Uint8) => Scalar::U8,
        Ok(NiftiType::Int16) => Scalar::I16,
        Ok(NiftiType::Uint16) => Scalar::U16,
        Ok(NiftiType::Int32) => Scalar::I32,
        Ok(NiftiType::Uint32) => Scalar::U32,
        Ok(NiftiType::Int64) => Scalar::I64,
        Ok(NiftiType::Uint64) => Scalar::U64,
        Ok(NiftiType::Float32) => Scalar::F32,
        Ok(NiftiType::Float64) => Scalar::F64,
        _ => {
            let code = header.datatype;
            return Err(Error::invalid(format!("data type {code} is not one real number a voxel")));
        }
    })
}

/// The affine if there is one, else the quaternion, else the spacing alone.
fn placement(header: &NiftiHeader) -> DAffine3 {
    let vector = |x: f32, y: f32, z: f32| DVec3::new(x.into(), y.into(), z.into());
    if header.sform_code > 0 {
        let column = |at: usize| vector(header.srow_x[at], header.srow_y[at], header.srow_z[at]);
        return DAffine3::from_cols(column(0), column(1), column(2), column(3));
    }
    let [handedness, dx, dy, dz, ..] = header.pixdim;
    if header.qform_code <= 0 {
        return DAffine3::from_scale(vector(dx, dy, dz));
    }
    let axis = vector(header.quatern_b, header.quatern_c, header.quatern_d);
    let real = (1.0 - axis.length_squared()).max(0.0).sqrt();
    let rotation = DMat3::from_quat(DQuat::from_vec4(axis.extend(real)).normalize());
    let spacing = vector(dx, dy, if handedness < 0.0 { -dz } else { dz });
    let origin = vector(header.quatern_x, header.quatern_y, header.quatern_z);
    DAffine3::from_mat3_translation(rotation * DMat3::from_diagonal(spacing), origin)
}

/// The names and colours of labels, as Connectome Workbench and TotalSegmentator write them in an
/// extension: `<Label Key="1" Red="0" Green="1" Blue="0">spleen</Label>`.
fn label_table(extensions: &[u8]) -> BTreeMap<i64, Tag> {
    String::from_utf8_lossy(extensions).split("<Label ").skip(1).filter_map(label).collect()
}

fn label(element: &str) -> Option<(i64, Tag)> {
    let (attributes, content) = element.split_once("</Label>")?.0.split_once('>')?;
    let attribute = |name: &str| {
        let (_, value) = attributes.split_once(&format!("{name}="))?;
        value.split(['"', '\'']).nth(1)
    };
    let name = match content.trim().strip_prefix("<![CDATA[") {
        Some(literal) => literal.strip_suffix("]]>")?.to_owned(),
        None => ENTITIES.iter().fold(content.to_owned(), |text, (code, c)| text.replace(code, c)),
    };
    let share = |name| attribute(name)?.parse().ok();
    let colour = || Some(from_shares([share("Red")?, share("Green")?, share("Blue")?]));
    Some((attribute("Key")?.parse().ok()?, Tag { name: name.trim().to_owned(), colour: colour() }))
}

const ENTITIES: [(&str, &str); 5] =
    [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];

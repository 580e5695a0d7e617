//! NIfTI-1 volumes: one `.nii` file, gzipped or not, or a `.hdr` beside its `.img`.

use std::path::Path;

use glam::{DAffine3, DMat3, DQuat, DVec3};
use nifti::{Endianness, NiftiHeader, NiftiType};

use super::binary::{ByteOrder, Scalar};
use super::gzip;
use super::limits::product;
use crate::io::text;
use crate::scan::{Content, Scan, Volume};
use crate::{Error, Result};

const HEADER_BYTES: usize = 348;

pub(super) fn parse(bytes: Vec<u8>, path: &Path) -> Result<Scan> {
    let header = if gzip::is_gzip(&bytes) {
        read_header(&gzip::inflate_start(&bytes, HEADER_BYTES as u64)?)?
    } else {
        read_header(&bytes)?
    };
    let size = size(&header)?;
    let order =
        if header.endianness == Endianness::Big { ByteOrder::Big } else { ByteOrder::Little };
    let encoding = scalar(&header)?.encoding(order);
    let (data, skip) = if header.magic == *b"ni1\0" {
        (text::read_bytes(&path.with_extension("img"))?, header.vox_offset as usize)
    } else {
        // Four bytes that flag extensions always follow the header.
        (bytes, (header.vox_offset as usize).max(HEADER_BYTES + 4))
    };
    let compressed = gzip::is_gzip(&data);
    let bytes = gzip::voxels(data, compressed, skip, (product(&size), encoding.size))?;
    let mut volume = Volume::new(size, bytes, encoding, placement(&header))?;
    if header.scl_slope.is_normal() && header.scl_inter.is_finite() {
        volume.rescale = (header.scl_slope.into(), header.scl_inter.into());
    }
    Ok(Content::Volume(volume).into())
}

fn read_header(bytes: &[u8]) -> Result<NiftiHeader> {
    if bytes.get(4..7) == Some(b"n+2") {
        return Err(Error::invalid("NIfTI-2 is not supported; save the volume as NIfTI-1 or NRRD"));
    }
    NiftiHeader::from_reader(bytes)
        .map_err(|error| Error::invalid(format!("not a valid NIfTI-1 header: {error}")))
}

fn size(header: &NiftiHeader) -> Result<[usize; 3]> {
    let sizes = header.dim.get(1..=usize::from(header.dim[0])).unwrap_or_default();
    match *sizes {
        [x, y, z, ref more @ ..] if more.iter().all(|&size| size <= 1) => {
            Ok([x, y, z].map(usize::from))
        }
        _ => Err(Error::invalid(format!("the sizes are {sizes:?}, which is not one 3D volume"))),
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

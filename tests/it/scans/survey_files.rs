//! Writers of LAZ, E57 and GeoTIFF files.

use std::io::Cursor;

use e57::{E57Writer, Quaternion, Record, RecordValue, Transform, Translation};
use laz::{LazVlrBuilder, compress_buffer};
use tiff::encoder::{Compression, TiffEncoder, colortype};
use tiff::tags::Tag;
use trigsurf::DVec3;

/// Adds a variable-length record to a LAS file.
pub fn with_record(las: &[u8], user: &str, id: u16, data: &[u8]) -> Vec<u8> {
    let (header, points) = las.split_at(usize::from(u16::from_le_bytes([las[96], las[97]])));
    let head = [
        &[0, 0],
        format!("{user:\0<16}").as_bytes(),
        &id.to_le_bytes(),
        &(data.len() as u16).to_le_bytes(),
        &[0; 32],
    ]
    .concat();
    let mut start = [header, &head, data].concat();
    let offset = start.len() as u32;
    start[96..100].copy_from_slice(&offset.to_le_bytes());
    start[100] += 1;
    [&start, points].concat()
}

/// A LAS file, compressed in chunks of five points.
pub fn laz(las: &[u8]) -> Vec<u8> {
    let recipe = LazVlrBuilder::default()
        .with_point_format(las[104], 0)
        .unwrap()
        .with_fixed_chunk_size(5)
        .build();
    let mut data = Vec::new();
    recipe.write_to(&mut data).unwrap();
    let mut bytes = with_record(las, "laszip encoded", 22204, &data);
    bytes[104] |= 0x80;
    let points = bytes.split_off(usize::from(u16::from_le_bytes([bytes[96], bytes[97]])));
    let mut file = Cursor::new(bytes);
    file.set_position(file.get_ref().len() as u64);
    compress_buffer(&mut file, &points, recipe).unwrap();
    file.into_inner()
}

/// The points twice: as they are, and turned half round z and then moved by `offset`. Each scan
/// also has a direction with no range.
pub fn e57(points: &[DVec3], DVec3 { x, y, z }: DVec3) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut file = E57Writer::new(&mut bytes, "file").unwrap();
    let pose = Transform {
        rotation: Quaternion { w: 0.0, x: 0.0, y: 0.0, z: 1.0 },
        translation: Translation { x, y, z },
    };
    for (name, pose) in [("first", None), ("second", Some(pose))] {
        let fields = vec![
            Record::CARTESIAN_X_F64,
            Record::CARTESIAN_Y_F64,
            Record::CARTESIAN_Z_F64,
            Record::CARTESIAN_INVALID_STATE,
        ];
        let mut scan = file.add_pointcloud(name, fields).unwrap();
        scan.set_transform(pose);
        for (point, state) in points.iter().map(|&point| (point, 0)).chain([(DVec3::splat(1e3), 1)])
        {
            let values = point
                .to_array()
                .map(RecordValue::Double)
                .into_iter()
                .chain([RecordValue::Integer(state)]);
            scan.add_point(values.collect()).unwrap();
        }
        scan.finalize().unwrap();
    }
    file.finalize().unwrap();
    drop(file);
    bytes.into_inner()
}

/// Three columns by two rows: 1, 2, 3 above 4, 5 and a gap. `keys` are GeoTIFF's, with their
/// values; with none, the file is a plain TIFF.
pub fn geotiff(corner: [f64; 2], step: f64, keys: &[[u16; 2]]) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    let mut file = TiffEncoder::new(&mut bytes).unwrap().with_compression(Compression::Lzw);
    let mut image = file.new_image::<colortype::GrayI16>(3, 2).unwrap();
    let tags = image.encoder();
    tags.write_tag(Tag::GdalNodata, "-32768").unwrap();
    if !keys.is_empty() {
        let entries = keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
        let directory: Vec<u16> = [1, 1, 0, keys.len() as u16].into_iter().chain(entries).collect();
        tags.write_tag(Tag::GeoKeyDirectoryTag, &directory[..]).unwrap();
        tags.write_tag(Tag::ModelPixelScaleTag, &[step, step, 0.0][..]).unwrap();
        tags.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, corner[0], corner[1], 0.0][..])
            .unwrap();
    }
    image.write_data(&[1, 2, 3, 4, 5, i16::MIN]).unwrap();
    bytes.into_inner()
}

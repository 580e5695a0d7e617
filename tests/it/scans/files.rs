//! Writers of valid files in every format.

use std::f64::consts::TAU;
use std::io::Write;

use serde_json::{Value, json};
use trigsurf::DVec3;

/// A tetrahedron of volume 4.
pub const POINTS: [[f32; 3]; 4] = [[0.0; 3], [2.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.0, 0.0, 4.0]];
pub const FACES: [[u8; 3]; 4] = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]];
pub const OBJ: &str = "v 0 0 0\nv 2 0 0\nv 0 3 0\nv 0 0 4\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n";
const ROWS: &str = "0 0 0\n2 0 0\n0 3 0\n0 0 4\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n";

pub fn off() -> String {
    format!("OFF\n4 4 6\n{ROWS}")
}

pub fn text_ply() -> String {
    format!(
        "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n\
         property float z\nelement face 4\nproperty list uchar int vertex_indices\nend_header\n{ROWS}"
    )
}

/// With faces first, an element between, and coordinates of three types in reverse order.
pub fn binary_ply(big_endian: bool) -> Vec<u8> {
    let order = if big_endian { "big" } else { "little" };
    let mut bytes = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement face 4\nproperty uchar flag\n\
         property list ushort uint8 vertex_index\nelement camera 1\nproperty list uchar float k\n\
         element vertex 4\nproperty double z\nproperty short y\nproperty float32 x\nend_header\n"
    )
    .into_bytes();
    let mut put = |little: &[u8]| match big_endian {
        true => bytes.extend(little.iter().rev()),
        false => bytes.extend(little),
    };
    for face in FACES {
        put(b"\n");
        put(&3_u16.to_le_bytes());
        face.iter().for_each(|&corner| put(&[corner]));
    }
    put(&[1]);
    put(&[0; 4]);
    for [x, y, z] in POINTS {
        put(&f64::from(z).to_le_bytes());
        put(&(y as i16).to_le_bytes());
        put(&x.to_le_bytes());
    }
    bytes
}

/// Two solids of two facets.
pub fn text_stl() -> String {
    let facet = |face: &[u8; 3]| {
        let vertex = |[x, y, z]: [f32; 3]| format!("  vertex {x} {y} {z}\n");
        let vertices = face.map(|corner| vertex(POINTS[corner as usize])).concat();
        format!("facet normal 0 0 0\n outer loop\n{vertices} endloop\nendfacet\n")
    };
    let solid = |faces: &[[u8; 3]]| {
        format!("solid a part\n{}endsolid\n", faces.iter().map(facet).collect::<String>())
    };
    FACES.chunks(2).map(solid).collect()
}

pub fn binary_stl() -> Vec<u8> {
    let mut bytes = format!("{:80}", "solid in name only\nfacet normal").into_bytes();
    bytes.extend(4_u32.to_le_bytes());
    for face in FACES {
        bytes.extend([0; 12]);
        bytes.extend(face.iter().flat_map(|&c| POINTS[c as usize]).flat_map(f32::to_le_bytes));
        bytes.extend([0; 2]);
    }
    bytes
}

/// The tetrahedron as mesh 0, with node 0 as the scene. `edit` may change the document.
pub fn glb(edit: impl FnOnce(&mut Value)) -> Vec<u8> {
    let mut bin: Vec<u8> = POINTS.as_flattened().iter().flat_map(|x| x.to_le_bytes()).collect();
    bin.extend(FACES.as_flattened());
    let mut document = json!({
        "asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
            {"bufferView": 1, "componentType": 5121, "count": 12, "type": "SCALAR"}],
        "bufferViews": [
            {"buffer": 0, "byteLength": 48}, {"buffer": 0, "byteOffset": 48, "byteLength": 12}],
        "buffers": [{"byteLength": 60}],
    });
    edit(&mut document);
    let text = document.to_string();
    let text = format!("{text:0$}", text.len().next_multiple_of(4));
    let word = |value: usize| (value as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + text.len() + 60), word(text.len()), *b"JSON"];
    [header.as_flattened(), text.as_bytes(), &word(60), b"BIN\0", &bin].concat()
}

fn put(bytes: &mut [u8], at: usize, value: &[u8]) {
    bytes[at..at + value.len()].copy_from_slice(value);
}

/// LAS 1.2 or 1.4, in thousandths from `offset`.
pub fn las(minor: u8, points: &[DVec3], offset: DVec3) -> Vec<u8> {
    let (size, format, record): (u16, u8, u16) =
        if minor == 4 { (375, 6, 30) } else { (227, 1, 28) };
    let mut bytes = vec![0; size.into()];
    put(&mut bytes, 0, b"LASF");
    put(&mut bytes, 24, &[1, minor]);
    put(&mut bytes, 94, &size.to_le_bytes());
    put(&mut bytes, 96, &size.to_le_bytes());
    put(&mut bytes, 104, &[format, record as u8]);
    put(&mut bytes, if minor == 4 { 247 } else { 107 }, &(points.len() as u32).to_le_bytes());
    put(
        &mut bytes,
        131,
        [[1e-3; 3], offset.to_array()]
            .as_flattened()
            .iter()
            .flat_map(|x| x.to_le_bytes())
            .collect::<Vec<_>>()
            .as_slice(),
    );
    for point in points {
        bytes.extend((*point * 1e3).round().as_ivec3().to_array().map(i32::to_le_bytes).concat());
        bytes.extend(vec![0; usize::from(record) - 12]);
    }
    bytes
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A cube of voxels, from their indices.
pub fn voxels<T>(size: usize, value: impl Fn(DVec3) -> T) -> Vec<T> {
    let index = |at: usize| [at % size, at / size % size, at / size / size].map(|i| i as f64);
    (0..size.pow(3)).map(|at| value(index(at).into())).collect()
}

/// A cube of bytes. `fields` are further lines of the header.
pub fn nrrd(size: usize, fields: &str, data: &[u8]) -> Vec<u8> {
    let encoding = if data.starts_with(&[0x1F, 0x8B]) { "gzip" } else { "raw" };
    let header = format!(
        "NRRD0004\n{fields}type: uint8\ndimension: 3\nsizes: {size} {size} {size}\nencoding: {encoding}\n\n"
    );
    [header.as_bytes(), data].concat()
}

/// A cube of 16-bit voxels. `shorts` and `floats` set header fields by their offsets.
pub fn nifti(
    data: &[i16],
    big_endian: bool,
    shorts: &[(usize, i16)],
    floats: &[(usize, &[f32])],
) -> Vec<u8> {
    let short = |value: i16| if big_endian { value.to_be_bytes() } else { value.to_le_bytes() };
    let long = |value: u32| if big_endian { value.to_be_bytes() } else { value.to_le_bytes() };
    let size = (data.len() as f64).cbrt().round() as i16;
    let mut bytes = vec![0; 352];
    put(&mut bytes, 0, &long(348));
    put(&mut bytes, 344, b"n+1\0");
    for &(at, value) in
        [(40, 3), (42, size), (44, size), (46, size), (70, 4), (72, 16)].iter().chain(shorts)
    {
        put(&mut bytes, at, &short(value));
    }
    for &(at, values) in [(76, &[1.0_f32; 4][..]), (108, &[352.0])].iter().chain(floats) {
        put(&mut bytes, at, &values.iter().flat_map(|x| long(x.to_bits())).collect::<Vec<_>>());
    }
    bytes.extend(data.iter().flat_map(|&value| short(value)));
    bytes
}

pub fn circle(centre: DVec3, radius: f64, count: usize) -> Vec<DVec3> {
    let point = |k: usize| (k as f64 * TAU / count as f64).sin_cos();
    (0..count).map(point).map(|(sin, cos)| centre + radius * DVec3::new(cos, sin, 0.0)).collect()
}

pub fn xyz(points: &[DVec3]) -> String {
    points.iter().map(|p| format!("{} {} {}\n", p.x, p.y, p.z)).collect()
}

/// With blank lines between the contours.
pub fn contour_text(loops: &[Vec<DVec3>]) -> String {
    loops.iter().map(|points| xyz(points)).collect::<Vec<_>>().join("\n")
}

/// A grid of 10-unit cells whose south-west centre is at (500000, 6000000).
pub fn esri([columns, rows]: [usize; 2], height: impl Fn(usize, usize) -> Option<f64>) -> String {
    let cell = |x, y| format!("{} ", height(x, y).unwrap_or(-1.0));
    let row = |y| (0..columns).map(|x| cell(x, y)).collect::<String>() + "\n";
    format!(
        "ncols {columns}\nnrows {rows}\nxllcorner 499995\nyllcorner 5999995\ncellsize 10\n\
         NODATA_value -1\n{}",
        (0..rows).rev().map(row).collect::<String>()
    )
}

/// How a DICOM file is encoded.
#[derive(Clone, Copy)]
pub struct Dicom {
    pub explicit: bool,
    /// Whether sequences and items end with a mark, rather than state their length.
    pub delimited: bool,
}

impl Dicom {
    pub const PLAIN: Self = Self { explicit: false, delimited: false };

    pub fn rt_structures(self, structures: &[(&str, Vec<Vec<DVec3>>)]) -> Vec<u8> {
        let contour = |points: &Vec<DVec3>| {
            let numbers: Vec<String> =
                points.iter().flat_map(|p| p.to_array()).map(|x| format!("{x:.3}")).collect();
            let kind = self.text(0x3006_0042, b"CS", "CLOSED_PLANAR");
            let count = self.text(0x3006_0046, b"IS", &points.len().to_string());
            [kind, count, self.text(0x3006_0050, b"DS", &numbers.join("\\"))].concat()
        };
        let (mut rois, mut drawings) = (Vec::new(), Vec::new());
        for (index, (name, loops)) in structures.iter().enumerate() {
            let number = |tag| self.text(tag, b"IS", &(10 - index).to_string());
            rois.push([number(0x3006_0022), self.text(0x3006_0026, b"LO", name)].concat());
            let contours = self.sequence(0x3006_0040, loops.iter().map(contour).collect());
            let colour = self.text(0x3006_002A, b"IS", &format!("255\\{index}\\10"));
            drawings.insert(0, [colour, contours, number(0x3006_0084)].concat());
        }
        let syntax = if self.explicit { "1.2.840.10008.1.2.1\0" } else { "1.2.840.10008.1.2\0" };
        let meta = Self { explicit: true, ..self }.text(0x0002_0010, b"UI", syntax);
        let modality = self.text(0x0008_0060, b"CS", "RTSTRUCT");
        let (rois, drawings) =
            (self.sequence(0x3006_0020, rois), self.sequence(0x3006_0039, drawings));
        [vec![0; 128], b"DICM".to_vec(), meta, modality, rois, drawings].concat()
    }

    pub fn text(self, tag: u32, representation: &[u8], value: &str) -> Vec<u8> {
        let mut value = value.as_bytes().to_vec();
        value.resize(value.len().next_multiple_of(2), b' ');
        [self.header(tag, representation, value.len() as u32), value].concat()
    }

    pub fn sequence(self, tag: u32, items: Vec<Vec<u8>>) -> Vec<u8> {
        let wrap = |tag, representation: &[u8], end, body: Vec<u8>| match self.delimited {
            true => [self.header(tag, representation, u32::MAX), body, self.header(end, b"", 0)]
                .concat(),
            false => [self.header(tag, representation, body.len() as u32), body].concat(),
        };
        let items = items.into_iter().flat_map(|item| wrap(0xFFFE_E000, b"", 0xFFFE_E00D, item));
        wrap(tag, b"SQ", 0xFFFE_E0DD, items.collect())
    }

    pub fn header(self, tag: u32, representation: &[u8], length: u32) -> Vec<u8> {
        let (tag, length) = (tag.rotate_left(16).to_le_bytes(), length.to_le_bytes());
        match if self.explicit { representation } else { b"" } {
            b"" => [tag, length].concat(),
            long @ (b"SQ" | b"OB" | b"OW") => [&tag, long, &[0, 0], &length].concat(),
            short => [&tag, short, &length[..2]].concat(),
        }
    }
}

/// The same text as editors and systems save it.
pub fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    vec![
        text.into(),
        text.trim_end().into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n").replace(' ', "\t").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        [text.as_bytes(), b"# Gr\xF6\xDFe\n"].concat(),
        gzip(text.as_bytes()),
        marked.into(),
    ]
}

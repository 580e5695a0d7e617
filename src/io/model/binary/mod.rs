//! The compact form: a signature, a version, and one zlib stream. It loses nothing.
//!
//! The stream holds the design's small parts as JSON, then its points, patches and cages as
//! packed columns. `docs/model-files.md` gives the layout.

mod columns;

use std::io::Write;

use flate2::Compression;
use flate2::read::ZlibDecoder;
use flate2::write::ZlibEncoder;

use super::json::{self, Bulk};
use super::{check_version, version_for};
use crate::design::{Cage, Design, Faces, Offset};
use crate::surface::{BasisKind, Patch, Shape};
use crate::util::memory;
use crate::{Error, Result};
use columns::{Packer, Unpacker, collect, damaged};

pub(super) const MAGIC: &[u8] = b"\x89TSB\r\n\x1a\n";

/// The most that a stream may expand to: some ten million plain patches.
const LARGEST_STREAM: u64 = 1 << 30;

/// The fewest bytes that a cage takes in the stream.
const SMALLEST_CAGE: usize = 20;

const IS_GRID: u64 = 1;
const CLOSED_ALONG: [u64; 2] = [2, 4];
const WEIGHS_VALENCE: u64 = 8;
/// From version 2.
const IS_BLENDED: u64 = 16;

pub(super) fn write(out: &mut impl Write, design: &Design) -> Result<()> {
    let mut text = Vec::new();
    json::write_with(&mut text, design, Bulk::Omitted)?;
    let mut stream = Packer::default();
    stream.bytes(&text);
    stream.points(design.points.iter().copied());
    pack_shapes(&mut stream, design.patches.iter().map(Patch::shape));
    stream.indices(design.patches.iter().flat_map(Patch::indices).copied());
    stream.number(design.cages.len() as u64);
    design.cages.iter().for_each(|cage| pack_cage(&mut stream, cage));
    if stream.0.len() as u64 > LARGEST_STREAM {
        return Err(too_large());
    }

    out.write_all(MAGIC)?;
    out.write_all(&version_for(design).to_le_bytes())?;
    let mut zlib = ZlibEncoder::new(out, Compression::default());
    zlib.write_all(&stream.0)?;
    Ok(zlib.try_finish()?)
}

pub(super) fn read(file: &[u8]) -> Result<Design> {
    let cut_short = || Error::invalid("the file is damaged or cut short");
    let (version, packed) = file[MAGIC.len()..].split_first_chunk().ok_or_else(cut_short)?;
    check_version(u32::from_le_bytes(*version).into())?;
    let zlib = ZlibDecoder::new(packed);
    let bytes = memory::read(zlib, 2 * packed.len(), LARGEST_STREAM + 1, |_| cut_short())?;
    if bytes.len() as u64 > LARGEST_STREAM {
        return Err(too_large());
    }

    let mut stream = Unpacker(&bytes);
    let text = str::from_utf8(stream.bytes()?).map_err(|_| damaged("its text is not UTF-8"))?;
    let (mut design, _) = json::read(text)?;
    design.points = stream.points()?;
    design.patches = unpack_patches(&mut stream)?;
    design.cages = collect((0..stream.count_of(SMALLEST_CAGE)?).map(|_| unpack_cage(&mut stream)))?;
    if stream.0.is_empty() { Ok(design) } else { Err(damaged("it goes on after its last cage")) }
}

fn too_large() -> Error {
    Error::limit(format!("a binary model holds at most {} GiB unpacked", LARGEST_STREAM >> 30))
}

fn pack_shapes(stream: &mut Packer, shapes: impl Iterator<Item = Shape>) {
    let (mut codes, mut parameters) = (Vec::new(), Vec::new());
    for shape in shapes {
        codes.push(shape.kind() as u8);
        parameters.extend_from_slice(shape.parameters());
    }
    stream.bytes(&codes);
    stream.reals(&parameters);
}

fn unpack_shapes(stream: &mut Unpacker) -> Result<Vec<Shape>> {
    let (codes, parameters) = (stream.bytes()?, stream.reals()?);
    // Ten or more indices follow for each patch, and more than that for a cage.
    if 10 * codes.len() > stream.0.len() {
        return Err(damaged("it has more shapes than patches"));
    }
    let mut parameters = &parameters[..];
    let shape = |&code: &u8| {
        let kind = BasisKind::all().nth(code.into()).ok_or_else(|| damaged("unknown basis"))?;
        Shape::of_kind(kind, parameters.split_off(..kind.parameter_count()).unwrap_or_default())
    };
    collect(codes.iter().map(shape))
}

fn unpack_patches(stream: &mut Unpacker) -> Result<Vec<Patch>> {
    let (shapes, indices) = (unpack_shapes(stream)?, stream.indices()?);
    let mut indices = &indices[..];
    let patch = |shape: Shape| {
        Patch::new(shape, indices.split_off(..shape.point_count()).unwrap_or_default())
    };
    collect(shapes.into_iter().map(patch))
}

fn pack_cage(stream: &mut Packer, cage: &Cage) {
    let flag = |is_set: bool, flag: u64| if is_set { flag } else { 0 };
    let (kind, faces) = match &cage.faces {
        Faces::Quads(quads) => (0, quads.as_flattened()),
        Faces::Grid { size, closed: [u, v] } => {
            (IS_GRID | flag(*u, CLOSED_ALONG[0]) | flag(*v, CLOSED_ALONG[1]), &size[..])
        }
    };
    stream.number(kind | flag(cage.weigh_valence, WEIGHS_VALENCE) | flag(cage.blend, IS_BLENDED));
    pack_shapes(stream, [cage.shape].into_iter());
    stream.points(cage.vertices.iter().copied());
    for indices in [faces, cage.creases.as_flattened(), &cage.corners] {
        stream.indices(indices.iter().copied());
    }
    stream.indices(cage.offsets.iter().map(|offset| offset.quad));
    stream.bytes(&cage.offsets.iter().map(|offset| offset.place).collect::<Vec<_>>());
    stream.points(cage.offsets.iter().map(|offset| offset.by));
}

fn unpack_cage(stream: &mut Unpacker) -> Result<Cage> {
    let flags = stream.number()?;
    let [shape] = unpack_shapes(stream)?[..] else { return Err(damaged("a cage has one shape")) };
    let vertices = stream.points()?;
    let faces = if flags & IS_GRID == 0 {
        Faces::Quads(stream.tuples()?)
    } else {
        let [size] = stream.tuples()?[..] else { return Err(damaged("a grid has one size")) };
        Faces::Grid { size, closed: CLOSED_ALONG.map(|flag| flags & flag != 0) }
    };
    faces.check(vertices.len())?;
    let mut cage = Cage::with_faces(vertices, faces, shape);
    cage.weigh_valence = flags & WEIGHS_VALENCE != 0;
    cage.blend = flags & IS_BLENDED != 0;
    (cage.creases, cage.corners) = (stream.tuples()?, stream.indices()?);

    let (quads, places, moves) = (stream.indices()?, stream.bytes()?, stream.points()?);
    if quads.len() != places.len() || quads.len() != moves.len() {
        return Err(damaged("a cage's offsets are incomplete"));
    }
    let offsets = quads.into_iter().zip(places).zip(moves);
    cage.offsets = collect(offsets.map(|((quad, &place), by)| Ok(Offset { quad, place, by })))?;
    Ok(cage)
}

//! glTF, as JSON or binary: every mesh of the default scene in its rest pose, in metres with y up.

mod document;
mod scene;

use data_url::DataUrl;
use percent_encoding::percent_decode_str;

use super::Polygons;
use super::binary::cut_short;
use super::limits::{FACES, PARTS, POINTS};
use super::polygons::vertex_index;
use super::source::Source;
use crate::io::text;
use crate::wording::counted;
use crate::{Error, Frame, Result, Units, Up, memory};
use document::{Document, Primitive, entry};
use scene::{Placed, Scene};

const POINT_LIST: u32 = 0;
const TRIANGLE_LIST: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

pub(super) fn parse(bytes: Vec<u8>, source: &mut Source) -> Result<Polygons> {
    let document = load(bytes, source)?;
    let scene = Scene::of(&document)?;
    let uses = primitives(&document, &scene)?;
    let mut polygons = Polygons::default();
    polygons.frame = Frame { units: Some(Units::Metres), space: None, up: Some(Up::Y) };
    let has_faces = uses.iter().any(|used| used.mode >= TRIANGLE_LIST);
    let mut left_out = 0;
    for used in uses {
        if used.mode >= TRIANGLE_LIST || (used.mode == POINT_LIST && !has_faces) {
            add(&mut polygons, &document, &scene, used)?;
        } else {
            left_out += 1;
        }
    }
    if left_out > 0 {
        polygons.notes.push(format!("left out {} of lines or points", counted(left_out, "set")));
    }
    Ok(polygons)
}

/// The document, with the bytes of its buffers.
fn load(bytes: Vec<u8>, source: &mut Source) -> Result<Document> {
    let damaged =
        |cause: &dyn std::fmt::Display| Error::invalid(format!("not a valid glTF file: {cause}"));
    let (document, mut own_buffer) = if bytes.starts_with(b"glTF") {
        // The crate subtracts the header's 12 bytes from this length unchecked.
        let length = bytes.get(8..).and_then(<[u8]>::first_chunk).map(|&b| u32::from_le_bytes(b));
        if length.is_none_or(|length| length < 12) {
            return Err(cut_short());
        }
        let glb = gltf::Glb::from_slice(&bytes).map_err(|error| damaged(&error))?;
        (serde_json::from_slice(&glb.json), glb.bin.map(|bin| bin.into_owned()))
    } else {
        (serde_json::from_str(&text::decode(bytes)?), None)
    };
    let mut document: Document = document.map_err(|error| damaged(&error))?;
    if let Some(name) =
        document.extensions_required.iter().find(|name| name.contains("compression"))
    {
        return Err(Error::invalid(format!("{name} is not supported; export without it")));
    }
    for (index, buffer) in document.buffers.iter().enumerate() {
        let data = match buffer.uri.as_deref().map(|uri| (uri, DataUrl::process(uri))) {
            None => Ok(own_buffer.take().unwrap_or_default()),
            Some((_, Ok(url))) => {
                url.decode_to_vec().map(|(data, _)| data).map_err(|error| damaged(&error))
            }
            Some((name, Err(_))) => {
                source.read_beside(&percent_decode_str(name).decode_utf8_lossy())
            }
        };
        document.data.push(data.map_err(|error| error.at(format_args!("buffer {index}")))?);
    }
    Ok(document)
}

/// One use of a primitive.
struct Use<'a> {
    placed: Placed<'a>,
    primitive: &'a Primitive,
    positions: usize,
    mode: u32,
}

/// Instances multiply, so their total is checked before any is read.
fn primitives<'a>(document: &'a Document, scene: &Scene<'a>) -> Result<Vec<Use<'a>>> {
    let (mut uses, mut points, mut corners) = (Vec::new(), 0_u64, 0_u64);
    for &placed in &scene.placed {
        for primitive in &entry(&document.meshes, placed.mesh, "mesh")?.primitives {
            let unplaced = || Error::invalid(format!("mesh {} has no POSITION", placed.mesh));
            let &positions = primitive.attributes.get("POSITION").ok_or_else(unplaced)?;
            points = points.saturating_add(document.count(positions)?);
            corners =
                corners.saturating_add(document.count(primitive.indices.unwrap_or(positions))?);
            POINTS.check(points).and(FACES.check(corners / 3))?;
            uses.push(Use {
                placed,
                primitive,
                positions,
                mode: primitive.mode.unwrap_or(TRIANGLE_LIST),
            });
            PARTS.check(uses.len() as u64)?;
        }
    }
    memory::check(3 * points as usize + corners as usize, 8).map(|()| uses)
}

fn add(polygons: &mut Polygons, document: &Document, scene: &Scene, used: Use) -> Result<()> {
    let (vertices, is_mirrored) = scene.vertices(used.placed, used.primitive, used.positions)?;
    let first = polygons.vertices.len() as u32;
    let indices: Vec<u32> = match used.primitive.indices {
        Some(accessor) => {
            let index = |[value]: [f64; 1]| Ok(first + vertex_index(value, vertices.len())?);
            document.values(accessor)?.into_iter().map(index).collect::<Result<_>>()?
        }
        None => (first..first + vertices.len() as u32).collect(),
    };
    polygons.vertices.extend(vertices);
    let mut faces = Polygons::default();
    match used.mode {
        POINT_LIST => {}
        TRIANGLE_LIST => indices.chunks(3).for_each(|corners| faces.push_face(corners)),
        TRIANGLE_STRIP => faces.push_strip(&indices),
        TRIANGLE_FAN => {
            let rim = indices.array_windows().skip(1);
            rim.for_each(|&[b, c]| faces.push_face(&[indices[0], b, c]));
        }
        other => return Err(Error::invalid(format!("unknown primitive mode {other}"))),
    }
    // A mirror turns the triangles inside out.
    let turn = if is_mirrored { [0, 2, 1] } else { [0, 1, 2] };
    faces.faces().for_each(|face| polygons.push_face(&turn.map(|corner| face[corner])));
    Ok(())
}

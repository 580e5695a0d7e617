//! glTF, as JSON or binary: every mesh of the default scene in its rest pose, in metres with y up.

mod document;
mod materials;
mod scene;

use super::Polygons;
use super::binary::cut_short;
use super::limits::{FACES, PARTS, POINTS};
use super::polygons::vertex_index;
use super::source::Source;
use crate::io::text;
use crate::scan::Tag;
use crate::surface::colour::PLAIN;
use crate::util::memory;
use crate::util::wording::counted;
use crate::{Error, Frame, Result, Units, Up};
use document::{Document, Primitive, damaged, entry, read_uri};
use materials::{Look, Materials};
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
    let (mut materials, mut left_out) = (Materials::default(), 0);
    let (mut last_node, mut has_names, mut has_colours) = (None, false, false);
    for used in uses {
        if used.mode >= TRIANGLE_LIST || (used.mode == POINT_LIST && !has_faces) {
            let Placed { number, .. } = used.placed;
            if last_node.replace(number) != Some(number) {
                let name = used.placed.name(&document);
                has_names |= name.is_some();
                let name = name.map_or_else(|| format!("node {number}"), str::to_owned);
                polygons.parts.push(Tag { name, colour: None });
            }
            let count = document.count(used.positions)? as usize;
            let look = materials.look(&document, used.primitive, count, source);
            polygons.start_run(polygons.parts.len() as u32 - 1, look.material);
            add(&mut polygons, &document, &scene, used, &look)?;
            has_colours |= !look.colours.is_empty();
            let flat = materials.all[look.material as usize].colour.unwrap_or(PLAIN);
            polygons.colours.extend(look.colours);
            polygons.colours.resize(polygons.vertices.len(), flat);
        } else {
            left_out += 1;
        }
    }
    if !has_colours {
        polygons.colours = Vec::new();
    }
    if polygons.parts.len() == 1 && !has_names {
        polygons.parts.clear();
    }
    polygons.materials = materials.all;
    polygons.notes.extend(materials.notes.iter());
    if left_out > 0 {
        polygons.notes.push(format!("left out {} of lines or points", counted(left_out, "set")));
    }
    Ok(polygons)
}

/// The document, with the bytes of its buffers.
fn load(bytes: Vec<u8>, source: &mut Source) -> Result<Document> {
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
        let data = match &buffer.uri {
            None => Ok(own_buffer.take().unwrap_or_default()),
            Some(uri) => read_uri(uri, |name| source.read_beside(name)),
        };
        document.data.push(data.map_err(|error| error.at_item("buffer", index))?);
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
            let mode = primitive.mode.unwrap_or(TRIANGLE_LIST);
            uses.push(Use { placed, primitive, positions, mode });
            PARTS.check(uses.len() as u64)?;
        }
    }
    memory::check(3 * points as usize + corners as usize, 8).map(|()| uses)
}

fn add(
    polygons: &mut Polygons,
    document: &Document,
    scene: &Scene,
    used: Use,
    look: &Look,
) -> Result<()> {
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
    for corners in faces.faces().map(|face| turn.map(|corner| face[corner])) {
        polygons.push_face(&corners);
        if !look.coordinates.is_empty() {
            polygons.map_last_face(&corners.map(|at| look.coordinates[(at - first) as usize]));
        }
    }
    Ok(())
}

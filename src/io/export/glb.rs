//! Binary glTF 2.0: one indexed primitive with normals. The vertices keep the model's axes and
//! units. Their node moves them to the plan's origin, and into glTF's metres with +Y up.

use std::fs::File;
use std::io::{self, Write};
use std::sync::mpsc;

use bytemuck::cast_slice;
use glam::{DMat3, DQuat, DVec3, Vec3};
use serde_json::{Value, json};

use crate::surface::Bounds;
use crate::tessellate::{Plan, Stream, Vertex};
use crate::{Error, Frame, Result, Units, Up};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// More than the headers and the JSON chunk ever take.
const HEADER_ROOM: u64 = 4096;

pub(super) fn write(stream: Stream, frame: Frame, out: &mut File) -> Result<()> {
    let binary_length: u64 = view_lengths(stream.plan).iter().sum();
    if binary_length + HEADER_ROOM > u32::MAX.into() {
        return Err(Error::limit(format!(
            "the mesh takes {binary_length} bytes, over GLB's limit of 4 GiB; write PLY instead"
        )));
    }
    super::reserve(out, binary_length)?;
    let mut text = document(stream.plan, frame, position_bounds(stream)?).to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let [text_length, binary_length] = [text.len() as u32, binary_length as u32];
    let header = [
        &b"glTF"[..],
        &2_u32.to_le_bytes(),
        &(12 + 8 + text_length + 8 + binary_length).to_le_bytes(),
        &text_length.to_le_bytes(),
        b"JSON",
        &text,
        &binary_length.to_le_bytes(),
        b"BIN\0",
    ];
    out.write_all(&header.concat())?;
    stream.vertices(out, |_, vertices, bytes| bytes.extend_from_slice(cast_slice(vertices)))?;
    stream.triangles(out, |triangles, bytes| bytes.extend_from_slice(cast_slice(triangles)))
}

fn view_lengths(plan: &Plan) -> [u64; 2] {
    [plan.vertex_count() as u64 * size_of::<Vertex>() as u64, plan.triangle_count() as u64 * 12]
}

/// glTF requires the exact range of the positions, ahead of them.
fn position_bounds(stream: Stream) -> Result<Bounds> {
    let (sender, boxes) = mpsc::channel();
    stream.vertices(&mut io::sink(), |_, vertices, _| {
        let positions = vertices.iter().map(|vertex| Vec3::from(vertex.position).as_dvec3());
        // The receiver outlives the stream.
        let _ = sender.send(Bounds::of(positions));
    })?;
    Ok(boxes.try_iter().fold(Bounds::EMPTY, Bounds::union))
}

fn node(origin: DVec3, frame: Frame) -> Value {
    // The front of a glTF asset faces +Z.
    let facing = if frame.faces_away() { DVec3::new(-1.0, 1.0, -1.0) } else { DVec3::ONE };
    let turn = DMat3::from_diagonal(facing) * frame.up.unwrap_or(Up::Y).front_axes().transpose();
    let scale = frame.units.map_or(1.0, Units::metres);
    let mut node = json!({ "mesh": 0, "translation": (scale * (turn * origin)).to_array() });
    if turn != DMat3::IDENTITY {
        node["rotation"] = json!(DQuat::from_mat3(&turn).to_array());
    }
    if scale != 1.0 {
        node["scale"] = json!([scale, scale, scale]);
    }
    node
}

fn document(plan: &Plan, frame: Frame, bounds: Bounds) -> Value {
    let [vertex_bytes, index_bytes] = view_lengths(plan);
    let count = plan.vertex_count();
    json!({
        "asset": { "version": "2.0", "generator": "trigsurf" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [node(plan.origin(), frame)],
        "meshes": [{ "primitives": [
            { "attributes": { "POSITION": 0, "NORMAL": 1 }, "indices": 2, "material": 0 },
        ] }],
        // The default material is a one-sided metal, which hides the back of an open surface.
        "materials": [{
            "doubleSided": true,
            "pbrMetallicRoughness": { "metallicFactor": 0.0, "roughnessFactor": 0.5 },
        }],
        "accessors": [
            {
                "bufferView": 0, "componentType": FLOAT, "type": "VEC3", "count": count,
                "min": bounds.min.to_array(), "max": bounds.max.to_array(),
            },
            {
                "bufferView": 0, "componentType": FLOAT, "type": "VEC3", "count": count,
                "byteOffset": std::mem::offset_of!(Vertex, normal),
            },
            {
                "bufferView": 1, "componentType": UNSIGNED_INT, "type": "SCALAR",
                "count": 3 * plan.triangle_count(),
            },
        ],
        "bufferViews": [
            {
                "buffer": 0, "byteLength": vertex_bytes, "byteStride": size_of::<Vertex>(),
                "target": ARRAY_BUFFER,
            },
            {
                "buffer": 0, "byteOffset": vertex_bytes, "byteLength": index_bytes,
                "target": ELEMENT_ARRAY_BUFFER,
            },
        ],
        "buffers": [{ "byteLength": vertex_bytes + index_bytes }],
    })
}

//! The JSON of a GLB file, with a node, a mesh and a material for each section.

use glam::{DMat3, DQuat, DVec3};
use serde_json::{Value, json};

use super::section::Section;
use crate::scan::Wrap;
use crate::surface::Bounds;
use crate::surface::colour::to_linear;
use crate::tessellate::Vertex;
use crate::{Frame, Units, Up};

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const LINEAR: u32 = 9729;
const LINEAR_MIPMAP_LINEAR: u32 = 9987;

pub(super) struct Picture {
    pub png: Vec<u8>,
    pub wrap: [Wrap; 2],
    pub has_mipmaps: bool,
}

/// The bytes of the vertices, the indices, the texture coordinates and the pictures, which lie
/// in that order.
pub(super) fn view_lengths(sections: &[Section], picture: usize) -> [u64; 4] {
    let vertices = |section: &Section| section.vertex_count();
    [
        size_of::<Vertex>() as u64 * sections.iter().map(vertices).sum::<u64>(),
        12 * sections.last().map_or(0, |last| u64::from(last.triangles().end)),
        8 * sections.iter().filter(|section| section.has_coordinates()).map(vertices).sum::<u64>(),
        picture as u64,
    ]
}

/// `bounds` has the box round each section's positions.
pub(super) fn document(
    sections: &[Section],
    bounds: &[Bounds],
    lengths: [u64; 4],
    pictures: &[Picture],
    node: &Value,
) -> Value {
    let [mut nodes, mut meshes, mut materials, mut accessors] = [const { Vec::new() }; 4];
    let (mut first, mut first_painted) = (0, 0);
    for (index, (section, Bounds { min, max })) in sections.iter().zip(bounds).enumerate() {
        let (count, triangles) = (section.vertex_count(), section.triangles());
        let mut add = |view: usize, offset: u64, kind: &str, count: u64| {
            let component = if kind == "SCALAR" { UNSIGNED_INT } else { FLOAT };
            accessors.push(json!({
                "bufferView": view, "byteOffset": offset, "componentType": component, "type": kind,
                "count": count,
            }));
            accessors.len() - 1
        };
        let offset = size_of::<Vertex>() as u64 * first;
        let positions = add(0, offset, "VEC3", count);
        let normals = add(0, offset + std::mem::offset_of!(Vertex, normal) as u64, "VEC3", count);
        let indices = add(1, 12 * u64::from(triangles.start), "SCALAR", 3 * triangles.len() as u64);
        let mut attributes = json!({ "POSITION": positions, "NORMAL": normals });
        if section.has_coordinates() {
            attributes["TEXCOORD_0"] = json!(add(2, 8 * first_painted, "VEC2", count));
            first_painted += count;
        }
        first += count;
        accessors[positions]["min"] = json!(min.to_array());
        accessors[positions]["max"] = json!(max.to_array());

        let primitive = json!({ "attributes": attributes, "indices": indices, "material": index });
        let mut entries = [node.clone(), json!({ "primitives": [primitive] }), material(section)];
        entries[0]["mesh"] = json!(index);
        for (list, mut entry) in [&mut nodes, &mut meshes, &mut materials].into_iter().zip(entries)
        {
            section.part.into_iter().for_each(|part| entry["name"] = json!(part.name));
            list.push(entry);
        }
    }
    let mut document = json!({
        "asset": { "version": "2.0", "generator": "trigsurf" },
        "scene": 0,
        "scenes": [{ "nodes": Vec::from_iter(0..nodes.len()) }],
        "nodes": nodes,
        "meshes": meshes,
        "materials": materials,
        "accessors": accessors,
        "bufferViews": views(lengths, pictures),
        "buffers": [{ "byteLength": lengths.iter().sum::<u64>() }],
    });
    if !pictures.is_empty() {
        let image = |nth| json!({ "bufferView": 3 + nth, "mimeType": "image/png" });
        let texture = |nth| json!({ "source": nth, "sampler": nth });
        document["images"] = (0..pictures.len()).map(image).collect();
        document["samplers"] = pictures.iter().map(sampler).collect();
        document["textures"] = (0..pictures.len()).map(texture).collect();
    }
    document
}

/// The default material is a one-sided metal, which hides the back of an open surface.
fn material(section: &Section) -> Value {
    let mut model = json!({ "metallicFactor": 0.0, "roughnessFactor": 0.5 });
    if let Some(picture) = section.picture {
        model["baseColorTexture"] = json!({ "index": picture });
    } else if let Some([red, green, blue]) = section.colour.map(to_linear) {
        model["baseColorFactor"] = json!([red, green, blue, 1.0]);
    }
    json!({ "doubleSided": true, "pbrMetallicRoughness": model })
}

fn sampler(picture: &Picture) -> Value {
    let [across, down] = picture.wrap.map(|wrap| match wrap {
        Wrap::Clamp => 33071,
        Wrap::Mirror => 33648,
        Wrap::Repeat => 10497,
    });
    let smaller = if picture.has_mipmaps { LINEAR_MIPMAP_LINEAR } else { LINEAR };
    json!({ "magFilter": LINEAR, "minFilter": smaller, "wrapS": across, "wrapT": down })
}

fn views(lengths: [u64; 4], pictures: &[Picture]) -> Vec<Value> {
    let kinds = [
        json!({ "byteStride": size_of::<Vertex>(), "target": ARRAY_BUFFER }),
        json!({ "target": ELEMENT_ARRAY_BUFFER }),
        json!({ "byteStride": 8, "target": ARRAY_BUFFER }),
    ];
    let (pictures, mut end) = (pictures.iter().map(|own| (json!({}), own.png.len() as u64)), 0);
    let view = |(mut view, length): (Value, u64)| {
        view["buffer"] = json!(0);
        view["byteOffset"] = json!(end);
        view["byteLength"] = json!(length);
        end += length;
        view
    };
    kinds.into_iter().zip(lengths).chain(pictures).filter(|view| view.1 > 0).map(view).collect()
}

/// What moves the vertices to the plan's origin, and into glTF's metres with +Y up.
pub(super) fn node(origin: DVec3, frame: Frame) -> Value {
    // The front of a glTF asset faces +Z.
    let facing = if frame.faces_away() { DVec3::new(-1.0, 1.0, -1.0) } else { DVec3::ONE };
    let turn = DMat3::from_diagonal(facing) * frame.up.unwrap_or(Up::Y).front_axes().transpose();
    let scale = frame.units.map_or(1.0, Units::metres);
    let mut node = json!({ "translation": (scale * (turn * origin)).to_array() });
    if turn != DMat3::IDENTITY {
        node["rotation"] = json!(DQuat::from_mat3(&turn).to_array());
    }
    if scale != 1.0 {
        node["scale"] = json!([scale, scale, scale]);
    }
    node
}

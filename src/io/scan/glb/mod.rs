//! Binary glTF: every mesh of the default scene, placed by its nodes.

mod document;

use glam::{DAffine3, DMat4, DQuat, DVec3};

use super::Polygons;
use super::binary::cut_short;
use super::limits::{FACES, PARTS, POINTS};
use super::polygons::vertex_index;
use crate::{Error, Result};
use document::{Document, Node, Primitive, entry};

const POINT_LIST: u32 = 0;
const TRIANGLE_LIST: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

pub(super) fn parse(bytes: &[u8]) -> Result<Polygons> {
    // The crate subtracts the header's 12 bytes from this length unchecked.
    let length = bytes.get(8..).and_then(<[u8]>::first_chunk).map(|&b| u32::from_le_bytes(b));
    if length.is_none_or(|length| length < 12) {
        return Err(cut_short());
    }
    let damaged = |cause: String| Error::invalid(format!("not a valid GLB file: {cause}"));
    let glb = gltf::Glb::from_slice(bytes).map_err(|error| damaged(error.to_string()))?;
    let document: Document =
        serde_json::from_slice(&glb.json).map_err(|error| damaged(error.to_string()))?;
    let hides_geometry =
        |name: &&String| name.contains("compression") || name.contains("instancing");
    if let Some(name) = document.extensions_required.iter().find(hides_geometry) {
        return Err(Error::invalid(format!("{name} is not supported; export without it")));
    }

    let placed = placed_primitives(&document)?;
    let mut polygons = Polygons::default();
    let has_faces = placed.iter().any(|(primitive, _)| mode(primitive) >= TRIANGLE_LIST);
    let mut left_out = 0;
    for (primitive, transform) in placed {
        if mode(primitive) >= TRIANGLE_LIST || (mode(primitive) == POINT_LIST && !has_faces) {
            add(&mut polygons, &document, glb.bin.as_deref().unwrap_or(&[]), primitive, transform)?;
        } else {
            left_out += 1;
        }
    }
    if left_out > 0 {
        polygons.notes.push(format!("left out {left_out} sets of lines or points"));
    }
    Ok(polygons)
}

fn mode(primitive: &Primitive) -> u32 {
    primitive.mode.unwrap_or(TRIANGLE_LIST)
}

/// Each use of a primitive. Instances multiply, so their total is checked before any is read.
fn placed_primitives(document: &Document) -> Result<Vec<(&Primitive, DAffine3)>> {
    let (mut placed, mut points, mut corners) = (Vec::new(), 0_u64, 0_u64);
    for (mesh, transform) in placed_meshes(document)? {
        for primitive in &entry(&document.meshes, mesh, "mesh")?.primitives {
            let positions = primitive.attributes.position;
            points = points.saturating_add(document.count(positions)?);
            corners =
                corners.saturating_add(document.count(primitive.indices.unwrap_or(positions))?);
            POINTS.check(points).and(FACES.check(corners / 3))?;
            placed.push((primitive, transform));
            PARTS.check(placed.len() as u64)?;
        }
    }
    Ok(placed)
}

fn placed_meshes(document: &Document) -> Result<Vec<(usize, DAffine3)>> {
    if document.nodes.is_empty() {
        return Ok((0..document.meshes.len()).map(|mesh| (mesh, DAffine3::IDENTITY)).collect());
    }
    let mut pending: Vec<_> =
        roots(document)?.iter().rev().map(|&n| (n, DAffine3::IDENTITY)).collect();
    let mut visited = vec![false; document.nodes.len()];
    let mut placed = Vec::new();
    while let Some((index, parent)) = pending.pop() {
        let node = entry(&document.nodes, index, "node")?;
        if std::mem::replace(&mut visited[index], true) {
            return Err(Error::invalid(format!(
                "node {index} has two parents, or contains itself"
            )));
        }
        let transform = parent * local_transform(node);
        placed.extend(node.mesh.map(|mesh| (mesh, transform)));
        pending.extend(node.children.iter().rev().map(|&child| (child, transform)));
    }
    Ok(placed)
}

fn roots(document: &Document) -> Result<Vec<usize>> {
    if !document.scenes.is_empty() {
        return Ok(entry(&document.scenes, document.scene, "scene")?.nodes.clone());
    }
    let children: rustc_hash::FxHashSet<_> =
        document.nodes.iter().flat_map(|n| &n.children).collect();
    Ok((0..document.nodes.len()).filter(|node| !children.contains(node)).collect())
}

fn local_transform(node: &Node) -> DAffine3 {
    match &node.matrix {
        Some(columns) => DAffine3::from_mat4(DMat4::from_cols_array(columns)),
        None => DAffine3::from_scale_rotation_translation(
            node.scale.map_or(DVec3::ONE, DVec3::from_array),
            node.rotation.map_or(DQuat::IDENTITY, |xyzw| DQuat::from_array(xyzw).normalize()),
            DVec3::from_array(node.translation),
        ),
    }
}

fn add(
    polygons: &mut Polygons,
    document: &Document,
    bin: &[u8],
    primitive: &Primitive,
    transform: DAffine3,
) -> Result<()> {
    let positions = document.values::<3>(primitive.attributes.position, bin)?;
    let first = polygons.vertices.len() as u32;
    let indices: Vec<u32> = match primitive.indices {
        Some(accessor) => {
            let index = |[value]: [f64; 1]| Ok(first + vertex_index(value, positions.len())?);
            document.values(accessor, bin)?.into_iter().map(index).collect::<Result<_>>()?
        }
        None => (first..first + positions.len() as u32).collect(),
    };
    polygons.vertices.extend(positions.iter().map(|&p| transform.transform_point3(p.into())));
    let mut faces = Polygons::default();
    match mode(primitive) {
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
    let turn = if transform.matrix3.determinant() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
    faces.faces().for_each(|face| polygons.push_face(&turn.map(|corner| face[corner])));
    Ok(())
}

//! Binary PLY with normals, and any colours. Positions far from zero are written as doubles.

use std::fs::File;
use std::io::Write;

use bytemuck::{bytes_of, cast_slice};
use glam::{DVec3, Vec3};

use super::Faces;
use crate::io::tags;
use crate::tessellate::Stream;
use crate::{Frame, Result};

pub(super) fn write(stream: Stream, frame: Frame, faces: Faces, out: &mut File) -> Result<()> {
    let (plan, origin) = (stream.plan, stream.plan.origin());
    let number = if origin == DVec3::ZERO { "float" } else { "double" };
    let face_count = faces.count(stream)?;
    let has_colour = plan.attributes.has_colour();
    let channels = ["red", "green", "blue"].into_iter().filter(|_| has_colour);
    let channels = String::from_iter(channels.map(|name| format!("property uchar {name}\n")));
    let header = format!(
        "ply\nformat binary_little_endian 1.0\ncomment trigsurf{}\n\
         element vertex {}\nproperty {number} x\nproperty {number} y\nproperty {number} z\n\
         property float nx\nproperty float ny\nproperty float nz\n{channels}\
         element face {}\nproperty list uchar int vertex_indices\nend_header\n",
        tags::write(frame),
        plan.vertex_count(),
        face_count,
    );
    super::reserve(out, 24 * plan.vertex_count() as u64 + 13 * face_count as u64)?;
    out.write_all(header.as_bytes())?;
    stream.vertices(out, |first, vertices, bytes| {
        if origin == DVec3::ZERO && !has_colour {
            return bytes.extend_from_slice(cast_slice(vertices));
        }
        let mut colours = has_colour.then(|| plan.colours(first));
        for vertex in vertices {
            let exact = origin + Vec3::from(vertex.position).as_dvec3();
            let is_near = origin == DVec3::ZERO;
            bytes.extend_from_slice(if is_near {
                bytes_of(&vertex.position)
            } else {
                bytes_of(&exact)
            });
            bytes.extend_from_slice(bytes_of(&vertex.normal));
            if let Some(colour) = colours.as_mut().and_then(Iterator::next) {
                bytes.extend_from_slice(&colour);
            }
        }
    })?;
    stream.triangles(out, |triangles, bytes| {
        if faces == Faces::Quads {
            return faces.each(triangles, |face| {
                bytes.push(face.len() as u8);
                bytes.extend_from_slice(cast_slice(face));
            });
        }
        // Each face is its count, 3, and the indices.
        bytes.resize(13 * triangles.len(), 3);
        for (face, triangle) in bytes.as_chunks_mut::<13>().0.iter_mut().zip(triangles) {
            face[1..].copy_from_slice(bytes_of(triangle));
        }
    })
}

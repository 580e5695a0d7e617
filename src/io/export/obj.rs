//! Wavefront OBJ. Positions and normals are indexed apart, so a crease has two normals on one
//! position and the mesh stays closed by index.

use std::fs::File;
use std::io::Write;

use glam::{DVec3, Vec3};

use super::Faces;
use crate::io::tags;
use crate::tessellate::{Plan, Stream};
use crate::{Frame, Result};

pub(super) fn write(stream: Stream, frame: Frame, faces: Faces, out: &mut File) -> Result<()> {
    let plan = stream.plan;
    let position_count = plan.vertex_count() - plan.originals.len();
    let triangles = plan.triangle_count();
    let tags = tags::write(frame);
    let header = format!("# trigsurf: {position_count} vertices, {triangles} triangles{tags}\n");
    out.write_all(header.as_bytes())?;

    let far = FarOrigin::of(plan);
    stream.vertices(out, |first, vertices, text| {
        for (index, vertex) in (first..).zip(vertices) {
            match &far {
                _ if index >= position_count => {}
                Some(far) => line(text, b"v", far.absolute(vertex.position)),
                None => line(text, b"v", vertex.position),
            }
            line(text, b"vn", vertex.normal);
        }
    })?;
    stream.triangles(out, |triangles, text| {
        let mut digits = itoa::Buffer::new();
        faces.each(triangles, |face| {
            text.push(b'f');
            for &vertex in face {
                let copy = (vertex as usize).checked_sub(position_count);
                let mut number =
                    digits.format(copy.map_or(vertex, |copy| plan.originals[copy]) + 1);
                text.push(b' ');
                text.extend_from_slice(number.as_bytes());
                if copy.is_some() {
                    number = digits.format(vertex + 1);
                }
                text.extend_from_slice(b"//");
                text.extend_from_slice(number.as_bytes());
            }
            text.push(b'\n');
        });
    })
}

/// Each number has the fewest digits that read back as the same number.
#[inline]
fn line(text: &mut Vec<u8>, keyword: &[u8], numbers: [impl zmij::Float; 3]) {
    let mut digits = zmij::Buffer::new();
    text.extend_from_slice(keyword);
    for number in numbers {
        text.push(b' ');
        text.extend_from_slice(digits.format_finite(number).as_bytes());
    }
    text.push(b'\n');
}

/// Positions far from zero are written in double precision.
struct FarOrigin {
    origin: DVec3,
    /// A power of ten: they are rounded to its reciprocal, far finer than they were computed.
    scale: f64,
}

impl FarOrigin {
    fn of(plan: &Plan) -> Option<Self> {
        let scale = 10_f64.powf(9.0 - plan.bounds.diagonal().log10().floor());
        (plan.origin() != DVec3::ZERO).then_some(Self { origin: plan.origin(), scale })
    }

    fn absolute(&self, position: [f32; 3]) -> [f64; 3] {
        let exact = self.origin + Vec3::from(position).as_dvec3();
        ((exact * self.scale).round() / self.scale).into()
    }
}

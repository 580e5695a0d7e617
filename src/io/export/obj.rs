//! Wavefront OBJ. Positions and normals are indexed apart, so a crease has two normals on one
//! position and the mesh stays closed by index. Colours follow the positions on their lines.

use std::fs::File;
use std::io::Write;

use glam::{DVec3, Vec3};

use super::Faces;
use crate::io::tags;
use crate::surface::Part;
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
    let shares =
        Vec::from_iter((0..=255).map(|channel| format!(" {:.4}", f64::from(channel) / 255.0)));
    let has_colour = plan.attributes.has_colour();
    stream.vertices(out, |first, vertices, text| {
        let mut colours = has_colour.then(|| plan.colours(first));
        for (index, vertex) in (first..).zip(vertices) {
            match &far {
                _ if index >= position_count => {}
                Some(far) => line(text, b"v", far.absolute(vertex.position)),
                None => line(text, b"v", vertex.position),
            }
            if index < position_count
                && let Some(colour) = colours.as_mut().and_then(Iterator::next)
            {
                text.pop();
                colour
                    .iter()
                    .for_each(|&c| text.extend_from_slice(shares[usize::from(c)].as_bytes()));
                text.push(b'\n');
            }
            line(text, b"vn", vertex.normal);
        }
    })?;
    let encode = |triangles: &[[u32; 3]], text: &mut Vec<u8>| {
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
    };
    let objects = object_lines(&plan.attributes.parts, plan.grids.len());
    if objects.is_empty() {
        return stream.triangles(out, encode);
    }
    stream.triangles_by_band(out, |band, triangles, text| {
        let found = objects.binary_search_by_key(&(band.patch as usize), |&(patch, _)| patch);
        if let (Ok(object), 0) = (found, band.strips.start) {
            text.extend_from_slice(objects[object].1.as_bytes());
        }
        encode(triangles, text);
    })
}

/// Each `o` line for a model of `count` patches, with the patch that it comes before.
pub(in crate::io) fn object_lines(parts: &[Part], count: usize) -> Vec<(usize, String)> {
    let mut lines = Vec::new();
    for (index, Part { name, patches, .. }) in parts.iter().enumerate() {
        // Readers take a backslash to continue the line, and `#` to start a comment.
        let name = name.replace(|c: char| c.is_control() || c == '\\' || c == '#', "_");
        lines.push((patches.start, format!("o {}\n", name.trim())));
        if patches.end < parts.get(index + 1).map_or(count, |next| next.patches.start) {
            lines.push((patches.end, "o unnamed\n".to_owned()));
        }
    }
    lines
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
        let scale = 10_f64.powf(9.0 - plan.bounds().diagonal().log10().floor());
        (plan.origin() != DVec3::ZERO).then_some(Self { origin: plan.origin(), scale })
    }

    fn absolute(&self, position: [f32; 3]) -> [f64; 3] {
        let exact = self.origin + Vec3::from(position).as_dvec3();
        ((exact * self.scale).round() / self.scale).into()
    }
}

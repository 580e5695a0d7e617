//! Wavefront OBJ. Positions and normals are indexed apart, so a crease has two normals on one
//! position and the mesh stays closed by index. Colours follow the positions on their lines.

use std::fmt::Display;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use glam::{DVec3, Vec3};

use super::Faces;
use super::mapping::{Mapping, png};
use crate::io::{tags, write_bytes};
use crate::surface::Part;
use crate::tessellate::{Plan, Stream};
use crate::{Frame, Result};

/// A `mapping` comes with the path of the file, beside which its materials are written.
pub(super) fn write(
    stream: Stream,
    frame: Frame,
    faces: Faces,
    mapping: Option<(&Mapping, &Path)>,
    out: &mut File,
) -> Result<()> {
    let plan = stream.plan;
    let position_count = plan.vertex_count() - plan.originals.len();
    let triangles = plan.triangle_count();
    let tags = tags::write(frame);
    let header = format!("# trigsurf: {position_count} vertices, {triangles} triangles{tags}\n");
    out.write_all(header.as_bytes())?;

    let companions = mapping.map(|(mapping, path)| companions(mapping, path)).unwrap_or_default();
    let mapping = mapping.map(|(mapping, _)| mapping);
    companions.first().map_or(Ok(()), |library| writeln!(out, "mtllib {}", name_of(library)))?;
    let far = FarOrigin::of(plan);
    let shares =
        Vec::from_iter((0..=255).map(|channel| format!(" {:.4}", f64::from(channel) / 255.0)));
    let has_colour = plan.attributes.has_colour() && mapping.is_none_or(|own| !own.replaces_paint);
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
    let starts =
        mapping.map(|own| write_coordinates(plan, own, out)).transpose()?.unwrap_or_default();
    let encode = |patch: usize, triangles: &[[u32; 3]], text: &mut Vec<u8>| {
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
                text.push(b'/');
                if let Some(start) = starts.get(patch) {
                    let own = start + u64::from(plan.grids[patch].number(vertex));
                    text.extend_from_slice(itoa::Buffer::new().format(own).as_bytes());
                }
                text.push(b'/');
                text.extend_from_slice(number.as_bytes());
            }
            text.push(b'\n');
        });
    };
    let objects = object_lines(&plan.attributes.parts, plan.grids.len());
    if objects.is_empty() && mapping.is_none() {
        return stream.triangles(out, |triangles, text| encode(0, triangles, text));
    }
    stream.triangles_by_band(out, |band, triangles, text| {
        let found = objects.binary_search_by_key(&(band.patch as usize), |&(patch, _)| patch);
        if let (Ok(object), 0) = (found, band.strips.start) {
            text.extend_from_slice(objects[object].1.as_bytes());
        }
        let patch = band.patch as usize;
        if let Some(Mapping { quads, .. }) = mapping.filter(|_| !companions.is_empty())
            && band.strips.start == 0
            && (patch == 0 || quads[patch - 1].1 != quads[patch].1)
        {
            text.extend_from_slice(format!("usemtl material{}\n", quads[patch].1).as_bytes());
        }
        encode(patch, triangles, text);
    })?;
    mapping.map_or(Ok(()), |mapping| write_materials(mapping, &companions))
}

/// Writes the `vt` of each patch's vertices, and gives the index of each patch's first.
fn write_coordinates(plan: &Plan, mapping: &Mapping, out: &mut File) -> Result<Vec<u64>> {
    let (mut out, mut text, mut starts) = (BufWriter::new(out), Vec::new(), vec![1]);
    for (patch, grid) in plan.grids.iter().enumerate() {
        for number in 0..grid.vertex_count() {
            let at = mapping.at(patch, grid.numbered(number).1);
            text.clear();
            line(&mut text, b"vt", [at.x, 1.0 - at.y]);
            out.write_all(&text)?;
        }
        starts.push(starts[patch] + u64::from(grid.vertex_count()));
    }
    Ok(out.flush().map(|()| starts)?)
}

/// The files that go beside the OBJ file at `path`: a material library if it needs one, and then
/// each picture.
pub(crate) fn companions(mapping: &Mapping, path: &Path) -> Vec<PathBuf> {
    // Readers part the names in a statement at spaces.
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace(|c: char| c.is_whitespace() || c.is_control() || c == '#', "_");
    let pictures = (1..=mapping.textures().0.len()).map(|nth| format!("{stem}-texture-{nth}.png"));
    let is_needed =
        mapping.materials.iter().any(|own| own.colour.is_some() || own.texture.is_some());
    let names = is_needed.then(|| format!("{stem}.mtl")).into_iter().chain(pictures);
    names.map(|name| path.with_file_name(name)).collect()
}

fn name_of(path: &Path) -> impl Display {
    path.file_name().unwrap_or_default().display()
}

fn write_materials(mapping: &Mapping, companions: &[PathBuf]) -> Result<()> {
    let Some((library, pictures)) = companions.split_first() else { return Ok(()) };
    let ((textures, places), mut text) = (mapping.textures(), String::new());
    for (index, (material, place)) in mapping.materials.iter().zip(places).enumerate() {
        // Readers multiply a texture by the colour.
        let colour = material.colour.filter(|_| place.is_none()).unwrap_or([255; 3]);
        let [red, green, blue] = colour.map(|channel| f64::from(channel) / 255.0);
        text += &format!("newmtl material{index}\nKd {red:.4} {green:.4} {blue:.4}\n");
        text.extend(place.map(|place| format!("map_Kd {}\n", name_of(&pictures[place]))));
    }
    pictures.iter().zip(textures).try_for_each(|(path, own)| write_bytes(path, &png(own)?))?;
    write_bytes(library, text.as_bytes())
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
fn line<const N: usize>(text: &mut Vec<u8>, keyword: &[u8], numbers: [impl zmij::Float; N]) {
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

//! Binary glTF 2.0: a node for each part, with normals, and one texture for all that is painted,
//! or a cage's own. The vertices keep the model's axes and units.

mod atlas;
mod document;
mod section;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::sync::mpsc;

use bytemuck::{bytes_of, cast_slice};
use glam::{DVec2, Vec2, Vec3};

use super::mapping::{Mapping, png};
use crate::scan::Texture;
use crate::surface::Bounds;
use crate::tessellate::plan::Span;
use crate::tessellate::{Plan, Stream, Vertex};
use crate::{Error, Frame, Result};
use atlas::Atlas;
use document::{Picture, document, node, view_lengths};
use section::Section;

/// More than the headers ever take, and the JSON for one section besides its name.
const HEADER_ROOM: u64 = 4096;

/// About the size of the file. A painted pixel takes half of its three bytes.
pub(super) fn expected_bytes(plan: &Plan) -> u64 {
    let samples = plan.attributes.paint.as_ref().map_or(0, |paint| paint.sample_count());
    view_lengths(&Section::all(plan), 3 * samples / 2).iter().sum()
}

pub(super) fn write(
    stream: Stream,
    frame: Frame,
    mapping: Option<&Mapping>,
    out: &mut File,
) -> Result<()> {
    let plan = stream.plan;
    let (mut textures, of_materials) = mapping.map(Mapping::textures).unwrap_or_default();
    let sections = mapping
        .map_or_else(|| Section::all(plan), |own| Section::of_mapping(plan, own, &of_materials));
    let mapped = || sections.iter().filter(|section| section.has_coordinates());
    let patches = mapped().flat_map(|section| section.patches.clone());
    let atlas = mapped().find(|_| mapping.is_none()).map(|_| Atlas::new(&plan.attributes, patches));
    textures.extend(atlas.as_ref().map(|atlas| &atlas.picture));
    // Smaller copies of an atlas would mix patches that are far apart.
    let picture = |own: &Texture| {
        Ok(Picture { png: png(own)?, wrap: own.wrap, has_mipmaps: atlas.is_none() })
    };
    let pictures = textures.into_iter().map(picture).collect::<io::Result<Vec<_>>>()?;
    let lengths = view_lengths(&sections, pictures.iter().map(|picture| picture.png.len()).sum());
    let binary_length = lengths.iter().sum::<u64>().next_multiple_of(4);
    check_length(binary_length + HEADER_ROOM)?;
    super::reserve(out, binary_length)?;

    let bounds = position_bounds(stream, &sections)?;
    let document =
        document(&sections, &bounds, lengths, &pictures, &node(stream.plan.origin(), frame));
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let header = [
        &b"glTF"[..],
        &2_u32.to_le_bytes(),
        &check_length(12 + 8 + text.len() as u64 + 8 + binary_length)?.to_le_bytes(),
        &(text.len() as u32).to_le_bytes(),
        b"JSON",
        &text,
        &(binary_length as u32).to_le_bytes(),
        b"BIN\0",
    ];
    out.write_all(&header.concat())?;
    vertices(stream, &sections, out, |_, vertices, bytes| {
        bytes.extend_from_slice(cast_slice(vertices))
    })?;
    indices(stream, &sections, out)?;
    let at = |patch, at| match (&atlas, mapping) {
        (Some(atlas), _) => atlas.coordinates(patch, at),
        (None, mapping) => mapping.map_or(Vec2::ZERO, |mapping| mapping.at(patch, at)),
    };
    mapped().try_for_each(|section| coordinates(section, at, out))?;
    pictures.iter().try_for_each(|picture| out.write_all(&picture.png))?;
    Ok(out.write_all(&[0; 3][..(lengths[3].next_multiple_of(4) - lengths[3]) as usize])?)
}

fn check_length(bytes: u64) -> Result<u32> {
    bytes.try_into().map_err(|_| {
        Error::limit(format!(
            "the mesh takes {bytes} bytes, over GLB's limit of 4 GiB; write PLY instead"
        ))
    })
}

/// Some of one section's vertices.
struct Stretch {
    section: usize,
    vertices: Range<u32>,
}

impl Span for Stretch {
    fn span(&self) -> Range<u32> {
        self.vertices.clone()
    }
}

fn stretches(count: u64) -> impl Iterator<Item = Range<u32>> {
    const LENGTH: u32 = 1 << 15;
    let count = count as u32;
    (0..count).step_by(LENGTH as usize).map(move |first| first..count.min(first + LENGTH))
}

/// Whether the file's vertices are the plan's, as they are.
fn is_as_planned(sections: &[Section]) -> bool {
    matches!(sections, [only] if !only.has_coordinates())
}

/// Writes what `encode` makes of each section's vertices. It is given the section's index.
fn vertices(
    stream: Stream,
    sections: &[Section],
    out: &mut dyn Write,
    encode: impl Fn(usize, &[Vertex], &mut Vec<u8>) + Sync,
) -> Result<()> {
    if is_as_planned(sections) {
        return stream.vertices(out, |_, vertices, bytes| encode(0, vertices, bytes));
    }
    let of_section = |(section, of): (usize, &Section)| {
        stretches(of.vertex_count()).map(move |vertices| Stretch { section, vertices })
    };
    stream.chosen_vertices(
        &Vec::from_iter(sections.iter().enumerate().flat_map(of_section)),
        out,
        |job, indices| sections[job.section].each(job.span(), |index, _| indices.push(index)),
        |job, vertices, bytes| encode(job.section, vertices, bytes),
    )
}

/// glTF requires the exact range of the positions, ahead of them.
fn position_bounds(stream: Stream, sections: &[Section]) -> Result<Vec<Bounds>> {
    let (sender, boxes) = mpsc::channel();
    vertices(stream, sections, &mut io::sink(), |section, vertices, _| {
        let positions = vertices.iter().map(|vertex| Vec3::from(vertex.position).as_dvec3());
        // The receiver outlives the stream.
        let _ = sender.send((section, Bounds::of(positions)));
    })?;
    let mut bounds = vec![Bounds::EMPTY; sections.len()];
    boxes.try_iter().for_each(|(section, more)| bounds[section] = bounds[section].union(more));
    Ok(bounds)
}

fn indices(stream: Stream, sections: &[Section], out: &mut File) -> Result<()> {
    if is_as_planned(sections) {
        return stream
            .triangles(out, |triangles, bytes| bytes.extend_from_slice(cast_slice(triangles)));
    }
    stream.triangles_by_band(out, |band, triangles, bytes| {
        let patch = band.patch as usize;
        let section = &sections[sections.partition_point(|section| section.patches.end <= patch)];
        for &index in triangles.as_flattened() {
            bytes.extend_from_slice(&section.number(patch, index).to_le_bytes());
        }
    })
}

fn coordinates(
    section: &Section,
    at: impl Fn(usize, DVec2) -> Vec2,
    out: &mut File,
) -> io::Result<()> {
    let (mut out, mut bytes) = (BufWriter::new(out), Vec::new());
    for vertices in stretches(section.vertex_count()) {
        bytes.clear();
        section.each(vertices, |_, place| {
            let at = place.map(|(patch, parameters)| at(patch, parameters));
            bytes.extend_from_slice(bytes_of(&at.unwrap_or_default()));
        });
        out.write_all(&bytes)?;
    }
    out.flush()
}

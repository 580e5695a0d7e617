//! Cages as the quads of an OBJ file, for modellers.
//!
//! OBJ cannot say what surface its quads stand for, so that goes into comments, which other programs
//! pass over. Each cage starts with a `cage` comment, and its indices count from its own first vertex.

use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use glam::DVec3;

use super::export::object_lines;
use super::text::{self, Line};
use super::{output, paint, tags, write_atomically};
use crate::design::{Cage, Design, Offset};
use crate::error::Printable;
use crate::surface::colour::{from_hex, to_hex};
use crate::surface::{Part, Shape};
use crate::{Error, Result};

const TITLE: &str = "# trigsurf: a control cage";
const MARK: &str = "# trigsurf-";
/// Some readers have a fixed room for a line.
const PAINT_WIDTH: usize = 200;

/// Returns the number of quads.
pub(crate) fn write(path: &Path, design: &Design) -> Result<usize> {
    let quads = quad_count(design);
    match design.check()? - quads {
        0 if quads > 0 => {}
        others => {
            return Err(Error::invalid(format!(
                "only cages can be written as quads, and {others} of the patches are of none; \
                 `trigsurf mesh --quads` writes any surface as quads"
            ))
            .in_file(path));
        }
    }
    write_atomically(path, |file| {
        let mut out = BufWriter::new(file);
        write_cages(&mut out, design)?;
        Ok(out.flush().map(|()| quads)?)
    })
}

/// The quads that [`write()`] would write, and the bytes of the file.
pub(crate) fn measure(design: &Design) -> Result<(usize, u64)> {
    Ok((quad_count(design), output::size_of(|out| write_cages(out, design))?))
}

fn quad_count(design: &Design) -> usize {
    design.cages.iter().map(|cage| cage.quads().len()).sum()
}

fn write_cages(out: &mut impl Write, design: &Design) -> std::io::Result<()> {
    writeln!(out, "{TITLE} of {} quads{}", quad_count(design), tags::write(design.frame))?;
    // It may hold a credit.
    for line in design.description.iter().flat_map(|text| text.lines()) {
        writeln!(out, "# description: {}", Printable(line))?;
    }
    for Part { name, colour, patches } in &design.parts {
        let (colour, name) = (colour.map_or("none".into(), to_hex), serde_json::json!(name));
        writeln!(out, "{MARK}part {} {} {colour} {name}", patches.start, patches.len())?;
    }
    let mut objects = object_lines(&design.parts, quad_count(design)).into_iter().peekable();
    let (mut faces, mut first) = (0.., 1);
    for cage in &design.cages {
        write_cage(out, cage, first, || {
            let face = faces.next();
            objects.next_if(|(start, _)| Some(*start) == face).map(|(_, line)| line)
        })?;
        first += cage.vertices.len();
    }
    let paint = design.paint.as_deref().map(paint::encode).transpose()?.unwrap_or_default();
    for start in (0..paint.len()).step_by(PAINT_WIDTH) {
        writeln!(out, "{MARK}paint {}", &paint[start..paint.len().min(start + PAINT_WIDTH)])?;
    }
    Ok(())
}

/// `before_face` gives any line that must come before the next face.
fn write_cage(
    out: &mut impl Write,
    cage: &Cage,
    first: usize,
    mut before_face: impl FnMut() -> Option<String>,
) -> std::io::Result<()> {
    let rule = match (cage.blend, cage.weigh_valence) {
        (true, _) => "blended",
        (false, true) => "weighed",
        (false, false) => "plain",
    };
    write!(out, "{MARK}cage {rule} {}", cage.shape.name())?;
    cage.shape.parameters().iter().try_for_each(|value| write!(out, " {value}"))?;
    writeln!(out)?;
    cage.creases.iter().try_for_each(|[a, b]| writeln!(out, "{MARK}crease {a} {b}"))?;
    cage.corners.iter().try_for_each(|corner| writeln!(out, "{MARK}corner {corner}"))?;
    for Offset { quad, place, by } in &cage.offsets {
        writeln!(out, "{MARK}offset {quad} {place} {} {} {}", by.x, by.y, by.z)?;
    }
    cage.vertices.iter().try_for_each(|v| writeln!(out, "v {} {} {}", v.x, v.y, v.z))?;
    for quad in cage.quads().iter() {
        out.write_all(before_face().unwrap_or_default().as_bytes())?;
        // A collapsed quad is a triangle with its pole first.
        let corners = quad[..4 - usize::from(quad[0] == quad[3])].iter();
        writeln!(
            out,
            "f{}",
            String::from_iter(corners.map(|&k| format!(" {}", first + k as usize)))
        )?;
    }
    Ok(())
}

/// Whether the file at `path` starts as those of [`write()`] do.
pub(crate) fn is_marked(path: &Path) -> bool {
    // The title is ASCII, so these are its letters in any encoding and with any kind of space.
    let letters = |bytes: &[u8]| -> String {
        bytes.iter().copied().filter(u8::is_ascii_graphic).map(char::from).collect()
    };
    super::extension(path) == "obj"
        && text::head(path).is_some_and(|head| letters(&head).contains(&letters(TITLE.as_bytes())))
}

/// The design in a marked file, whose `vertices` and `faces` have been read as any OBJ's.
pub(crate) fn read(path: &Path, mut vertices: &[DVec3], mut faces: &[&[u32]]) -> Result<Design> {
    // Each cage without its mesh, and how many vertices and faces follow it.
    let mut cages: Vec<(Cage, [usize; 2])> = Vec::new();
    let (mut parts, mut packed) = (Vec::new(), String::new());
    let mut contents = text::read(path)?;
    if !contents.contains(TITLE) {
        contents = contents.replace('\u{A0}', " ");
    }
    for line in text::all_lines(&contents) {
        match (line.text.strip_prefix(MARK), line.text.split_whitespace().next(), cages.last_mut())
        {
            (Some(text), ..) if text.starts_with("cage ") => {
                cages.push((empty_cage(Line { text, ..line }).map_err(|e| line.blame(e))?, [0; 2]));
            }
            (Some(text), ..) if text.starts_with("part ") => {
                parts.push(part(text).map_err(|e| line.blame(e))?);
            }
            (Some(text), ..) if text.starts_with("paint ") => packed += &text["paint ".len()..],
            (Some(text), _, Some((cage, _))) => {
                add(cage, Line { text, ..line }).map_err(|e| line.blame(e))?
            }
            (None, Some("v"), Some((_, [count, _]))) | (None, Some("f"), Some((_, [_, count]))) => {
                *count += 1
            }
            _ => {}
        }
    }
    let totals = [0, 1].map(|k| cages.iter().map(|(_, counts)| counts[k]).sum::<usize>());
    if totals != [vertices.len(), faces.len()] {
        return Err(Error::invalid("it has vertices or faces before its first cage comment"));
    }
    let mut first = 0;
    let filled = |(index, (settings, [vertex_count, face_count])): (usize, (Cage, [usize; 2]))| {
        let quad = |&face: &&[u32]| match *face {
            [a, b, c, d] => Ok([a, b, c, d].map(|k| k.wrapping_sub(first))),
            [a, b, c] => Ok([a, b, c, a].map(|k| k.wrapping_sub(first))),
            _ => Err(Error::invalid(format!("cage {index}: a face has {} corners", face.len()))),
        };
        let own = faces.split_off(..face_count).unwrap_or_default();
        let faces = crate::design::Faces::Quads(own.iter().map(quad).collect::<Result<_>>()?);
        let vertices = vertices.split_off(..vertex_count).unwrap_or_default().to_vec();
        first += vertex_count as u32;
        Ok(Cage { vertices, faces, ..settings })
    };
    let cages = cages.into_iter().enumerate().map(filled).collect::<Result<_>>()?;
    let paint = (!packed.is_empty()).then(|| paint::decode(&packed).map(Arc::new)).transpose()?;
    Ok(Design { cages, parts, paint, ..Design::default() })
}

fn part(text: &str) -> Result<Part> {
    let read = || {
        let [_, first, count, colour, name] = text.splitn(5, ' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        let [first, count] = [first.parse::<u32>().ok()?, count.parse().ok()?].map(|n| n as usize);
        let colour = if colour == "none" { None } else { Some(from_hex(colour)?) };
        Some(Part { name: serde_json::from_str(name).ok()?, colour, patches: first..first + count })
    };
    let cause = "expected a part's first patch, its number of patches, its colour and its name";
    read().ok_or_else(|| Error::invalid(cause))
}

fn empty_cage(line: Line) -> Result<Cage> {
    let words: Vec<&str> = line.words().collect();
    let [_, rule @ ("blended" | "weighed" | "plain"), basis, ref parameters @ ..] = words[..]
    else {
        return Err(Error::invalid("expected blended, weighed or plain, and then a basis"));
    };
    let parameters: Vec<f64> =
        parameters.iter().map(|word| text::number(word)).collect::<Result<_>>()?;
    let cage = Cage::new(Vec::new(), Vec::new(), Shape::from_name(basis, &parameters)?);
    Ok(Cage { blend: rule == "blended", weigh_valence: rule == "weighed", ..cage })
}

fn add(cage: &mut Cage, line: Line) -> Result<()> {
    fn index<T: TryFrom<i64>>(word: &str) -> Result<T> {
        let refuse = |_| Error::invalid(format!("{} is not an index", text::quoted(word)));
        text::integer(word)?.try_into().map_err(refuse)
    }
    match line.words().collect::<Vec<_>>()[..] {
        ["crease", a, b] => cage.creases.push([index(a)?, index(b)?]),
        ["corner", vertex] => cage.corners.push(index(vertex)?),
        ["offset", quad, place, x, y, z] => {
            let by = text::point([x, y, z].into_iter())?;
            cage.offsets.push(Offset { quad: index(quad)?, place: index(place)?, by });
        }
        _ => {
            return Err(Error::invalid(
                "expected a crease, a corner or an offset, with its numbers",
            ));
        }
    }
    Ok(())
}

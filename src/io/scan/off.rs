//! Geomview's Object File Format, as text.

use glam::DVec3;

use super::Polygons;
use super::binary::cut_short;
use super::colours::Channels;
use super::limits::{FACES, POINTS};
use super::polygons::vertex_index;
use crate::io::text::{self, Line, quoted};
use crate::surface::colour::from_shares;
use crate::{Error, Result};

pub(super) fn parse(text: &str) -> Result<Polygons> {
    let mut lines = text::lines(text);
    let mut next = || lines.next().ok_or_else(cut_short);
    let mut line = next()?;
    let (mut has_normals, mut has_colours) = (false, false);
    // The keyword is optional, and ModelNet runs it into the counts.
    if let Some(at) = line.text.to_ascii_uppercase().find("OFF") {
        let (prefix, counts) = (&line.text[..at], line.text[at + 3..].trim());
        if prefix.contains(['4', 'n']) || counts.starts_with("BINARY") {
            return Err(line.invalid("only three-dimensional OFF, as text, is supported"));
        }
        (has_normals, has_colours) = (prefix.contains('N'), prefix.contains('C'));
        line = if counts.is_empty() { next()? } else { Line { text: counts, ..line } };
    }
    let (vertex_count, face_count) = counts(line, text.len()).map_err(|error| line.blame(error))?;

    let (mut polygons, mut colours) = (Polygons::default(), Channels::default());
    for vertex in 0..vertex_count {
        let line = next()?;
        polygons.vertices.push(text::point(line.words()).map_err(|error| line.blame(error))?);
        if has_normals {
            polygons.normals.push(text::point(line.words().skip(3)).unwrap_or_default());
        }
        if has_colours
            && let Ok(colour) = text::point(line.words().skip(3 + 3 * usize::from(has_normals)))
        {
            colours.set(vertex, colour.to_array());
        }
    }
    polygons.colours = colours.into_colours(vertex_count);
    for _ in 0..face_count {
        let line = next()?;
        let corners = face(line, vertex_count).map_err(|error| line.blame(error))?;
        let mut rest = line.words().skip(1 + corners.len());
        let colour = text::point(rest.clone()).ok();
        if colour.is_none() && rest.next().is_some() {
            polygons.notes.push("left out the faces' colours, which are indices into a colour map");
        }
        let full = |colour: DVec3| if colour.max_element() > 1.5 { 255.0 } else { 1.0 };
        polygons.start_colour(colour.map(|colour| from_shares((colour / full(colour)).into())));
        polygons.push_face(&corners);
    }
    match lines.next() {
        Some(extra) => Err(extra.invalid(format!(
            "more rows than the header's {vertex_count} vertices and {face_count} faces"
        ))),
        None => Ok(polygons),
    }
}

fn counts(line: Line, available: usize) -> Result<(usize, usize)> {
    let mut counts = line.words().map(text::count);
    let (Some(Ok(vertices)), Some(Ok(faces))) = (counts.next(), counts.next()) else {
        let found = quoted(line.text);
        return Err(Error::invalid(format!("expected counts of vertices and faces, not {found}")));
    };
    Ok((POINTS.check_claim(vertices, 5, available)?, FACES.check_claim(faces, 2, available)?))
}

/// A count, then that many indices. A colour may follow.
fn face(line: Line, vertex_count: usize) -> Result<Vec<u32>> {
    let mut words = line.words();
    let mut next = || words.next().unwrap_or_default();
    (0..text::count(next())?).map(|_| vertex_index(text::number(next())?, vertex_count)).collect()
}

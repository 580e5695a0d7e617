//! STL, binary or text. Corners at the same position become one vertex, and facets keep any colours.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Polygons;
use super::binary::{ByteOrder, Cursor, Scalar};
use super::limits::FACES;
use crate::io::text::{self, Line, quoted};
use crate::scan::{Scan, position_key};
use crate::surface::colour::from_shares;
use crate::{Error, Result};

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

pub(super) fn parse(bytes: Vec<u8>) -> Result<Scan> {
    let mut welder = Welder::default();
    if is_binary(&bytes, bytes.len()) {
        read_binary(&bytes, &mut welder)?;
    } else {
        read_text(&text::decode(bytes)?, &mut welder)?;
    }
    if welder.polygons.vertices.is_empty() {
        return Err(Error::invalid("there are no facets"));
    }
    Ok(welder.polygons.into_scan())
}

/// Binary files may start with "solid" too, so the length decides, and then the content.
fn is_binary(bytes: &[u8], length: usize) -> bool {
    let Some(&[.., a, b, c, d]) = bytes.first_chunk::<HEADER_BYTES>() else {
        return bytes.contains(&0) && !text::is_wide(bytes);
    };
    let count = u32::from_le_bytes([a, b, c, d]) as usize;
    // The top byte of any count within the limit is a control character.
    length == HEADER_BYTES + count * FACET_BYTES
        || (!text::is_wide(bytes) && bytes.iter().skip(80).take(54).any(|&byte| byte < b'\t'))
}

/// Checks the count in the `start` of a file of `length` bytes.
pub(super) fn check_start(start: &[u8], length: usize) -> Result<()> {
    if is_binary(start, length) { count(start, length).map(drop) } else { Ok(()) }
}

fn count(start: &[u8], length: usize) -> Result<usize> {
    let rest = start.get(HEADER_BYTES - 4..).unwrap_or_default();
    let claimed = Cursor { rest, order: ByteOrder::Little }.read(Scalar::U32)?;
    FACES.check_claim(claimed as u64, FACET_BYTES, length - HEADER_BYTES)
}

/// Five bits a channel. VisCAM and SolidView set the top bit, and put blue lowest. Materialise
/// clears it, puts red lowest, and states in the header the colour of the `other` facets.
fn colour(word: u16, other: Option<[u8; 3]>) -> Option<[u8; 3]> {
    let channels =
        |shifts: [u16; 3]| from_shares(shifts.map(|by| f64::from(word >> by & 31) / 31.0));
    match (word >> 15, other) {
        (0, Some(_)) => Some(channels([0, 5, 10])),
        (1, None) => Some(channels([10, 5, 0])),
        _ => other,
    }
}

fn read_binary(bytes: &[u8], welder: &mut Welder) -> Result<()> {
    let count = count(bytes, bytes.len())?;
    let (header, rest) = bytes.split_at(HEADER_BYTES);
    let stated = header.windows(9).find_map(|run| run.strip_prefix(b"COLOR=")?.try_into().ok());
    // Some programs state a colour, and leave every facet's word 0.
    let has_words = rest.as_chunks::<FACET_BYTES>().0.iter().any(|facet| facet[48..] != [0, 0]);
    let mut cursor = Cursor { rest, order: ByteOrder::Little };
    for _ in 0..count {
        let _normal = cursor.take(12)?;
        let mut next = || cursor.read(Scalar::F32);
        let mut corner = || Ok::<_, Error>(welder.vertex(DVec3::new(next()?, next()?, next()?)));
        let corners = [corner()?, corner()?, corner()?];
        let word = cursor.read(Scalar::U16)? as u16;
        welder.polygons.start_colour(if has_words { colour(word, stated) } else { stated });
        welder.polygons.push_face(&corners);
    }
    if cursor.rest.len() >= FACET_BYTES && cursor.rest.iter().any(|&byte| byte != 0) {
        let held = count + cursor.rest.len() / FACET_BYTES;
        return Err(Error::invalid(format!(
            "the header counts {count} facets, but the file has room for {held}"
        )));
    }
    Ok(())
}

fn read_text(text: &str, welder: &mut Welder) -> Result<()> {
    let mut corners = Vec::new();
    let mut in_solid = false;
    for line in text::lines(text) {
        let (keyword, rest) = line.text.split_once(char::is_whitespace).unwrap_or((line.text, ""));
        let is = |word: &str| keyword.eq_ignore_ascii_case(word);
        if is("vertex") {
            let point = text::point(Line { text: rest.trim(), ..line }.words());
            corners.push(welder.vertex(point.map_err(|error| line.blame(error))?));
        } else if is("endloop") {
            if corners.len() < 3 {
                return Err(line.invalid("a facet needs three vertices"));
            }
            welder.polygons.push_face(&corners);
            corners.clear();
        } else if !corners.is_empty() {
            return Err(
                line.invalid(format!("expected vertex or endloop, not {}", quoted(keyword)))
            );
        } else if is("endsolid") || is("end") {
            in_solid = false;
        } else if is("solid") || is("facet") {
            in_solid = true;
        } else if !(is("outer") || is("endfacet") || is("color")) {
            return Err(line.invalid(format!("{} is not an STL keyword", quoted(keyword))));
        }
    }
    if in_solid || !corners.is_empty() {
        return Err(Error::invalid("the file ends before \"endsolid\": it is cut short"));
    }
    Ok(())
}

#[derive(Default)]
struct Welder {
    polygons: Polygons,
    seen: FxHashMap<[u64; 3], u32>,
}

impl Welder {
    fn vertex(&mut self, position: DVec3) -> u32 {
        *self.seen.entry(position_key(position)).or_insert_with(|| {
            self.polygons.vertices.push(position);
            self.polygons.vertices.len() as u32 - 1
        })
    }
}

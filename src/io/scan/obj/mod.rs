//! Wavefront OBJ, read by tobj behind a normalising layer.
//!
//! tobj misreads or refuses much that exporters write (a fourth number on `v`, RGBA, trailing
//! comments, continued lines), and its errors have no line. So each statement is checked here
//! and passed on in one plain form. Numbers go as they are written, unless tobj could not read them.

mod groups;
mod materials;

use std::fmt::Write;
use std::io::Read;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::Polygons;
use super::colours::Channels;
use super::limits::{FACES, POINTS};
use super::polygons::vertex_index;
use super::source::Source;
use crate::io::text::{self, Line, quoted};
use crate::scan::{Content, Contours, Scan, position_key};
use crate::surface::colour::from_hex;
use crate::util::wording::counted;
use crate::{Error, Place, Result};
use groups::Groups;
use materials::{has_name, split, statements};

/// The faces and polylines of a file.
pub(super) struct Obj {
    polygons: Polygons,
    polylines: Vec<Vec<u32>>,
    groups: Groups,
}

pub(super) fn parse(text: &str) -> Result<Obj> {
    let mut plain = Plain::default();
    let mut lines = statements(text);
    let mut joined = String::new();
    while let Some(mut line) = lines.next() {
        // A name may end in a backslash because it is a Windows path.
        if line.text.ends_with('\\') && !has_name(line.text) {
            joined.replace_range(.., line.text);
            while joined.ends_with('\\') {
                joined.pop();
                write!(joined, " {}", lines.next().map_or("", |next| next.text)).ok();
            }
            line.text = &joined;
        }
        plain.add(line).map_err(|error| line.blame(error))?;
    }
    plain.add_polypaint(text);
    plain.load()
}

/// The file as tobj can read it, and what tobj would lose.
#[derive(Default)]
struct Plain {
    vertices: String,
    vertex_count: usize,
    /// An `f` statement for each face and polyline.
    elements: String,
    is_polyline: Vec<bool>,
    /// The highest index and its line. It may name a vertex further down the file.
    highest: (usize, usize),
    normals: Vec<DVec3>,
    colours: Channels,
    groups: Groups,
    /// Only the creases and corners so far.
    polygons: Polygons,
    /// The lines of statements that may hold geometry which is not read.
    skipped: Vec<usize>,
}

impl Plain {
    fn add(&mut self, line: Line) -> Result<()> {
        let (keyword, text) = split(line.text);
        let mut words = Line { text, ..line }.words();
        match keyword {
            "v" | "V" => {
                self.vertices.push('v');
                for _axis in 0..3 {
                    match words.next().unwrap_or_default() {
                        word if is_plain(word) => self.vertices.extend([" ", word]),
                        word => self.vertices += &format!(" {:e}", text::number(word)?),
                    }
                }
                self.vertices.push('\n');
                let mut channel = || text::any_number(words.next()?);
                if let (Some(red), Some(green), Some(blue)) = (channel(), channel(), channel()) {
                    self.colours.set(self.vertex_count, [red, green, blue]);
                }
                self.vertex_count = POINTS.check(self.vertex_count as u64 + 1)?;
            }
            // Only a cloud uses normals, and exporters do write NaN.
            "vn" => self.normals.push(text::point(words).unwrap_or_default()),
            "f" | "F" | "fo" => self.add_element(words, line.number, false)?,
            "l" | "L" => self.add_element(words, line.number, true)?,
            "vt" => self.groups.add_coordinates(words),
            "o" | "g" | "mtllib" | "usemtl" => self.groups.name(keyword, text),
            "t" if matches!(split(text).0, "crease" | "corner") => self.add_tag(text)?,
            "vp" | "p" | "s" | "mg" => {}
            _ => self.skipped.push(line.number),
        }
        Ok(())
    }

    /// OpenSubdiv's `t crease 2/1/0 a b s` and `t corner 1/1/0 a s`: how many vertices, sharpnesses
    /// and strings follow, and then those. Vertices count from 0, and a crease's come in pairs.
    fn add_tag(&mut self, text: &str) -> Result<()> {
        let (name, rest) = split(text);
        let (counts, rest) = split(rest);
        let count = text::count(counts.split('/').next().unwrap_or(counts))? as usize;
        let words = Vec::from_iter(Line { text: rest, number: 0 }.words());
        let (vertices, sharpnesses) = words.split_at(count.min(words.len()));
        let each = if name == "crease" { 2 } else { 1 };
        if vertices.len() % each != 0 || sharpnesses.is_empty() {
            return Err(Error::invalid(format!(
                "a {name} needs its vertices, and then its sharpness"
            )));
        }
        let vertex = |word: &str| vertex_index(text::number(word)?, POINTS.most());
        for (nth, own) in vertices.chunks(each).enumerate() {
            let sharpness = text::number(sharpnesses.get(nth).unwrap_or(&sharpnesses[0]))?;
            match *own {
                [a, b] => self.polygons.creases.push(([vertex(a)?, vertex(b)?], sharpness)),
                _ => self.polygons.corners.push((vertex(own[0])?, sharpness)),
            }
        }
        Ok(())
    }

    /// ZBrush writes the vertices' colours in comments, as eight hex digits each: mask, red, green, blue.
    fn add_polypaint(&mut self, text: &str) {
        let rest = text.find("#MRGB ").map_or("", |start| &text[start..]);
        let lines = rest.lines().filter_map(|line| line.strip_prefix("#MRGB "));
        let codes = lines.flat_map(|line| line.trim().as_bytes().as_chunks::<8>().0);
        for (vertex, code) in codes.take(self.vertex_count).enumerate() {
            if let Some(colour) = from_hex(&format!("#{}", String::from_utf8_lossy(&code[2..]))) {
                self.colours.are_whole = true;
                self.colours.set(vertex, colour.map(f64::from));
            }
        }
    }

    fn add_element<'a>(
        &mut self,
        corners: impl Iterator<Item = &'a str> + Clone,
        line: usize,
        is_polyline: bool,
    ) -> Result<()> {
        let (what, least) = if is_polyline { ("polyline", 2) } else { ("face", 3) };
        if corners.clone().nth(least - 1).is_none() {
            return Err(Error::invalid(format!("a {what} needs at least {least} vertices")));
        }
        self.elements.push('f');
        if !is_polyline {
            self.groups.start_face();
        }
        for corner in corners {
            let mut indices = corner.split('/');
            let word = indices.next().unwrap_or(corner);
            let given = text::integer(word)?;
            if !is_polyline {
                self.groups.add_corner(indices.next().unwrap_or_default());
            }
            let index = if given < 0 { self.vertex_count as i64 + 1 + given } else { given };
            if index < 1 {
                return Err(out_of_range(corner, self.vertex_count));
            }
            if index as usize > self.highest.0 {
                self.highest = (index as usize, line);
            }
            match word.bytes().all(|byte| byte.is_ascii_digit()) {
                true => self.elements.extend([" ", word]),
                false => self.elements += &format!(" {index}"),
            }
        }
        self.elements.push('\n');
        self.is_polyline.push(is_polyline);
        FACES.check(self.is_polyline.len() as u64).map(drop)
    }

    fn load(self) -> Result<Obj> {
        let (highest, line) = self.highest;
        if highest > self.vertex_count {
            let error = out_of_range(&highest.to_string(), self.vertex_count);
            return Err(error.within(Place::Line(line)));
        }
        if self.vertex_count == 0 {
            return Err(Error::invalid("there are no vertices (lines that start with \"v\")"));
        }
        let mesh = self.run_tobj()?;
        let mut obj = Obj { polygons: self.polygons, polylines: Vec::new(), groups: self.groups };
        let positions = mesh.positions.as_chunks().0.iter();
        obj.polygons.vertices = positions.map(|&xyz| DVec3::from_array(xyz)).collect();
        let mut indices = &mesh.indices[self.vertex_count..];
        for (element, &is_polyline) in self.is_polyline.iter().enumerate() {
            // tobj lists no sizes if all are 3.
            let size = mesh.face_arities.get(element + 1).map_or(3, |&size| size as usize);
            match indices.split_off(..size).unwrap_or_default() {
                corners if is_polyline => obj.polylines.push(corners.to_vec()),
                corners => obj.polygons.push_face(corners),
            }
        }
        obj.polygons.colours = self.colours.into_colours(self.vertex_count);
        if self.normals.len() == self.vertex_count {
            obj.polygons.normals = self.normals;
        }
        if let Some(first) = self.skipped.first() {
            let count = counted(self.skipped.len(), "unsupported statement");
            let note = format!("skipped {count}, the first on line {first}");
            obj.polygons.notes.push(note);
        }
        Ok(obj)
    }

    fn run_tobj(&self) -> Result<tobj::Mesh> {
        // tobj numbers vertices by first use and drops unused ones. A first face through them
        // all makes it keep the file's own list.
        let mut all = String::from("f");
        (1..=self.vertex_count).for_each(|i| all.extend([" ", itoa::Buffer::new().format(i)]));
        all.push('\n');
        let mut plain =
            self.vertices.as_bytes().chain(all.as_bytes()).chain(self.elements.as_bytes());
        let no_materials = |_: &_| Err(tobj::LoadError::OpenFileFailed);
        let (mut models, _) = tobj::load_obj_buf(&mut plain, &Default::default(), no_materials)
            .map_err(Error::invalid)?;
        models.pop().map(|model| model.mesh).ok_or_else(|| Error::invalid("there is no geometry"))
    }
}

/// Whether a word is a decimal, with an exponent of up to two digits. Any such word is finite.
#[inline]
fn is_plain(word: &str) -> bool {
    let digits = |part: &str, most| part.len() <= most && part.bytes().all(|b| b.is_ascii_digit());
    let (decimal, power) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let [decimal, power] = [decimal, power].map(|n| n.strip_prefix(['-', '+']).unwrap_or(n));
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    !whole.is_empty()
        && !power.is_empty()
        && digits(whole, 99)
        && digits(fraction, 99)
        && digits(power, 2)
}

fn out_of_range(index: &str, count: usize) -> Error {
    Error::invalid(format!(
        "vertex index {} is out of range: there are {count} vertices, counted from 1",
        quoted(index)
    ))
}

impl Obj {
    /// The faces, for a cage.
    pub fn into_polygons(mut self, source: &mut Source) -> Polygons {
        self.groups.apply(&mut self.polygons, true, source);
        self.polygons
    }

    /// A mesh if there are faces; otherwise contours if there are polylines; otherwise a cloud.
    pub fn into_scan(self, source: &mut Source) -> Scan {
        let Self { mut polygons, polylines, groups } = self;
        if !polylines.is_empty() && polygons.faces().next().is_none() {
            let points = |chain: Vec<u32>| {
                chain.into_iter().map(|index| polygons.vertices[index as usize]).collect()
            };
            let loops = chain(polylines, &polygons.vertices).into_iter().map(points).collect();
            let content = Content::Contours(Contours::unnamed(loops));
            return content.into_scan(polygons.frame, polygons.notes);
        }
        if !polylines.is_empty() {
            polygons.notes.push(format!(
                "left out {} beside the faces",
                counted(polylines.len(), "polyline")
            ));
        }
        if polygons.faces().next().is_some() {
            groups.apply(&mut polygons, false, source);
        }
        polygons.into_scan()
    }
}

/// Joins polylines whose ends meet: many exporters write one statement for each segment.
fn chain(mut pieces: Vec<Vec<u32>>, vertices: &[DVec3]) -> Vec<Vec<u32>> {
    let place = |index: u32| position_key(vertices[index as usize]);
    let ends = |piece: &[u32]| [place(piece[0]), place(piece[piece.len() - 1])];
    let is_closed = |piece: &[u32]| ends(piece)[0] == ends(piece)[1];
    let mut ending_at: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, piece) in pieces.iter().enumerate().filter(|(_, piece)| !is_closed(piece)) {
        ends(piece).into_iter().for_each(|end| ending_at.entry(end).or_default().push(index));
    }
    for index in 0..pieces.len() {
        let mut chain = std::mem::take(&mut pieces[index]);
        for _each_end in 0..2 {
            while !chain.is_empty() && !is_closed(&chain) {
                let end = ends(&chain)[1];
                let Some(next) = ending_at.get_mut(&end).and_then(Vec::pop) else { break };
                let mut piece = std::mem::take(&mut pieces[next]);
                if piece.first().is_some_and(|&first| place(first) != end) {
                    piece.reverse();
                }
                chain.extend(piece.into_iter().skip(1));
            }
            chain.reverse();
        }
        pieces[index] = chain;
    }
    pieces.retain(|piece| !piece.is_empty());
    pieces
}

//! Stanford PLY: text or binary in either byte order, with any properties and elements.
//! Colours may be those of vertices, of faces or of Gaussian splats, or a texture that a comment names.

use std::sync::Arc;

use glam::{DVec3, Vec2};

use super::Polygons;
use super::binary::{ByteOrder, Cursor, Scalar, cut_short};
use super::colours::{Channels, Textures, or_note};
use super::limits::{FACES, POINTS};
use super::polygons::vertex_index;
use super::source::Source;
use crate::io::text::{self, Line, quoted};
use crate::scan::{Material, Wrap};
use crate::util::wording::counted;
use crate::{Error, Place, Result};

/// The values of one row: for each property, one number or a list.
type Row = Vec<Vec<f64>>;

/// Checks the counts in the `start` of a file of `length` bytes, if its whole header is there.
pub(super) fn check_start(start: &[u8], length: usize) -> Result<()> {
    Header::parse(start).map_or(Ok(()), |header| check_claims(&header, length - header.byte_count))
}

pub(super) fn parse(mut bytes: Vec<u8>, source: &mut Source) -> Result<Polygons> {
    if text::is_wide(&bytes) {
        bytes = text::decode(bytes)?.into_bytes();
    }
    let header = Header::parse(&bytes)?;
    check_claims(&header, bytes.len() - header.byte_count)?;
    if let Some(order) = header.order {
        let mut cursor = Cursor { rest: &bytes[header.byte_count..], order };
        let mut polygons =
            read_body(&header, source, |element, row| binary_row(&mut cursor, element, row))?;
        if !cursor.rest.trim_ascii().is_empty() {
            let count = counted(cursor.rest.len(), "byte");
            polygons.notes.push(format!("ignored {count} that the header does not describe"));
        }
        return Ok(polygons);
    }
    let text = text::decode(bytes)?;
    let mut lines = text::lines(&text).skip_while(|line| line.number <= header.line_count);
    let polygons = read_body(&header, source, |element, row| {
        let line = lines.next().ok_or_else(cut_short)?;
        text_row(line, element, row).map_err(|error| line.blame(error))?;
        Ok(Some(line.number))
    })?;
    match lines.next() {
        Some(extra) => Err(extra.invalid("more rows than the header declares")),
        None => Ok(polygons),
    }
}

fn check_claims(header: &Header, available: usize) -> Result<()> {
    header.elements.iter().try_for_each(|element| {
        let sizes = element.properties.iter().map(|property| match header.order {
            Some(_) => property.length.unwrap_or(property.scalar).size(),
            None => 1,
        });
        let limit = if element.name == "vertex" { POINTS } else { FACES };
        limit.check_claim(element.count, sizes.sum(), available).map(drop)
    })
}

/// What the rows of an element mean, with the properties that say it.
enum Role {
    Vertex { position: [usize; 3], normal: Option<[usize; 3]>, place: Option<[usize; 2]> },
    Face { indices: usize, places: Option<usize>, texture: Option<usize> },
    Strips(usize),
    Other,
}

impl Role {
    fn of(element: &Element) -> Result<Self> {
        let indices = || element.require(&["vertex_indices", "vertex_index"], true);
        Ok(match element.name.as_str() {
            "vertex" => Self::Vertex {
                position: element.numbers([&["x"], &["y"], &["z"]])?,
                normal: element
                    .numbers([&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]])
                    .ok(),
                place: element
                    .numbers([
                        &["s", "u", "texture_u", "texture_s"],
                        &["t", "v", "texture_v", "texture_t"],
                    ])
                    .ok(),
            },
            "face" => Self::Face {
                indices: indices()?,
                places: element.require(&["texcoord", "texcoords"], true).ok(),
                texture: element.require(&["texnumber"], false).ok(),
            },
            "tristrips" => Self::Strips(indices()?),
            _ => Self::Other,
        })
    }
}

/// The properties that give the colour of a row.
#[derive(Clone, Copy)]
enum Colour {
    /// Red, green and blue, and whether they are of a whole-number type.
    Channels([usize; 3], bool),
    /// The constant terms of a Gaussian splat's spherical harmonics.
    Splat([usize; 3]),
}

impl Colour {
    fn of(element: &Element) -> Option<Self> {
        let channels = element.numbers([
            &["red", "diffuse_red", "r", "scalar_red"],
            &["green", "diffuse_green", "g", "scalar_green"],
            &["blue", "diffuse_blue", "b", "scalar_blue"],
        ]);
        let is_whole =
            |at: usize| ![Scalar::F32, Scalar::F64].contains(&element.properties[at].scalar);
        let splat = || element.numbers([&["f_dc_0"], &["f_dc_1"], &["f_dc_2"]]).map(Self::Splat);
        channels.map(|at| Self::Channels(at, is_whole(at[0]))).or_else(|_| splat()).ok()
    }

    #[inline]
    fn set(self, colours: &mut Channels, index: usize, row: &Row) {
        /// The harmonic of degree 0: 1 / (2√π).
        const CONSTANT: f64 = 0.282_094_791_773_878_14;
        let (channels, are_whole) = match self {
            Self::Channels(at, are_whole) => (at.map(|at| row[at][0]), are_whole),
            Self::Splat(at) => (at.map(|at| (0.5 + CONSTANT * row[at][0]).clamp(0.0, 1.0)), false),
        };
        colours.are_whole = are_whole;
        colours.set(index, channels);
    }
}

/// The rows that have been read.
#[derive(Default)]
struct Body {
    polygons: Polygons,
    vertex_colours: Channels,
    face_colours: Channels,
    /// Where each vertex is in the texture, if the vertices say.
    places: Vec<Vec2>,
    /// For each face with three corners or more, its texture if it has one.
    textures: Vec<Option<u32>>,
}

/// `read_row` fills a row, and returns its line if it has one.
fn read_body(
    header: &Header,
    source: &mut Source,
    mut read_row: impl FnMut(&Element, &mut Row) -> Result<Option<usize>>,
) -> Result<Polygons> {
    let vertices = header.elements.iter().filter(|element| element.name == "vertex");
    let vertex_count = vertices.map(|element| element.count as usize).sum();
    let mut body = Body::default();
    for element in header.elements.iter().filter(|element| element.count > 0) {
        let (role, colour) = (Role::of(element)?, Colour::of(element));
        let mut row = vec![Vec::new(); element.properties.len()];
        for index in 0..if row.is_empty() { 0 } else { element.count } {
            let place = |error: Error| error.at(format_args!("{} {index}", element.name));
            row.iter_mut().for_each(Vec::clear);
            let line = read_row(element, &mut row).map_err(place)?;
            body.add(&role, colour, &row, vertex_count).map_err(|error| match line {
                Some(line) => error.within(Place::Line(line)),
                None => place(error),
            })?;
        }
    }
    Ok(body.into_polygons(header, source))
}

impl Body {
    fn add(
        &mut self,
        role: &Role,
        colour: Option<Colour>,
        row: &Row,
        vertex_count: usize,
    ) -> Result<()> {
        let vector = |at: [usize; 3]| DVec3::from_array(at.map(|at| row[at][0]));
        let indices = |list: &[f64]| -> Result<Vec<u32>> {
            list.iter().map(|&value| vertex_index(value, vertex_count)).collect()
        };
        // PLY counts from the bottom of the picture.
        let in_picture = |[u, v]: [f64; 2]| {
            Some(Vec2::new(u as f32, 1.0 - v as f32))
                .filter(|at| at.is_finite())
                .unwrap_or_default()
        };
        let (polygons, first) = (&mut self.polygons, self.textures.len());
        match *role {
            Role::Vertex { position, normal, place } => {
                colour.inspect(|of| of.set(&mut self.vertex_colours, polygons.vertices.len(), row));
                polygons.vertices.push(vector(position));
                polygons.normals.extend(normal.map(vector));
                self.places.extend(place.map(|at| in_picture(at.map(|at| row[at][0]))));
            }
            Role::Face { indices: list, places, texture } => {
                let corners = indices(&row[list])?;
                polygons.push_face(&corners);
                if corners.len() >= 3 {
                    colour.inspect(|of| of.set(&mut self.face_colours, first, row));
                    let own = places.map_or(&[][..], |list| row[list].as_chunks().0);
                    let is_mapped = own.len() == corners.len();
                    if is_mapped {
                        polygons
                            .map_last_face(&Vec::from_iter(own.iter().copied().map(in_picture)));
                    }
                    let number = texture.map_or(0.0, |at| row[at][0]);
                    self.textures.push(
                        ((is_mapped || places.is_none()) && number >= 0.0).then_some(number as u32),
                    );
                }
            }
            Role::Strips(list) => {
                for strip in row[list].split(|&value| value == -1.0 || value == f64::from(u32::MAX))
                {
                    polygons.push_strip(&indices(strip)?);
                }
                self.textures.resize(polygons.face_count(), Some(0));
            }
            Role::Other => {}
        }
        Ok(())
    }

    fn into_polygons(self, header: &Header, source: &mut Source) -> Polygons {
        let Self { mut polygons, vertex_colours, face_colours, places, textures } = self;
        polygons.colours = vertex_colours.into_colours(polygons.vertices.len());
        if polygons.coordinates.is_empty() && places.len() == polygons.vertices.len() {
            polygons.coordinates =
                polygons.faces().flatten().map(|&v| places[v as usize]).collect();
        }
        let is_mapped = !polygons.coordinates.is_empty();
        let (wrap, mut decoder) = (Wrap::for_places(&polygons.coordinates), Textures::default());
        let mut read = |name: &String| {
            let path = source.find(source.folder(), name)?;
            let bytes = source.read(&path)?;
            if !is_mapped {
                return Err(Error::invalid("no face has texture coordinates"));
            }
            decoder.decode(&bytes, [wrap; 2]).map(Arc::new).map_err(|error| error.in_file(path))
        };
        let pictures = header
            .textures
            .iter()
            .map(|name| or_note(&mut polygons.notes, "a texture", read(name)));
        let (pictures, colours) =
            (Vec::from_iter(pictures), face_colours.into_colours(textures.len()));

        let mut known = rustc_hash::FxHashMap::default();
        let is_plain = colours.is_empty() && pictures.iter().all(Option::is_none);
        for (face, number) in textures.into_iter().enumerate().filter(|_| !is_plain) {
            let texture = number.and_then(|number| pictures.get(number as usize)?.as_ref());
            let colour = colours.get(face).copied().filter(|_| texture.is_none());
            let material = *known.entry((texture.and(number), colour)).or_insert_with(|| {
                polygons.materials.push(Material { colour, texture: texture.cloned() });
                polygons.materials.len() as u32 - 1
            });
            polygons.runs.push((face, [0, material]));
        }
        polygons.runs.dedup_by_key(|run| run.1);
        if is_plain && polygons.colours.is_empty() && header.textures.is_empty() {
            let is_colour = |name: &str| {
                name.split('_').any(|word| {
                    ["red", "rgb", "rgba", "color", "colour", "material"].contains(&word)
                })
            };
            let names = header
                .elements
                .iter()
                .flat_map(|element| element.properties.iter().map(move |own| (element, own)));
            let unread =
                names.into_iter().find(|(element, own)| element.count > 0 && is_colour(&own.name));
            polygons.notes.extend(unread.map(|(element, own)| {
                format!(
                    "left out the colours in the {} property {}",
                    quoted(&element.name),
                    quoted(&own.name)
                )
            }));
        }
        polygons
    }
}

fn binary_row(cursor: &mut Cursor, element: &Element, row: &mut Row) -> Result<Option<usize>> {
    for (property, values) in element.properties.iter().zip(row) {
        let length = property.length.map_or(Ok(1.0), |length| cursor.read(length))?;
        if !(0.0..=cursor.rest.len() as f64).contains(&length) {
            return Err(cut_short());
        }
        for _ in 0..length as usize {
            values.push(cursor.read(property.scalar)?);
        }
    }
    Ok(None)
}

fn text_row(line: Line, element: &Element, row: &mut Row) -> Result<()> {
    let mut words = line.words();
    let mut next = || words.next().unwrap_or_default();
    for (property, values) in element.properties.iter().zip(row) {
        for _ in 0..property.length.map_or(Ok(1), |_| text::count(next()))? {
            let word = next();
            values.push(text::any_number(word).map_or_else(|| text::number(word), Ok)?);
        }
    }
    Ok(())
}

struct Header {
    /// None if the body is text.
    pub order: Option<ByteOrder>,
    pub elements: Vec<Element>,
    /// The pictures that `comment TextureFile` lines name.
    pub textures: Vec<String>,
    pub line_count: usize,
    pub byte_count: usize,
}

struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
}

impl Element {
    /// The first property that has one of these names, which must be a list or a single number.
    fn require(&self, names: &[&str], is_list: bool) -> Result<usize> {
        let found = self.properties.iter().position(|own| names.contains(&own.name.as_str()));
        let found = found.filter(|&at| self.properties[at].length.is_some() == is_list);
        let cause = || format!("the {} element has no {} property", self.name, names[0]);
        found.ok_or_else(|| Error::invalid(cause()))
    }

    fn numbers<const N: usize>(&self, names: [&[&str]; N]) -> Result<[usize; N]> {
        let mut found = [0; N];
        for (place, names) in found.iter_mut().zip(names) {
            *place = self.require(names, false)?;
        }
        Ok(found)
    }
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let byte_count = length(bytes)?;
        let text = text::decode(bytes[..byte_count].to_vec())?;
        let line_count = text.lines().count();
        let mut header = Self {
            order: None,
            elements: Vec::new(),
            textures: Vec::new(),
            line_count,
            byte_count,
        };
        let mut lines = text::lines(&text);
        if !lines.next().is_some_and(|line| line.text.eq_ignore_ascii_case("ply")) {
            return Err(Error::invalid("not a PLY file: it does not start with \"ply\""));
        }
        for line in lines {
            header.add(line).map_err(|error| line.blame(error))?;
        }
        Ok(header)
    }

    fn add(&mut self, line: Line) -> Result<()> {
        let lower = line.text.to_lowercase();
        match lower.split_whitespace().collect::<Vec<_>>()[..] {
            ["format", "ascii", ..] => self.order = None,
            ["format", "binary_little_endian", ..] => self.order = Some(ByteOrder::Little),
            ["format", "binary_big_endian", ..] => self.order = Some(ByteOrder::Big),
            ["element", name, count] => {
                let (name, count) = (name.to_owned(), text::count(count)?);
                self.elements.push(Element { name, count, properties: Vec::new() });
            }
            ["property", "list", length, scalar, name, ..] => {
                self.add_property(name, scalar, Some(Scalar::named(length)?))?;
            }
            ["property", scalar, name, ..] => self.add_property(name, scalar, None)?,
            ["format" | "element" | "property", ..] => {
                return Err(Error::invalid(format!("cannot understand {}", quoted(line.text))));
            }
            ["comment", "texturefile", _, ..] => {
                let name =
                    line.text["comment".len()..].trim_start().split_once(char::is_whitespace);
                self.textures.extend(name.map(|(_, name)| name.trim().to_owned()));
            }
            // Comments, which some exporters write with no keyword.
            _ => {}
        }
        Ok(())
    }

    fn add_property(&mut self, name: &str, scalar: &str, length: Option<Scalar>) -> Result<()> {
        let orphan = || Error::invalid("a property comes before any element");
        let property = Property { name: name.to_owned(), scalar: Scalar::named(scalar)?, length };
        self.elements.last_mut().ok_or_else(orphan)?.properties.push(property);
        Ok(())
    }
}

/// Where the body starts. Its first byte may itself look like a line end.
fn length(bytes: &[u8]) -> Result<usize> {
    const END: &[u8] = b"end_header";
    let is_break = |byte: &u8| matches!(byte, b'\r' | b'\n');
    let starts_line = |at: usize| {
        bytes[..at].iter().rfind(|byte| !matches!(byte, b' ' | b'\t')).is_some_and(is_break)
    };
    let keyword = (0..bytes.len())
        .find(|&at| bytes[at..].starts_with(END) && starts_line(at))
        .ok_or_else(|| Error::invalid("there is no \"end_header\": not PLY, or cut short"))?;
    let Some(end) = (keyword..bytes.len()).find(|&at| is_break(&bytes[at])) else {
        return Ok(bytes.len());
    };
    let is_crlf = bytes[end..].starts_with(b"\r\n") && bytes[..keyword].contains(&b'\n');
    Ok(end + 1 + usize::from(is_crlf))
}

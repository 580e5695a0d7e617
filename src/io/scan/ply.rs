//! Stanford PLY: text or binary in either byte order, with any properties and elements.

use glam::DVec3;

use super::Polygons;
use super::binary::{ByteOrder, Cursor, Scalar, cut_short};
use super::colours::Channels;
use super::limits::{FACES, POINTS};
use super::polygons::vertex_index;
use crate::io::text::{self, Line, quoted};
use crate::util::wording::counted;
use crate::{Error, Place, Result};

/// The values of one row: for each property, one number or a list.
type Row = Vec<Vec<f64>>;

pub(super) fn parse(mut bytes: Vec<u8>) -> Result<Polygons> {
    if text::is_wide(&bytes) {
        bytes = text::decode(bytes)?.into_bytes();
    }
    let header = Header::parse(&bytes)?;
    check_claims(&header, bytes.len() - header.byte_count)?;
    if let Some(order) = header.order {
        let mut cursor = Cursor { rest: &bytes[header.byte_count..], order };
        let mut polygons =
            read_body(&header, |element, row| binary_row(&mut cursor, element, row))?;
        if !cursor.rest.trim_ascii().is_empty() {
            let count = counted(cursor.rest.len(), "byte");
            polygons.notes.push(format!("ignored {count} that the header does not describe"));
        }
        return Ok(polygons);
    }
    let text = text::decode(bytes)?;
    let mut lines = text::lines(&text).skip_while(|line| line.number <= header.line_count);
    let polygons = read_body(&header, |element, row| {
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
    Vertex { position: [usize; 3], normal: Option<[usize; 3]>, colour: Option<[usize; 3]> },
    Face(usize),
    Strips(usize),
    Other,
}

impl Role {
    fn of(element: &Element) -> Result<Self> {
        let find = |names: &[&str], is_list: bool| {
            let found = element.find(names);
            let cause = || format!("the {} element has no {} property", element.name, names[0]);
            let found = found.filter(|&at| element.properties[at].length.is_some() == is_list);
            found.ok_or_else(|| Error::invalid(cause()))
        };
        let three = |[x, y, z]: [&[&str]; 3]| -> Result<[usize; 3]> {
            Ok([find(x, false)?, find(y, false)?, find(z, false)?])
        };
        let indices = || find(&["vertex_indices", "vertex_index"], true);
        Ok(match element.name.as_str() {
            "vertex" => Self::Vertex {
                position: three([&["x"], &["y"], &["z"]])?,
                normal: three([&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]]).ok(),
                colour: three([
                    &["red", "diffuse_red", "r"],
                    &["green", "diffuse_green", "g"],
                    &["blue", "diffuse_blue", "b"],
                ])
                .ok(),
            },
            "face" => Self::Face(indices()?),
            "tristrips" => Self::Strips(indices()?),
            _ => Self::Other,
        })
    }
}

/// `read_row` fills a row, and returns its line if it has one.
fn read_body(
    header: &Header,
    mut read_row: impl FnMut(&Element, &mut Row) -> Result<Option<usize>>,
) -> Result<Polygons> {
    let vertices = header.elements.iter().filter(|element| element.name == "vertex");
    let vertex_count = vertices.map(|element| element.count as usize).sum();
    let (mut polygons, mut colours) = (Polygons::default(), Channels::default());
    for element in header.elements.iter().filter(|element| element.count > 0) {
        let role = Role::of(element)?;
        if let Role::Vertex { colour: Some([red, ..]), .. } = role {
            colours.are_whole =
                ![Scalar::F32, Scalar::F64].contains(&element.properties[red].scalar);
        }
        let mut row = vec![Vec::new(); element.properties.len()];
        for index in 0..if row.is_empty() { 0 } else { element.count } {
            let place = |error: Error| error.at(format_args!("{} {index}", element.name));
            row.iter_mut().for_each(Vec::clear);
            let line = read_row(element, &mut row).map_err(place)?;
            if let Role::Vertex { colour: Some(channels), .. } = role {
                colours.set(polygons.vertices.len(), channels.map(|at| row[at][0]));
            }
            add_row(&mut polygons, &role, &row, vertex_count).map_err(|error| match line {
                Some(line) => error.within(Place::Line(line)),
                None => place(error),
            })?;
        }
    }
    polygons.colours = colours.into_colours(polygons.vertices.len());
    Ok(polygons)
}

fn add_row(polygons: &mut Polygons, role: &Role, row: &Row, vertex_count: usize) -> Result<()> {
    let vector = |at: [usize; 3]| DVec3::from_array(at.map(|at| row[at][0]));
    let indices = |list: &[f64]| -> Result<Vec<u32>> {
        list.iter().map(|&value| vertex_index(value, vertex_count)).collect()
    };
    match *role {
        Role::Vertex { position, normal, .. } => {
            polygons.vertices.push(vector(position));
            polygons.normals.extend(normal.map(vector));
        }
        Role::Face(list) => polygons.push_face(&indices(&row[list])?),
        Role::Strips(list) => {
            for strip in row[list].split(|&value| value == -1.0 || value == f64::from(u32::MAX)) {
                polygons.push_strip(&indices(strip)?);
            }
        }
        Role::Other => {}
    }
    Ok(())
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
    /// The first property that has one of these names.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        self.properties.iter().position(|property| names.contains(&property.name.as_str()))
    }
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let byte_count = length(bytes)?;
        let text = text::decode(bytes[..byte_count].to_vec())?;
        let line_count = text.lines().count();
        let mut header = Self { order: None, elements: Vec::new(), line_count, byte_count };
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

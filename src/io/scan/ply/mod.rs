//! Stanford PLY: text or binary in either byte order, with any properties and elements.

mod header;

use glam::DVec3;

use super::Polygons;
use super::binary::{Cursor, Scalar, cut_short};
use super::colours::Channels;
use super::limits::{FACES, POINTS};
use super::polygons::vertex_index;
use crate::io::text::{self, Line};
use crate::util::wording::counted;
use crate::{Error, Place, Result};
use header::{Element, Header};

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
            found.filter(|&at| element.properties[at].length.is_some() == is_list).ok_or_else(
                || {
                    Error::invalid(format!(
                        "the {} element has no {} property",
                        element.name, names[0]
                    ))
                },
            )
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

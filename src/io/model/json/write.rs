//! Writes a design as JSON with one point, patch or join a line, for people and for diffs.

use std::io::{self, Write};

use glam::DVec3;
use serde::Serialize;
use serde_json::Value;

use super::records::PartRecord;
use super::records::checksum;
use super::relations::{CurveJoinRecord, JoinRecord, SweepRecord};
use crate::Result;
use crate::curve::CurveRecord;
use crate::design::{Cage, Design, Faces, Offset};
use crate::io::model::{version_for, write_numbers};
use crate::io::paint;
use crate::surface::{Patch, Shape};

/// Whether to write the points, patches and cages, which the binary form packs by itself.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::io::model) enum Bulk<'a> {
    Included,
    /// Included, with the blended cages that the patches stand in for.
    StandingFor(&'a [Cage]),
    Omitted,
}

pub(in crate::io::model) fn write(out: &mut impl Write, design: &Design) -> Result<()> {
    write_with(out, design, Bulk::Included)
}

pub(in crate::io::model) fn write_with(
    out: &mut impl Write,
    design: &Design,
    bulk: Bulk,
) -> Result<()> {
    write!(out, "{{\"format\": \"trigsurf\", \"version\": {}", version_for(design))?;
    let mut file = Object { out, indent: 1 };
    for (key, text) in [("name", &design.name), ("description", &design.description)] {
        text.as_ref().map_or(Ok(()), |text| file.field(key, text))?;
    }
    for (key, value) in design.frame.parts() {
        value.map_or(Ok(()), |value| file.field(key, value))?;
    }
    if design.blend_triangles {
        file.field("blend_triangles", true)?;
    }
    file.list("parts", &design.parts, |out, part| record(out, PartRecord::from(part)))?;
    if bulk != Bulk::Omitted {
        file.list("points", &design.points, point)?;
        file.list("patches", &design.patches, patch)?;
        file.list("cages", &design.cages, cage)?;
    }
    if let Bulk::StandingFor(cages @ [_, ..]) = bulk {
        file.key("blended")?;
        write!(file.out, "{{\"checksum\": {}", checksum(design))?;
        Object { out: &mut *file.out, indent: 1 }.list("cages", cages, cage)?;
        file.out.write_all(b"}")?;
    }
    file.list("joins", &design.joins, |out, join| record(out, JoinRecord::from(join)))?;
    file.short_list("fixed", &design.fixed)?;
    file.list("curves", &design.curves, |out, curve| record(out, CurveRecord::from(curve)))?;
    file.list("curve_joins", &design.curve_joins, |out, j| record(out, CurveJoinRecord::from(j)))?;
    file.short_list("curve_fixed", &design.curve_fixed)?;
    file.list("sweeps", &design.sweeps, |out, sweep| record(out, SweepRecord::from(sweep)))?;
    if let Some(own) = &design.paint {
        file.field("paint", paint::encode(own)?)?;
    }
    Ok(writeln!(out, "}}")?)
}

/// An object that already has its first field. Empty lists are left out.
struct Object<'a, W> {
    out: &'a mut W,
    indent: usize,
}

impl<W: Write> Object<'_, W> {
    fn key(&mut self, key: &str) -> io::Result<()> {
        write!(self.out, ",\n{:1$}\"{key}\": ", "", self.indent)
    }

    fn field(&mut self, key: &str, value: impl Serialize) -> io::Result<()> {
        self.key(key)?;
        compact(self.out, value)
    }

    fn short_list(&mut self, key: &str, items: &[impl Serialize]) -> io::Result<()> {
        if items.is_empty() { Ok(()) } else { self.field(key, items) }
    }

    fn list<T>(
        &mut self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        write_item: impl Fn(&mut W, T) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut items = items.into_iter();
        let Some(first) = items.next() else { return Ok(()) };
        let new_line = format!(",\n{:1$}", "", self.indent + 1);
        self.key(key)?;
        write!(self.out, "[{}", &new_line[1..])?;
        write_item(self.out, first)?;
        for item in items {
            self.out.write_all(new_line.as_bytes())?;
            write_item(self.out, item)?;
        }
        self.out.write_all(b"]")
    }
}

fn compact(out: &mut impl Write, value: impl Serialize) -> io::Result<()> {
    Ok(serde_json::to_writer(out, &value)?)
}

/// A record, less the fields that it does not use.
fn record(out: &mut impl Write, record: impl Serialize) -> io::Result<()> {
    let mut value = serde_json::to_value(record)?;
    if let Value::Object(fields) = &mut value {
        fields.retain(|_, field| !field.is_null());
    }
    compact(out, value)
}

fn numbers(out: &mut impl Write, values: &[f64]) -> io::Result<()> {
    out.write_all(b"[")?;
    write_numbers(out, values, ",")?;
    out.write_all(b"]")
}

fn point(out: &mut impl Write, point: &DVec3) -> io::Result<()> {
    numbers(out, &point.to_array())
}

fn open_with_shape(out: &mut impl Write, shape: Shape) -> io::Result<()> {
    write!(out, "{{\"basis\":\"{}\"", shape.name())?;
    if shape == Shape::Bezier {
        return Ok(());
    }
    out.write_all(b",\"shape\":")?;
    numbers(out, shape.parameters())
}

fn patch(out: &mut impl Write, patch: &Patch) -> io::Result<()> {
    open_with_shape(out, patch.shape())?;
    out.write_all(b",\"points\":")?;
    compact(out, patch.indices())?;
    out.write_all(b"}")
}

fn cage(out: &mut impl Write, cage: &Cage) -> io::Result<()> {
    open_with_shape(out, cage.shape)?;
    let mut object = Object { out, indent: 3 };
    if cage.blend {
        object.field("blend", true)?;
    }
    if !cage.weigh_valence {
        object.field("weigh_valence", false)?;
    }
    match &cage.faces {
        Faces::Quads(quads) => {
            object.list("vertices", &cage.vertices, point)?;
            object.list("quads", quads, compact)?;
        }
        Faces::Grid { size: [_, width], closed } => {
            object.field("closed", closed)?;
            object.list("grid", cage.vertices.chunks(*width as usize), row)?;
        }
    }
    object.short_list("creases", &cage.creases)?;
    object.short_list("corners", &cage.corners)?;
    object.list("offsets", &cage.offsets, offset)?;
    out.write_all(b"}")
}

fn row(out: &mut impl Write, points: &[DVec3]) -> io::Result<()> {
    for (index, position) in points.iter().enumerate() {
        out.write_all(if index == 0 { b"[" } else { b"," })?;
        point(out, position)?;
    }
    out.write_all(b"]")
}

fn offset(out: &mut impl Write, Offset { quad, place, by }: &Offset) -> io::Result<()> {
    write!(out, "{{\"quad\":{quad},\"place\":{place},\"by\":")?;
    point(out, by)?;
    out.write_all(b"}")
}

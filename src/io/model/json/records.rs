//! A JSON file's fields as they are read: the top level, patches, cages and parts.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use flate2::Crc;
use glam::DVec3;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::relations::{CurveJoinRecord, JoinRecord, SweepRecord};
use super::values::{Exactly, Index};
use crate::basis::ShapeRange;
use crate::curve::CurveRecord;
use crate::design::{Cage, Design, Offset};
use crate::io::paint;
use crate::io::text::quoted;
use crate::surface::colour::{from_hex, to_hex};
use crate::surface::{Attributes, Part, Patch, Shape};
use crate::{Error, Frame, Result};

type Unknown = BTreeMap<String, IgnoredAny>;

#[derive(Default, Deserialize)]
#[serde(default, expecting = "an object with \"format\": \"trigsurf\"")]
pub(super) struct FileRecord {
    pub format: Option<String>,
    pub version: Option<f64>,
    name: Option<String>,
    description: Option<String>,
    units: Option<Value>,
    space: Option<Value>,
    up: Option<Value>,
    points: Vec<Point>,
    patches: Vec<PatchRecord>,
    joins: Vec<JoinRecord>,
    fixed: Vec<u32>,
    blend_triangles: bool,
    cages: Vec<CageRecord>,
    curves: Vec<Open<CurveRecord>>,
    curve_joins: Vec<CurveJoinRecord>,
    curve_fixed: Vec<[usize; 2]>,
    sweeps: Vec<SweepRecord>,
    parts: Vec<PartRecord>,
    paint: Option<String>,
    pub blended: Option<BlendedRecord>,
    #[serde(flatten)]
    unknown: Unknown,
}

/// The cages that a file's plain patches stand in for.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"checksum\" and \"cages\"")]
pub(super) struct BlendedRecord {
    checksum: u32,
    cages: Vec<CageRecord>,
}

impl BlendedRecord {
    /// Puts the cages in the place of the plain patches, or says why not.
    pub fn restore(self, design: &mut Design) -> Result<Option<String>> {
        if self.checksum != checksum(design) || !design.joins.is_empty() || !design.fixed.is_empty()
        {
            let cause = "the plain patches have been changed since it was written";
            return Ok(Some(format!("ignored the field \"blended\": {cause}")));
        }
        let cages = each("blended cage", self.cages, CageRecord::build)?;
        design.cages.splice(..0, cages);
        (design.points, design.patches) = Default::default();
        Ok(None)
    }
}

/// A record, with the fields that it does not know.
#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Open<T> {
    #[serde(flatten)]
    known: T,
    #[serde(flatten)]
    unknown: Unknown,
}

#[derive(Deserialize)]
#[serde(expecting = "a patch: an object with \"basis\", \"shape\" and \"points\"")]
struct PatchRecord {
    basis: String,
    shape: Option<Parameters>,
    points: Vec<Index>,
    #[serde(flatten)]
    unknown: Unknown,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a cage: an object")]
struct CageRecord {
    basis: String,
    shape: Option<Parameters>,
    vertices: Option<Vec<Point>>,
    quads: Option<Vec<Exactly<Index, 4>>>,
    grid: Option<Vec<Vec<Point>>>,
    closed: Option<Exactly<bool, 2>>,
    #[serde(default)]
    creases: Vec<Exactly<u32, 2>>,
    #[serde(default)]
    corners: Vec<u32>,
    #[serde(default)]
    offsets: Vec<OffsetRecord>,
    weigh_valence: Option<bool>,
    #[serde(default)]
    blend: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"quad\", \"place\" and \"by\"")]
struct OffsetRecord {
    quad: u32,
    place: u8,
    by: Point,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number, or a list of finite numbers")]
enum Parameters {
    Each(Vec<f64>),
    All(f64),
}

type Point = Exactly<f64, 3>;

impl FileRecord {
    pub fn unknown_fields(&self) -> Vec<String> {
        let of_patches = self.patches.iter().map(|patch| (" of a patch", &patch.unknown));
        let of_curves = self.curves.iter().map(|curve| (" of a curve", &curve.unknown));
        let owners = [("", &self.unknown)].into_iter().chain(of_patches).chain(of_curves);
        let fields: BTreeSet<_> =
            owners.flat_map(|(owner, fields)| fields.keys().map(move |key| (owner, key))).collect();
        let line = |(owner, key): (_, &String)| format!("ignored the field {}{owner}", quoted(key));
        fields.into_iter().take(10).map(line).chain(self.frame().1).collect()
    }

    /// The frame, and a line for each part of it that is not understood.
    fn frame(&self) -> (Frame, Vec<String>) {
        let (mut frame, mut ignored) = (Frame::default(), Vec::new());
        for (key, value) in [("units", &self.units), ("space", &self.space), ("up", &self.up)] {
            let set =
                value.as_ref().map(|value| frame.set(key, value.as_str().unwrap_or_default()));
            if let Some(Err(error)) = set {
                ignored.push(format!("ignored the field {}: {error}", quoted(key)));
            }
        }
        (frame, ignored)
    }

    pub fn into_design(self) -> Result<Design> {
        Ok(Design {
            frame: self.frame().0,
            name: self.name,
            description: self.description,
            points: positions(self.points),
            patches: each("patch", self.patches, PatchRecord::build)?,
            joins: each("join", self.joins, JoinRecord::build)?,
            fixed: self.fixed,
            blend_triangles: self.blend_triangles,
            cages: each("cage", self.cages, CageRecord::build)?,
            curves: each("curve", self.curves, |curve| curve.known.build(ShapeRange::Extended))?,
            curve_joins: each("curve join", self.curve_joins, CurveJoinRecord::build)?,
            curve_fixed: self.curve_fixed,
            sweeps: each("sweep", self.sweeps, SweepRecord::build)?,
            parts: each("part", self.parts, PartRecord::build)?,
            paint: self.paint.as_deref().map(paint::decode).transpose()?.map(Arc::new),
            range: ShapeRange::Standard,
        })
    }
}

fn each<R, T>(
    noun: &'static str,
    records: Vec<R>,
    build: impl Fn(R) -> Result<T>,
) -> Result<Vec<T>> {
    let built = records.into_iter().map(build).enumerate();
    built.map(|(index, item)| item.map_err(|e| e.at_item(noun, index))).collect()
}

fn positions(points: Vec<Point>) -> Vec<DVec3> {
    points.into_iter().map(|point| point.0.into()).collect()
}

fn shape(basis: &str, parameters: Option<Parameters>) -> Result<Shape> {
    let basis = &basis.trim().to_lowercase();
    match parameters {
        None => Shape::from_name(basis, &[]),
        Some(Parameters::Each(values)) => Shape::from_name(basis, &values),
        Some(Parameters::All(value)) => {
            let with = |count: usize| Shape::from_name(basis, &[value; 4][..count]);
            with(2).or_else(|_| with(3)).or_else(|_| with(4)).or_else(|_| with(1))
        }
    }
}

impl PatchRecord {
    fn build(self) -> Result<Patch> {
        Patch::new(
            shape(&self.basis, self.shape)?,
            &Vec::from_iter(self.points.into_iter().map(u32::from)),
        )
    }
}

impl CageRecord {
    fn build(self) -> Result<Cage> {
        let shape = shape(&self.basis, self.shape)?;
        let mut cage = match (self.vertices, self.quads, self.grid, self.closed) {
            (Some(vertices), Some(quads), None, None) => Cage::new(
                positions(vertices),
                quads.into_iter().map(|quad| quad.0.map(u32::from)).collect(),
                shape,
            ),
            (None, None, Some(rows), closed) => {
                let rows: Vec<_> = rows.into_iter().map(positions).collect();
                Cage::grid(&rows, closed.map_or([false; 2], |closed| closed.0), shape)?
            }
            _ => {
                return Err(Error::invalid(
                    "give either \"vertices\" and \"quads\", or a \"grid\" that may be \"closed\"",
                ));
            }
        };
        let offset = |OffsetRecord { quad, place, by }| Offset { quad, place, by: by.0.into() };
        cage.creases = self.creases.into_iter().map(|crease| crease.0).collect();
        cage.corners = self.corners;
        cage.offsets = self.offsets.into_iter().map(offset).collect();
        cage.weigh_valence = self.weigh_valence.unwrap_or(true);
        cage.blend = self.blend;
        Ok(cage)
    }
}

#[derive(Deserialize, Serialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a part: an object with \"name\", \"first\" and \"patches\""
)]
pub(super) struct PartRecord<Number = Index> {
    name: String,
    #[serde(alias = "color")]
    colour: Option<String>,
    first: Number,
    patches: Number,
}

impl PartRecord {
    pub fn build(self) -> Result<Part> {
        let colour = self.colour.map(|text| {
            let cause = format!("{} is not a colour such as \"#e8d6bc\"", quoted(&text));
            from_hex(&text).ok_or_else(|| Error::invalid(cause))
        });
        let [first, count] = [self.first, self.patches].map(|number| u32::from(number) as usize);
        Ok(Part { name: self.name, colour: colour.transpose()?, patches: first..first + count })
    }
}

impl From<&Part> for PartRecord<usize> {
    fn from(Part { name, colour, patches }: &Part) -> Self {
        let (name, colour) = (name.clone(), colour.map(to_hex));
        Self { name, colour, first: patches.start, patches: patches.len() }
    }
}

/// A program that knows only plain lists may have removed patches and kept the other fields. Drops
/// what then no longer suits the list, and says so.
pub(super) fn drop_outdated(design: &mut Design) -> Vec<String> {
    let (count, mut lines) = (design.patches.len(), Vec::new());
    if count == 0 || !design.cages.is_empty() || !design.sweeps.is_empty() {
        return lines;
    }
    if let Err(error) = (Attributes { parts: design.parts.clone(), paint: None }).check(count) {
        lines.push(format!("ignored the field \"parts\": {error}"));
        design.parts.clear();
    }
    if let Err(error) = (Attributes { parts: Vec::new(), paint: design.paint.clone() }).check(count)
    {
        lines.push(format!("ignored the field \"paint\": {error}"));
        design.paint = None;
    }
    lines
}

/// Shows whether another program has changed the plain patches that stand in for blended cages.
///
/// The CRC-32 of the points' coordinates as little-endian doubles, then of each patch's shape
/// parameters likewise and its indices as little-endian `u32`.
pub(super) fn checksum(plain: &Design) -> u32 {
    let mut crc = Crc::new();
    // Adding zero drops the sign of −0, as the file does.
    let reals =
        |crc: &mut Crc, all: &[f64]| all.iter().for_each(|x| crc.update(&(x + 0.0).to_le_bytes()));
    plain.points.iter().for_each(|point| reals(&mut crc, &point.to_array()));
    for patch in &plain.patches {
        reals(&mut crc, patch.shape().parameters());
        patch.indices().iter().for_each(|index| crc.update(&index.to_le_bytes()));
    }
    crc.sum()
}

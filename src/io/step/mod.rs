//! STEP files (ISO 10303, application protocol 214): a model as solids for CAD programs.

mod geometry;
mod product;
mod syntax;

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::time::SystemTime;

use super::{output, write_atomically};
use crate::brep::{Accuracy, Brep, Component};
use crate::design::Design;
use crate::surface::{Bounds, Model};
use crate::{Result, Tolerance, Units};
use geometry::Geometry;
use product::{Catalogue, Product};
use syntax::{Entities, Id, Real, Text, list};

/// What a file holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Written {
    pub patches: usize,
    pub faces: usize,
    pub solids: usize,
    pub open_shells: usize,
    pub accuracy: Accuracy,
    pub bounds: Bounds,
}

/// The units of a model that has none. A STEP file must name some.
pub(crate) const USUAL_UNITS: Units = Units::Millimetres;

pub(crate) fn write(path: &Path, design: &Design, tolerance: Tolerance) -> Result<Written> {
    let model = design.build()?;
    let brep = Brep::new(&model, tolerance)?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let document = Document::of(design, &model, &stem);
    write_atomically(path, |file| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        document.write(&mut out, &brep)?;
        Ok(out.flush()?)
    })?;
    let bodies = || brep.components.iter().flat_map(|component| &component.bodies);
    let solids = bodies().filter(|body| body.outer.is_closed).count();
    Ok(Written {
        patches: model.patches().len(),
        faces: brep.faces.len(),
        solids,
        open_shells: bodies().count() - solids,
        accuracy: brep.accuracy,
        bounds: model.net_bounds(),
    })
}

/// The faces that [`write()`] would give the surface of `design`, and the bytes of the file.
pub(crate) fn measure(
    design: &Design,
    model: &Model,
    tolerance: Tolerance,
) -> Result<(usize, u64)> {
    let brep = Brep::new(model, tolerance)?;
    let bytes = output::size_of(|out| Document::of(design, model, "").write(out, &brep))?;
    Ok((brep.faces.len(), bytes))
}

struct Document<'a> {
    name: &'a str,
    description: &'a str,
    units: Units,
    uncertainty: f64,
}

impl<'a> Document<'a> {
    /// `stem` is the name of a design that has none.
    fn of(design: &'a Design, model: &Model, stem: &'a str) -> Self {
        Self {
            name: design.name.as_deref().unwrap_or(stem),
            description: design.description.as_deref().unwrap_or_default(),
            units: design.frame.units.unwrap_or(USUAL_UNITS),
            // Faces and edges meet to rounding.
            uncertainty: 1e-8 * model.net_bounds().diagonal(),
        }
    }

    fn write(&self, out: &mut impl Write, brep: &Brep) -> io::Result<()> {
        let (name, description) = (Text(self.name), Text(self.description));
        let program = concat!("'trigsurf ", env!("CARGO_PKG_VERSION"), "'");
        writeln!(out, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(({description}),'2;1');")?;
        writeln!(out, "FILE_NAME({name},'{}',(''),(''),{program},{program},'');", now())?;
        writeln!(
            out,
            "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;"
        )?;
        let mut file = Entities::new(out);
        let catalogue = Catalogue::new(&mut file)?;
        let mut geometry = Geometry::new(&mut file, brep, self.uncertainty)?;
        let mut bodies = Vec::new();
        for component in &brep.components {
            let name = |index: usize| match component.bodies.len() {
                1 => self.name_of(component).to_owned(),
                _ => format!("{} {}", self.name_of(component), index + 1),
            };
            let each = component.bodies.iter().enumerate();
            bodies.push(
                each.map(|(k, body)| geometry.body(body, &name(k)))
                    .collect::<io::Result<Vec<_>>>()?,
            );
        }

        let mut assembly = None;
        if bodies.len() > 1 {
            let (space, origin) = (self.space(&mut file)?, catalogue.placement);
            let shape =
                file.add(format_args!("SHAPE_REPRESENTATION({name},({origin}),{space})"))?;
            assembly = Some(catalogue.product(&mut file, [self.name, self.description], shape)?);
        }
        for (nth, (component, bodies)) in (1..).zip(brep.components.iter().zip(&bodies)) {
            let part = self.product(&mut file, &catalogue, component, bodies)?;
            if let Some(assembly) = assembly {
                catalogue.include(&mut file, [assembly, part], nth, self.name_of(component))?;
            }
        }
        writeln!(file.out, "ENDSEC;\nEND-ISO-10303-21;")
    }

    fn name_of<'b>(&'b self, component: &'b Component) -> &'b str {
        component.name.as_deref().unwrap_or(self.name)
    }

    /// `bodies` are those of `component`, as they have been written.
    fn product(
        &self,
        file: &mut Entities<impl Write>,
        catalogue: &Catalogue,
        component: &Component,
        bodies: &[Id],
    ) -> io::Result<Product> {
        let (name, space) = (self.name_of(component), self.space(file)?);
        // Solids and open shells each need a representation of their own kind.
        let mut shapes = Vec::new();
        for (kind, is_closed) in [("ADVANCED_BREP", true), ("MANIFOLD_SURFACE", false)] {
            let own = bodies
                .iter()
                .zip(&component.bodies)
                .filter(|(_, b)| b.outer.is_closed == is_closed);
            let items = Vec::from_iter(own.map(|(&id, _)| id).chain([catalogue.placement]));
            if items.len() > 1 {
                let (name, items) = (Text(name), list(&items));
                shapes.push(
                    file.add(format_args!("{kind}_SHAPE_REPRESENTATION({name},{items},{space})"))?,
                );
            }
        }
        if let [first, second] = shapes[..] {
            file.add(format_args!("SHAPE_REPRESENTATION_RELATIONSHIP('','',{first},{second})"))?;
        }
        component.colour.map_or(Ok(()), |colour| product::colour(file, bodies, colour, space))?;
        catalogue.product(file, [name, self.description], shapes[0])
    }

    /// The coordinate space, with its units.
    fn space(&self, file: &mut Entities<impl Write>) -> io::Result<Id> {
        let length = self.length_unit(file)?;
        let angle = file.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")?;
        let solid_angle = file.add("(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())")?;
        let uncertainty = file.add(format_args!(
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
            Real(self.uncertainty)
        ))?;
        file.add(format_args!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({uncertainty}))\n\
             GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
        ))
    }

    fn length_unit(&self, file: &mut Entities<impl Write>) -> io::Result<Id> {
        let (prefix, name) = match self.units {
            Units::Nanometres => (".NANO.", None),
            Units::Micrometres => (".MICRO.", None),
            Units::Millimetres => (".MILLI.", None),
            Units::Centimetres => (".CENTI.", None),
            Units::Metres => ("$", None),
            Units::Kilometres => (".KILO.", None),
            Units::Inches => (".MILLI.", Some("INCH")),
            Units::Feet => (".MILLI.", Some("FOOT")),
            Units::SurveyFeet => (".MILLI.", Some("US SURVEY FOOT")),
        };
        let metric =
            file.add(format_args!("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT({prefix},.METRE.))"))?;
        let Some(name) = name else { return Ok(metric) };
        let millimetres = Real(1e3 * self.units.metres());
        let size = file.add(format_args!(
            "LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE({millimetres}),{metric})"
        ))?;
        let powers = file.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")?;
        file.add(format_args!(
            "(CONVERSION_BASED_UNIT('{name}',{size})LENGTH_UNIT()NAMED_UNIT({powers}))"
        ))
    }
}

/// The time in the form of ISO 8601, which the header requires.
fn now() -> String {
    let seconds = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs());
    let (mut days, mut year, mut month) = (seconds / 86_400, 1970_u64, 1);
    loop {
        let is_leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length =
            [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
        let Some(left) = days.checked_sub(length) else { break };
        (days, year, month) = (left, year + u64::from(month == 12), month % 12 + 1);
    }
    let [hour, minute, second] = [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60];
    format!("{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}Z", days + 1)
}

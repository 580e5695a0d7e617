//! The INPUT of every command that takes a model, the flags that reshape it, and those that state
//! what its coordinates mean.

use std::path::{Path, PathBuf};

use super::report::warn;
use crate::basis::ShapeRange;
use crate::design::{Continuity, Design, ShapeChange};
use crate::io::scan::Imported;
use crate::scan::Scan;
use crate::surface::{Model, Obstacle, Seams, Shape};
use crate::tessellate::{Facets, Options};
use crate::util::wording::counted;
use crate::{Error, Frame, Result, Space, Tolerance, Units, Up, io};

#[derive(Clone, clap::Args)]
pub(super) struct ModelInput {
    /// A model file (.json, .tsb, .bpt, .newell), a quad mesh to use as a cage, or example:NAME.
    input: PathBuf,
    #[command(flatten)]
    options: ModelOptions,
    #[command(flatten)]
    frame: FrameOptions,
}

#[derive(Clone, Default, clap::Args)]
pub(super) struct ModelOptions {
    /// Set m in every cubic and quadratic basis; U,V gives each direction its own.
    #[arg(long, short, value_name = "M", value_parser = parse_m)]
    #[arg(allow_hyphen_values = true, help_heading = SHAPE)]
    m: Option<[f64; 2]>,
    /// Set λ in every rational and triangle basis.
    #[arg(long, allow_negative_numbers = true, help_heading = SHAPE)]
    lambda: Option<f64>,
    /// Set μ in every rational and triangle basis.
    #[arg(long, allow_negative_numbers = true, help_heading = SHAPE)]
    mu: Option<f64>,
    /// Set γ in every triangle basis.
    #[arg(long, allow_negative_numbers = true, help_heading = SHAPE)]
    gamma: Option<f64>,
    /// Set α in every G¹ and G² join.
    #[arg(long, allow_negative_numbers = true, help_heading = SHAPE)]
    alpha: Option<f64>,
    /// Set β in every G² join.
    #[arg(long, allow_negative_numbers = true, help_heading = SHAPE)]
    beta: Option<f64>,
    /// Read the control nets in another basis, with shape parameters 0 unless they are set.
    #[arg(long, help_heading = SHAPE)]
    basis: Option<BasisName>,
    /// Use any polygon mesh (OBJ, OFF, PLY) as a control cage.
    #[arg(long, help_heading = SHAPE)]
    cage: bool,
    /// Blend every cage, so that curvature is continuous at irregular vertices too, and make
    /// triangles G¹ with their neighbours. Fits and cages read from meshes are blended already.
    #[arg(long, overrides_with = "no_blend", help_heading = SHAPE)]
    blend: bool,
    /// Give every cage the plain patches of the cage rule, which kink at irregular vertices, and
    /// leave triangles uncorrected.
    #[arg(long, overrides_with = "blend", help_heading = SHAPE)]
    no_blend: bool,
    /// Accept shape parameters outside their standard ranges.
    #[arg(long, help_heading = SHAPE)]
    allow_out_of_range: bool,
}

const SHAPE: &str = "Shape";

/// The m at which a cage's curvature ripples least.
const QUIET_M: f64 = 0.2;

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum BasisName {
    Cubic,
    Quadratic,
    Rational,
    Bezier,
}

impl ModelInput {
    /// INPUT as it was typed.
    pub fn name(&self) -> &Path {
        &self.input
    }

    pub fn is_scan(&self) -> bool {
        self.options.is_scan(&self.input)
    }

    pub fn design(&self) -> Result<Design> {
        self.options.design_in(&self.input, self.stated())
    }

    /// What the flags say of the coordinates.
    pub fn stated(&self) -> Frame {
        self.frame.stated()
    }

    /// As [`Self::design`], with what else a cage's file has.
    pub fn import(&self) -> Result<Imported> {
        self.options.import(&self.input, self.stated())
    }
}

impl ModelOptions {
    /// Whether a command that takes both kinds of input should read `path` as a scan. A flag that
    /// only a model can take says that it is a cage.
    pub fn is_scan(&self, path: &Path) -> bool {
        let is_shaped = self.basis.is_some() || self.change() != ShapeChange::default();
        !(self.cage || self.blend || self.no_blend || is_shaped)
            && is_scan_file(path)
            && !io::cage_obj::is_marked(path)
    }

    fn change(&self) -> ShapeChange {
        ShapeChange { m: self.m, lambda: self.lambda, mu: self.mu, gamma: self.gamma }
    }

    pub fn load(&self, path: &Path) -> Result<Model> {
        self.design(path)?.build().map_err(|error| error.in_file(path))
    }

    /// The design with the flags applied. Building it can still fail.
    pub fn design(&self, path: &Path) -> Result<Design> {
        self.design_in(path, Frame::default())
    }

    /// As [`Self::design`], with what the user has stated of the coordinates.
    pub fn design_in(&self, path: &Path, stated: Frame) -> Result<Design> {
        self.import(path, stated).map(|imported| imported.design)
    }

    fn import(&self, path: &Path, stated: Frame) -> Result<Imported> {
        let mut read = self.read(path).map_err(|error| error.in_file(path))?;
        read.notes.extend(read.design.frame.restate(stated));
        read.notes.of(path.display()).for_each(warn);
        let design = self.applied(read.design).map_err(|error| error.in_file(path))?;
        Ok(Imported { design, ..read })
    }

    fn read(&self, path: &Path) -> Result<Imported> {
        let (design, ignored) = match io::model::example_name(path) {
            Some(name) => (io::model::example(name)?, Vec::new()),
            None if is_scan_file(path) => return self.read_cage(path),
            None => io::model::read_with_warnings(path)?,
        };
        let mut read = Imported { design, ..Imported::default() };
        read.notes.extend(ignored);
        Ok(read)
    }

    fn read_cage(&self, path: &Path) -> Result<Imported> {
        const SCAN: &str = "this is a scan, not a model: `trigsurf fit` makes a model of it";
        if !["obj", "off", "ply"].contains(&io::extension(path).as_str()) {
            return Err(Error::invalid(SCAN));
        }
        let mesh = io::scan::read_polygons(path)?;
        if io::cage_obj::is_marked(path) {
            let design = io::cage_obj::read(path, &mesh.vertices, &Vec::from_iter(mesh.faces()))?;
            return Ok(Imported {
                design: Design { frame: mesh.frame, ..design },
                ..Imported::default()
            });
        }
        if mesh.face_count() == 0 {
            return Err(Error::invalid(SCAN));
        } else if !self.cage && mesh.faces().any(|face| face.len() != 4) {
            return Err(Error::invalid(format!("{SCAN}, or --cage uses it as a control cage")));
        }
        mesh.into_cage(Shape::Cubic([QUIET_M; 2]), !self.no_blend)
    }

    fn applied(&self, mut design: Design) -> Result<Design> {
        if self.allow_out_of_range {
            design.range = ShapeRange::Extended;
        }
        if let Some(basis) = self.basis {
            design.reinterpret(basis.at_zero())?;
        }
        let change = self.change();
        if change != ShapeChange::default() {
            design.reshape(&change)?;
            change.unmet_in(&design).for_each(|(flag, why)| warn(format_args!("--{flag} {why}")));
        }
        self.apply_to_joins(&mut design);
        if self.blend || self.no_blend {
            self.apply_to_cages(&mut design);
            design.blend_triangles = self.blend && design.has_triangles();
            if design.blend_triangles {
                warn_of_kinks(&design.build()?);
            }
        }
        Ok(design)
    }

    fn apply_to_cages(&self, design: &mut Design) {
        if design.cages.is_empty() && !design.has_triangles() {
            let flag = if self.blend { "--blend" } else { "--no-blend" };
            warn(format_args!("{flag} changes nothing: the model has no cage and no triangle"));
        }
        for (index, cage) in design.cages.iter_mut().enumerate() {
            cage.blend = self.blend;
            if self.blend && !std::mem::take(&mut cage.offsets).is_empty() {
                warn(format_args!("cage {index}: --blend drops its offsets, which would kink it"));
            }
        }
    }

    fn apply_to_joins(&self, design: &mut Design) {
        let of_patches = design.joins.iter_mut().map(|join| &mut join.continuity);
        let of_curves = design.curve_joins.iter_mut().map(|join| &mut join.continuity);
        let (mut has_alpha, mut has_beta) = (false, false);
        for continuity in of_patches.chain(of_curves) {
            *continuity = continuity.with_factors(self.alpha, self.beta);
            has_alpha |= matches!(continuity, Continuity::G1 { .. } | Continuity::G2 { .. });
            has_beta |= matches!(continuity, Continuity::G2 { .. });
        }
        if self.alpha.is_some() && !has_alpha {
            warn("--alpha changes nothing: the model has no G¹ or G² join");
        }
        if self.beta.is_some() && !has_beta {
            warn("--beta changes nothing: the model has no G² join");
        }
    }
}

/// Says which seams of triangles `--blend` could not make G¹, and why.
fn warn_of_kinks(model: &Model) {
    const MOST_NAMED: usize = 8;
    let seams = Seams::find(model);
    let left = |edge| Some((model.hinges(&seams, edge)?.err()?, seams.sides(edge)));
    let left: Vec<_> = (0..seams.edge_count()).filter_map(left).collect();
    let causes = [
        (Obstacle::Crease, "with no common tangent plane at an end"),
        (Obstacle::Gap, "whose patches differ in their basis along it"),
        (Obstacle::Blend, "beside a blended quad"),
        (Obstacle::Branch, "of more than two patches"),
    ];
    for (obstacle, cause) in causes {
        let pairs = left.iter().filter(|(own, _)| *own == obstacle);
        let pairs = pairs.map(|(_, sides)| format!("{} and {}", sides[0].patch, sides[1].patch));
        let (count, named) = (pairs.clone().count(), Vec::from_iter(pairs.take(MOST_NAMED)));
        if count > 0 {
            let (named, more) = (named.join(", "), if count > MOST_NAMED { ", …" } else { "" });
            let count = counted(count, "seam");
            warn(format_args!(
                "--blend cannot correct {count} {cause}: between patches {named}{more}"
            ));
        }
    }
}

fn is_scan_file(path: &Path) -> bool {
    io::scan::is_scan(path) && !io::model::is_model(path)
}

impl BasisName {
    fn at_zero(self) -> Shape {
        match self {
            Self::Cubic => Shape::Cubic([0.0; 2]),
            Self::Quadratic => Shape::Quadratic([0.0; 2]),
            Self::Rational => Shape::Rational([0.0; 4]),
            Self::Bezier => Shape::Bezier,
        }
    }
}

fn parse_m(text: &str) -> Result<[f64; 2], &'static str> {
    let (u, v) = text.split_once(',').unwrap_or((text, text));
    let numbers = u.trim().parse().ok().zip(v.trim().parse().ok());
    numbers.map(<[f64; 2]>::from).ok_or("expected a number such as 0.2, or two such as 0.2,0.5")
}

#[derive(Clone, Default, clap::Args)]
pub(super) struct FrameOptions {
    /// The units that the coordinates are in: um, mm, cm, m, km, in or ft. Nothing is rescaled.
    #[arg(long, value_name = "U", help_heading = HEADING)]
    units: Option<Units>,
    /// The axis that points up [default: what the file says].
    #[arg(long, value_enum, value_name = "AXIS", help_heading = HEADING)]
    #[arg(allow_hyphen_values = true, ignore_case = true)]
    up: Option<Up>,
    /// The anatomical space that the coordinates are in: LPS or RAS. Nothing is turned.
    #[arg(long, help_heading = HEADING)]
    space: Option<Space>,
}

const HEADING: &str = "Coordinates";

impl FrameOptions {
    /// What the flags state.
    pub fn stated(&self) -> Frame {
        Frame { units: self.units, space: self.space, up: self.up }
    }
}

/// Warns if a scan and a model that are shown together cannot line up.
pub(super) fn warn_if_apart(model: Frame, scan: Frame) {
    let [units, space, _] = scan.parts();
    for ((_, of_scan), (_, of_model)) in [units, space].into_iter().zip(model.parts()) {
        if let Some((of_scan, of_model)) = of_scan.zip(of_model).filter(|(a, b)| a != b) {
            warn(format_args!("the scan is in {of_scan} but the model in {of_model}"));
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Hiding {
    /// Leave out the parts of this name. It may be given several times.
    #[arg(long, value_name = "PART")]
    hide: Vec<String>,
}

impl Hiding {
    /// A mark for each of the parts that have these `names`.
    pub fn marks<'a>(&self, names: impl Iterator<Item = &'a str>) -> Result<Vec<bool>> {
        /// The most names that a message lists.
        const MOST_NAMED: usize = 12;
        let names: Vec<_> = names.collect();
        if let Some(unknown) = self.hide.iter().find(|name| !names.contains(&name.as_str())) {
            let known = match names.len() {
                0 => "it has no parts".into(),
                1..=MOST_NAMED => format!("it has {}", names.join(", ")),
                all => format!("it has {all}, starting with {}", names[..MOST_NAMED].join(", ")),
            };
            return Err(Error::invalid(format!(
                "there is no part called {unknown} to hide: {known}"
            )));
        }
        Ok(names.iter().map(|name| self.hide.iter().any(|hidden| hidden == name)).collect())
    }

    /// Which of `count` things are shown, given the part of each. None if all are.
    pub fn shown<'a>(
        &self,
        names: impl Iterator<Item = &'a str>,
        count: usize,
        part: impl Fn(usize) -> Option<usize>,
    ) -> Result<Option<Vec<usize>>> {
        let marks = self.marks(names)?;
        let shown = || (0..count).filter(|&index| part(index).is_none_or(|part| !marks[part]));
        match marks.contains(&true) {
            true if shown().next().is_none() => Err(Error::invalid("every part is hidden")),
            any => Ok(any.then(|| shown().collect())),
        }
    }

    pub fn shown_of(&self, model: Model) -> Result<Model> {
        let names = model.parts().iter().map(|part| part.name.as_str());
        let shown = self.shown(names, model.patches().len(), |patch| model.part_of(patch))?;
        Ok(shown
            .map(|shown| model.select(shown.into_iter().map(|patch| (patch, false))))
            .unwrap_or(model))
    }
}

/// A model, and nothing else, as a scan that another can be compared with.
pub(super) fn model_as_scan(path: &Path) -> Result<Option<Scan>> {
    let options = ModelOptions::default();
    if options.is_scan(path) {
        return Ok(None);
    }
    let design = options.design(path)?;
    let mesh = design
        .build()
        .and_then(|model| Ok(Facets::new(&model, Options::tolerance(COMPARED))?.mesh));
    let mesh = mesh.map_err(|error| error.in_file(path))?;
    Ok(Some(Scan { frame: design.frame, path: path.to_owned(), ..mesh.into() }))
}

/// How closely triangles follow a model whose distances to something are measured.
pub(super) const COMPARED: Tolerance = Tolerance::Percent(0.002);

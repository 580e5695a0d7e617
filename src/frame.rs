//! What coordinates mean: their units, their anatomical space, and which way is up.
//!
//! A [`Frame`] describes coordinates and never changes them. It goes from a scan to its model,
//! and from there to an export.

use std::fmt::{self, Display};
use std::str::FromStr;

use glam::{DMat3, DVec3};

use crate::{Error, Result};

/// What is known of the meaning of some coordinates. The default knows nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// The length of one unit.
    pub units: Option<Units>,
    /// How the axes lie in a patient.
    pub space: Option<Space>,
    /// The axis that points up.
    pub up: Option<Up>,
}

/// A unit of length. It is displayed as its symbol, and parsed from that or from its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// `nm`
    Nanometres,
    /// `um`
    Micrometres,
    /// `mm`
    Millimetres,
    /// `cm`
    Centimetres,
    /// `m`
    Metres,
    /// `km`
    Kilometres,
    /// `in`
    Inches,
    /// `ft`: 0.3048 m.
    Feet,
    /// `us-ft`: 1200/3937 m, as in many maps of the United States.
    SurveyFeet,
}

/// The directions in a patient towards which x, y and z rise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Space {
    /// Left, posterior, superior: the space of DICOM.
    Lps,
    /// Right, anterior, superior: the space of NIfTI. It is LPS turned half round z.
    Ras,
}

/// The axis that points up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[allow(missing_docs)] // The names say it all, and a comment would become a line of `--help`.
pub enum Up {
    #[cfg_attr(feature = "cli", value(alias = "+x"))]
    X,
    #[default]
    #[cfg_attr(feature = "cli", value(alias = "+y"))]
    Y,
    #[cfg_attr(feature = "cli", value(alias = "+z"))]
    Z,
    #[cfg_attr(feature = "cli", value(name = "-x"))]
    MinusX,
    #[cfg_attr(feature = "cli", value(name = "-y"))]
    MinusY,
    #[cfg_attr(feature = "cli", value(name = "-z"))]
    MinusZ,
}

impl Frame {
    /// A patient, whose head is up.
    pub(crate) fn anatomical(space: Option<Space>, units: Option<Units>) -> Self {
        Self { units, space, up: Some(Up::Z) }
    }

    /// A map or a survey.
    pub(crate) fn z_up(units: Option<Units>) -> Self {
        Self::anatomical(None, units)
    }

    /// This frame, with what it does not know taken from `other`.
    pub(crate) fn or(self, other: Self) -> Self {
        Self {
            units: self.units.or(other.units),
            space: self.space.or(other.space),
            up: self.up.or(other.up),
        }
    }

    /// Takes what the user has stated. Returns a note if that overrules the units or the space.
    pub(crate) fn restate(&mut self, stated: Self) -> Option<String> {
        let upright = Self { up: stated.space.map(|_| Up::Z), ..Self::default() };
        let before = std::mem::replace(self, stated.or(*self).or(upright));
        let agrees = Self { up: self.up, ..before.or(*self) } == *self;
        (!agrees).then(|| format!("taken as \"{self}\", though the file says \"{before}\""))
    }

    /// Each part's name, and its value if that is known.
    pub(crate) fn parts(self) -> [(&'static str, Option<&'static str>); 3] {
        [
            ("units", self.units.map(Units::symbol)),
            ("space", self.space.map(Space::name)),
            ("up", self.up.map(Up::name)),
        ]
    }

    /// Sets the part that [`Self::parts`] calls `name`.
    pub(crate) fn set(&mut self, name: &str, value: &str) -> Result<()> {
        match name {
            "units" => self.units = Some(value.parse()?),
            "space" => self.space = Some(value.parse()?),
            "up" => self.up = Some(value.parse()?),
            _ => return Err(Error::invalid(format!("a frame has no {name}"))),
        }
        Ok(())
    }

    /// Whether a patient faces away from the usual front view.
    pub(crate) fn faces_away(self) -> bool {
        self.space == Some(Space::Ras) && self.up == Some(Up::Z)
    }
}

impl Display for Frame {
    /// Such as "mm, RAS, z up"; "unknown" if nothing is known.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [units, space, up] = self.parts().map(|(_, value)| value.map(str::to_owned));
        let known = Vec::from_iter([units, space, up.map(|up| up + " up")].into_iter().flatten());
        if known.is_empty() { f.write_str("unknown") } else { f.write_str(&known.join(", ")) }
    }
}

/// Each unit, its length in metres, and its spellings, of which the first is its symbol.
const UNITS: [(Units, f64, &[&str]); 9] = [
    (Units::Nanometres, 1e-9, &["nm", "nanometre"]),
    (Units::Micrometres, 1e-6, &["um", "µm", "μm", "micrometre", "micron"]),
    (Units::Millimetres, 1e-3, &["mm", "millimetre"]),
    (Units::Centimetres, 1e-2, &["cm", "centimetre"]),
    (Units::Metres, 1.0, &["m", "metre"]),
    (Units::Kilometres, 1e3, &["km", "kilometre"]),
    (Units::Inches, 0.0254, &["in", "inch", "inches"]),
    (Units::Feet, 0.3048, &["ft", "foot", "feet"]),
    (Units::SurveyFeet, 1200.0 / 3937.0, &["us-ft", "usft", "ftus", "us survey foot"]),
];

impl Units {
    /// The length of one unit, in metres.
    pub fn metres(self) -> f64 {
        UNITS[self as usize].1
    }

    /// The unit that is this many metres long.
    pub(crate) fn of_length(metres: f64) -> Option<Self> {
        UNITS.iter().find(|unit| (metres / unit.1 - 1.0).abs() < 5e-7).map(|unit| unit.0)
    }

    pub(crate) fn symbol(self) -> &'static str {
        UNITS[self as usize].2[0]
    }
}

impl FromStr for Units {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase().replace("meter", "metre");
        // "ms" and "ins" are no lengths.
        let singular = name.strip_suffix('s').filter(|rest| rest.len() > 3).unwrap_or(&name);
        let is_it = |names: &[&str]| names.contains(&name.as_str()) || names.contains(&singular);
        let found = UNITS.iter().find(|unit| is_it(unit.2)).map(|unit| unit.0);
        found.ok_or_else(|| expected(UNITS.map(|unit| unit.0.symbol())))
    }
}

impl Space {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Lps => "LPS",
            Self::Ras => "RAS",
        }
    }
}

impl FromStr for Space {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named([Self::Lps, Self::Ras], Self::name, text)
    }
}

impl Up {
    pub(crate) const ALL: [Self; 6] =
        [Self::Y, Self::Z, Self::X, Self::MinusY, Self::MinusZ, Self::MinusX];

    pub(crate) fn name(self) -> &'static str {
        ["x", "y", "z", "-x", "-y", "-z"][self as usize]
    }

    /// Right, up and towards the camera, in the front view.
    pub(crate) fn front_axes(self) -> DMat3 {
        let (up, front) = match self {
            Self::X => (DVec3::X, DVec3::Z),
            Self::Y => (DVec3::Y, DVec3::Z),
            Self::Z => (DVec3::Z, DVec3::NEG_Y),
            Self::MinusX => (DVec3::NEG_X, DVec3::Z),
            Self::MinusY => (DVec3::NEG_Y, DVec3::NEG_Z),
            Self::MinusZ => (DVec3::NEG_Z, DVec3::Y),
        };
        DMat3::from_cols(up.cross(front), up, front)
    }
}

impl FromStr for Up {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named(Self::ALL, Self::name, text.trim().trim_start_matches('+'))
    }
}

impl Display for Units {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.symbol())
    }
}

fn named<T: Copy, const N: usize>(
    all: [T; N],
    name: fn(T) -> &'static str,
    text: &str,
) -> Result<T> {
    let found = all.into_iter().find(|&value| name(value).eq_ignore_ascii_case(text.trim()));
    found.ok_or_else(|| expected(all.map(name)))
}

fn expected<const N: usize>(names: [&str; N]) -> Error {
    Error::invalid(format!("expected one of {}", names.join(", ")))
}

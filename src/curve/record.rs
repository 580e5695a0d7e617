//! A curve as model files hold it.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Curve, Scheme};
use crate::basis::{Basis, ShapeRange};
use crate::{Error, Result};

/// The fields of a curve in a model file, not yet checked.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct CurveRecord {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(default)]
    scheme: SchemeName,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    basis: Option<BasisNames>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    shape: Vec<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    knots: Vec<f64>,
    #[serde(default)]
    closed: bool,
    points: Vec<Vec<f64>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SchemeName {
    #[default]
    Chain,
    Graph,
    Spline,
    ThreeQuadratic,
    ThreeCubic,
    BSpline,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "\"basis\" must be a name, or a list with a name for each segment")]
enum BasisNames {
    Shared(String),
    Each(Vec<String>),
}

impl CurveRecord {
    pub fn build(&self, range: ShapeRange) -> Result<Curve> {
        let point = |(index, coordinates): (usize, &Vec<f64>)| match coordinates[..] {
            [x, y] => Ok(DVec3::new(x, y, 0.0)),
            [x, y, z] => Ok(DVec3::new(x, y, z)),
            _ => Err(Error::invalid(format!("point {index}: expected [x, y] or [x, y, z]"))),
        };
        let points = self.points.iter().enumerate().map(point).collect::<Result<_>>()?;
        let curve = Curve::new(self.scheme()?, points, self.closed)?;
        curve.check(range)?;
        Ok(match &self.name {
            Some(name) => curve.named(name),
            None => curve,
        })
    }

    fn scheme(&self) -> Result<Scheme> {
        if self.basis.is_some() && !matches!(self.scheme, SchemeName::Chain | SchemeName::Graph) {
            return Err(Error::invalid("only the chain and graph schemes take a \"basis\""));
        }
        if !self.knots.is_empty() && self.scheme != SchemeName::BSpline {
            return Err(Error::invalid("only the b-spline scheme takes \"knots\""));
        }
        let only = |name: &str| match self.shape[..] {
            [value] => Ok(value),
            _ => Err(Error::invalid(format!("\"shape\" must hold one number, {name}"))),
        };
        Ok(match self.scheme {
            SchemeName::Chain => Scheme::Chain(self.bases()?),
            SchemeName::Graph => Scheme::Graph(self.bases()?),
            SchemeName::Spline => Scheme::Spline(only("m")?),
            SchemeName::ThreeQuadratic => Scheme::ThreeQuadratic(only("β")?),
            SchemeName::ThreeCubic => match self.shape.as_chunks() {
                (pairs @ [_, ..], []) => Scheme::ThreeCubic(pairs.to_vec()),
                _ => return Err(Error::invalid("\"shape\" must hold β1 and β2, in pairs")),
            },
            SchemeName::BSpline => Scheme::BSpline { v: only("v")?, knots: self.knots.clone() },
        })
    }

    /// The bases, each taking its parameters in turn from `shape`.
    fn bases(&self) -> Result<Vec<Basis>> {
        let mut shape = &self.shape[..];
        let mut bases = Vec::new();
        match &self.basis {
            None => return Err(Error::invalid("has no \"basis\"")),
            Some(BasisNames::Shared(name)) => {
                bases.push(take_basis(name, &mut shape)?);
                while !shape.is_empty() && bases[0] != Basis::Bezier {
                    bases.push(take_basis(name, &mut shape)?);
                }
            }
            Some(BasisNames::Each(names)) => {
                for name in names {
                    bases.push(take_basis(name, &mut shape)?);
                }
            }
        }
        match shape.len() {
            0 => Ok(bases),
            extra => Err(Error::invalid(format!("\"shape\" has {extra} more than its bases take"))),
        }
    }
}

fn take_basis(name: &str, shape: &mut &[f64]) -> Result<Basis> {
    let mut next = || {
        let missing = || Error::invalid(format!("\"shape\" is too short for the {name} basis"));
        shape.split_off_first().copied().ok_or_else(missing)
    };
    match name {
        "cubic" => Ok(Basis::Cubic(next()?)),
        "quadratic" => Ok(Basis::Quadratic(next()?)),
        "rational" => Ok(Basis::Rational(next()?, next()?)),
        "bezier" => Ok(Basis::Bezier),
        _ => Err(Error::invalid(format!(
            "unknown basis \"{name}\"; expected cubic, quadratic, rational or bezier"
        ))),
    }
}

fn describe(bases: &[Basis]) -> (Option<BasisNames>, Vec<f64>) {
    let bases = if bases.iter().all(|basis| *basis == bases[0]) { &bases[..1] } else { bases };
    let (mut names, mut shape) = (Vec::new(), Vec::new());
    for basis in bases {
        let (name, parameters) = match *basis {
            Basis::Cubic(m) => ("cubic", vec![m]),
            Basis::Quadratic(m) => ("quadratic", vec![m]),
            Basis::Rational(lambda, mu) => ("rational", vec![lambda, mu]),
            Basis::Bezier => ("bezier", vec![]),
        };
        names.push(name.to_owned());
        shape.extend(parameters);
    }
    let is_shared = names.iter().all(|name| *name == names[0]);
    let names =
        if is_shared { BasisNames::Shared(names.remove(0)) } else { BasisNames::Each(names) };
    (Some(names), shape)
}

impl From<&Curve> for CurveRecord {
    fn from(curve: &Curve) -> Self {
        let mut knots = Vec::new();
        let (scheme, (basis, shape)) = match curve.scheme() {
            Scheme::Chain(bases) => (SchemeName::Chain, describe(bases)),
            Scheme::Graph(bases) => (SchemeName::Graph, describe(bases)),
            Scheme::Spline(m) => (SchemeName::Spline, (None, vec![*m])),
            Scheme::ThreeQuadratic(beta) => (SchemeName::ThreeQuadratic, (None, vec![*beta])),
            Scheme::ThreeCubic(betas) => (SchemeName::ThreeCubic, (None, betas.concat())),
            Scheme::BSpline { v, knots: given } => {
                knots.clone_from(given);
                (SchemeName::BSpline, (None, vec![*v]))
            }
        };
        let dimensions = if curve.points().iter().all(|point| point.z == 0.0) { 2 } else { 3 };
        let points = curve.points().iter().map(|p| p.to_array()[..dimensions].to_vec()).collect();
        let name = curve.name().map(str::to_owned);
        Self { name, scheme, basis, shape, knots, closed: curve.is_closed(), points }
    }
}

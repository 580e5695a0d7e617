//! Joins and sweeps as JSON files hold them. A misspelt field here would silently change the
//! surface, so unknown ones are refused.

use serde::{Deserialize, Serialize};

use crate::design::{Continuity, CurveJoin, Edge, Join, Joint, Sweep};
use crate::io::text::quoted;
use crate::{Error, Result};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a join: an object")]
pub(super) struct JoinRecord {
    patches: [usize; 2],
    edges: [String; 2],
    continuity: String,
    alpha: Option<f64>,
    beta: Option<f64>,
    reversed: Option<bool>,
    shear: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a curve join: an object")]
pub(super) struct CurveJoinRecord {
    curve: Option<usize>,
    segment: Option<usize>,
    curves: Option<[usize; 2]>,
    continuity: String,
    alpha: Option<f64>,
    beta: Option<f64>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a sweep: an object")]
pub(super) struct SweepRecord {
    curve: usize,
    extrude: Option<[f64; 3]>,
    revolve: Option<[f64; 3]>,
    origin: Option<[f64; 3]>,
    degrees: Option<f64>,
}

fn continuity(name: &str, alpha: Option<f64>, beta: Option<f64>) -> Result<Continuity> {
    let cause = match (name.to_lowercase().as_str(), alpha, beta) {
        ("c0" | "g0", None, None) => return Ok(Continuity::C0),
        ("c1", None, None) => return Ok(Continuity::C1),
        ("c2", None, None) => return Ok(Continuity::C2),
        ("g1", _, None) => return Ok(Continuity::G1 { alpha: alpha.unwrap_or(1.0) }),
        ("g2", _, _) => {
            return Ok(Continuity::G2 { alpha: alpha.unwrap_or(1.0), beta: beta.unwrap_or(0.0) });
        }
        ("c0" | "g0" | "c1" | "c2" | "g1", ..) => {
            "only g1 and g2 take \"alpha\", and only g2 takes \"beta\"".to_owned()
        }
        _ => format!("unknown continuity {}; expected c0, c1, c2, g1 or g2", quoted(name)),
    };
    Err(Error::invalid(cause))
}

fn describe(continuity: Continuity) -> (String, Option<f64>, Option<f64>) {
    let (name, alpha, beta) = match continuity {
        Continuity::C0 => ("c0", None, None),
        Continuity::C1 => ("c1", None, None),
        Continuity::C2 => ("c2", None, None),
        Continuity::G1 { alpha } => ("g1", Some(alpha), None),
        Continuity::G2 { alpha, beta } => ("g2", Some(alpha), Some(beta)),
    };
    (name.to_owned(), alpha, beta)
}

fn edge(name: &str) -> Result<Edge> {
    Edge::ALL.into_iter().find(|edge| edge.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
        Error::invalid(format!("unknown edge {}; expected u0, u1, v0, v1 or w0", quoted(name)))
    })
}

impl JoinRecord {
    pub fn build(self) -> Result<Join> {
        Ok(Join {
            patches: self.patches,
            edges: [edge(&self.edges[0])?, edge(&self.edges[1])?],
            continuity: continuity(&self.continuity, self.alpha, self.beta)?,
            reversed: self.reversed,
            shear: self.shear.unwrap_or(0.0),
        })
    }
}

impl From<&Join> for JoinRecord {
    fn from(&Join { patches, edges, continuity, reversed, shear }: &Join) -> Self {
        let (continuity, alpha, beta) = describe(continuity);
        let (edges, shear) = (edges.map(|e| e.name().to_owned()), (shear != 0.0).then_some(shear));
        Self { patches, edges, continuity, alpha, beta, reversed, shear }
    }
}

impl CurveJoinRecord {
    pub fn build(self) -> Result<CurveJoin> {
        let joint = match (self.curve, self.segment, self.curves) {
            (Some(curve), None, None) => Joint::Every(curve),
            (Some(curve), Some(segment), None) => Joint::Before { curve, segment },
            (None, None, Some(curves)) => Joint::Between(curves),
            _ => {
                let cause = "give a \"curve\", perhaps with a \"segment\", or two \"curves\"";
                return Err(Error::invalid(cause));
            }
        };
        Ok(CurveJoin::new(joint, continuity(&self.continuity, self.alpha, self.beta)?))
    }
}

impl From<&CurveJoin> for CurveJoinRecord {
    fn from(join: &CurveJoin) -> Self {
        let (continuity, alpha, beta) = describe(join.continuity);
        let (curve, segment, curves) = match join.joint {
            Joint::Every(curve) => (Some(curve), None, None),
            Joint::Before { curve, segment } => (Some(curve), Some(segment), None),
            Joint::Between(curves) => (None, None, Some(curves)),
        };
        Self { curve, segment, curves, continuity, alpha, beta }
    }
}

impl SweepRecord {
    pub fn build(self) -> Result<Sweep> {
        match self {
            Self { curve, extrude: Some(by), revolve: None, origin: None, degrees: None } => {
                Ok(Sweep::Extrude { curve, by: by.into() })
            }
            Self { curve, extrude: None, revolve: Some(axis), origin, degrees } => {
                let (origin, degrees) =
                    (origin.unwrap_or_default().into(), degrees.unwrap_or(360.0));
                Ok(Sweep::Revolve { curve, origin, axis: axis.into(), degrees })
            }
            _ => Err(Error::invalid(
                "give either \"extrude\", or \"revolve\" with perhaps an \"origin\" and \"degrees\"",
            )),
        }
    }
}

impl From<&Sweep> for SweepRecord {
    fn from(sweep: &Sweep) -> Self {
        match *sweep {
            Sweep::Extrude { curve, by } => {
                Self { curve, extrude: Some(by.into()), ..Self::default() }
            }
            Sweep::Revolve { curve, origin, axis, degrees } => Self {
                curve,
                extrude: None,
                revolve: Some(axis.into()),
                origin: Some(origin.into()),
                degrees: Some(degrees),
            },
        }
    }
}

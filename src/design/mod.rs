//! Surfaces as a designer states them: patches with joins, control cages and swept curves.
//!
//! A [`Design`] keeps the statement, and [`Design::build`] works out the patches. So a change of
//! shape parameter changes the surface and keeps its continuity.
//!
//! ```
//! use trigsurf::design::{Cage, Design, ShapeChange};
//! use trigsurf::{DVec3, surface::Shape};
//!
//! // A tube: a net that is closed along u.
//! let square = [DVec3::X, DVec3::Y, -DVec3::X, -DVec3::Y];
//! let rows = square.map(|corner| vec![corner, corner + DVec3::Z]);
//! let mut design = Design::default();
//! design.cages.push(Cage::grid(&rows, [true, false], Shape::Cubic([0.2; 2]))?);
//!
//! // At m = 0 its section is an exact circle.
//! design.reshape(&ShapeChange::m(0.0))?;
//! let point = design.build()?.evaluate(2, 0.3, 0.5).position;
//! assert!((point.truncate().length() - 2.0 / 3.0).abs() < 1e-14);
//! # Ok::<(), trigsurf::Error>(())
//! ```

mod cage;
mod document;
mod edit;
mod join;
mod measure;
mod reshape;
mod setting;
mod sweep;

pub use cage::{Cage, Offset};
pub(crate) use cage::{CageRule, Faces};
pub use document::Design;
pub use edit::Rig;
pub(crate) use edit::{Edit, Editor, Handle};
pub use join::{Continuity, CurveJoin, Edge, Join, Joint};
pub(crate) use measure::*;
pub use measure::{Measurements, SeamClass, SeamMeasure, Topology};
pub use reshape::ShapeChange;
pub use sweep::Sweep;

use crate::error::check_index;

//! Models to watertight triangle meshes.
//!
//! A [`Plan`] decides everything about the mesh but its coordinates: how finely each edge is cut,
//! which patch owns each shared vertex, and where every vertex and triangle goes. A
//! [`Tessellator`] fills the plan on the CPU or in compute shaders. Both give the same triangles.
//!
//! ```
//! use trigsurf::tessellate::{Options, Plan, Tessellator};
//!
//! let torus = trigsurf::io::model::example("torus")?.build()?;
//! let plan = Plan::new(&torus, &Options::segments(8))?;
//! let mesh = Tessellator::cpu().tessellate(&plan)?;
//! assert_eq!(mesh.triangles.len(), 2 * mesh.vertices.len());
//! # Ok::<(), trigsurf::Error>(())
//! ```

pub(crate) mod cpu;
mod even;
mod facets;
#[cfg(feature = "gpu")]
mod fastest;
#[cfg(feature = "gpu")]
pub(crate) mod gpu;
mod options;
pub(crate) mod plan;
mod stream;
mod tessellator;

#[cfg(test)]
mod tests;

pub(crate) use even::{EvenMesh, LEAST_ANGLE};
pub(crate) use facets::Facets;
pub use options::Options;
pub use plan::Plan;
pub(crate) use stream::Stream;
pub(crate) use tessellator::{Backend, zeros};
pub use tessellator::{Tessellation, Tessellator, Vertex};

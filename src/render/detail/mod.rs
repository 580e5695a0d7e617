//! Tessellation that follows the view, decided on the GPU with no read-back.
//!
//! The host stores the packed [patches](patches) and a [hierarchy](hierarchy) over the
//! patches' corners. Each frame then runs the [passes](passes) in `shaders/detail/`.

mod corners;
mod facing;
mod hierarchy;
mod passes;
mod patches;
mod surface;
mod table;
mod tints;

use crate::gpu::Shader;

pub(super) use passes::{Launch, Output, Passes, Switches, Tally, VERTEX_SIZE, Variant};
pub(super) use surface::{Surface, count_triangles};
pub(super) use table::Table;

/// The longest edge that may collapse, in tolerances. Much shorter, and a dense model costs
/// several times what the same shape does in fewer patches; much longer, and features some pixels
/// wide lose their shading.
const STEP: f32 = 12.0;

/// The ratio of one level's tolerance to the last. Triangle counts jump by about its square.
const GROWTH: f32 = 1.5;

/// How far a corner can be from its stand-in, in tolerances: one step on each level below.
const SLIDE: f32 = STEP * GROWTH / (GROWTH - 1.0);

/// The longest segment, in tolerances, so that normals are sampled even where the shape is flat.
const LONGEST: f32 = 32.0;

/// Patches that are culled together. Their counts are kept in bytes.
const CLUSTER: u32 = 128;

/// One workgroup plans each cluster, and a dispatch has at most this many.
const MOST_CLUSTERS: u32 = 65_535;

/// The mark of a hidden patch in the drawing order.
const HIDDEN: u32 = 1 << 31;

/// The radius in pixels below which a patch's control net is only a blur, and is not drawn.
const SMALLEST_NET: f32 = 4.0;

/// Six vertices for each of a net's 24 lines and 16 dots.
const NET_VERTICES: u32 = 6 * (24 + 16);

/// Adds what a shader needs to read a [`Surface`] and the vertices made from it.
pub(super) fn with_tables(shader: Shader) -> Shader {
    patches::with_constants(shader)
        .constant("TABLE_WIDTH", table::WIDTH)
        .constant("GROWTH", GROWTH)
        .constant("HIDDEN", HIDDEN)
        .constant("SLIDE", SLIDE)
        .constant("SMALLEST_NET", SMALLEST_NET)
        .piece(include_str!("../../../shaders/tables.wgsl"))
        .piece(include_str!("../../../shaders/vertex.wgsl"))
}

//! The small buffer in which the host instructs the compute passes, and they count their work.

use bytemuck::{Pod, Zeroable};

use crate::render::Style;

/// What the passes branch on. These are not uniforms: Mesa's software adapter compiles a shader
/// anew for each frame if it branches on those.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(in crate::render) struct Switches {
    /// A fixed rate for every edge, or 0 to follow the view.
    segments: u32,
    /// Whether a flat patch can be drawn from its corners alone.
    corners_suffice: u32,
    /// Whether the far sides of solids are left out.
    skips_backs: u32,
    shows_nets: u32,
}

impl Switches {
    /// `is_outside` says whether the eye is outside every solid.
    pub fn new(style: &Style, is_outside: bool) -> Self {
        let shows_backs = style.back_faces || style.section.is_some();
        Self {
            segments: style.segments.unwrap_or(0),
            corners_suffice: (!style.shading.has_scale()).into(),
            skips_backs: (is_outside && !shows_backs && style.segments.is_none()).into(),
            shows_nets: style.control_net.into(),
        }
    }

    pub fn skips_backs(self) -> bool {
        self.skips_backs != 0
    }
}

/// What planning counted.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(in crate::render) struct Tally {
    switches: Switches,
    /// By how much the tolerance was raised to fit the budget.
    pub coarsening: f32,
    attempt: u32,
    is_settled: u32,
    overflowed: u32,
    pub patches: u32,
    vertices: u32,
    pub indices: u32,
    jobs: u32,
    rows: u32,
    job_count: u32,
    row_count: u32,
}

impl Tally {
    /// As a frame starts.
    pub(super) fn new(switches: Switches) -> Self {
        Self { switches, coarsening: 1.0, ..Self::zeroed() }
    }
}

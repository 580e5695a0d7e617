//! The WGSL library that evaluates patches, which every shader that does so shares.

use super::Shader;
use crate::surface::{BasisKind, Flag};

impl Shader {
    /// Adds `shaders/basis.wgsl`, and the code of each kind of patch under its name in capitals.
    pub fn with_bases(self) -> Self {
        BasisKind::all()
            .fold(self, |shader, kind| shader.constant(&kind.name().to_uppercase(), kind as u32))
            .piece(include_str!("../../shaders/basis.wgsl"))
    }

    /// Adds `shaders/blend.wgsl` to a shader that has the bases and defines `blend_texel`.
    /// `has_edges` says whether any blend that it will meet [has them](crate::surface::Blend::has_edges).
    pub fn with_blends(self, has_edges: bool) -> Self {
        Flag::NAMED
            .into_iter()
            .fold(self, |shader, (name, flag)| shader.constant(name, flag as u32))
            .constant("BLENDS_HAVE_EDGES", has_edges)
            .piece(include_str!("../../shaders/blend.wgsl"))
    }
}

//! The source of each render program.

use super::program::{Program, Setting};
use crate::gpu::Shader;
use crate::render::detail::with_tables;
use crate::render::paint::HAS_TILE;
use crate::render::style::{Colors, Quality};
use crate::render::{Shading, palette, view};

impl Program {
    pub(super) fn shader(self, Setting { quality, is_cut }: Setting) -> Shader {
        let colors = match self {
            Self::Surface { colors, .. } | Self::Scan { colors, .. } => colors,
            _ => Colors::None,
        };
        let lit = |label| {
            view::shader(label)
                .constant("COLOURED", colors != Colors::None)
                .constant("SAMPLED", colors == Colors::Sampled)
                .constant("CUT", is_cut)
                .constant("CUT_LINE", palette::unit(palette::CUT_LINE))
                .constant("INNER_WALL", palette::unit(palette::INNER_WALL))
                .piece(include_str!("../../../shaders/draw/light.wgsl"))
        };
        let strokes = || lit("strokes").piece(include_str!("../../../shaders/draw/stroke.wgsl"));
        match self {
            Self::Surface { shading, wireframe, seams, .. } => {
                surface(lit("surface"), shading, wireframe, seams)
            }
            Self::BackFaces | Self::PickSurface => {
                surface(lit("surface"), Shading::Smooth, false, false)
            }
            Self::Scan { is_cloud, is_overlay, wireframe, .. } => {
                scan(lit("scan"), is_cloud, is_overlay, wireframe)
            }
            Self::PickScan { is_cloud } => scan(lit("scan"), is_cloud, false, false),
            Self::Strokes => strokes(),
            Self::Nets => with_tables(strokes())
                .constant("NET_LINE", palette::unit(palette::NET_LINE))
                .constant("NET_POINT", palette::unit(palette::NET_POINT))
                .piece(include_str!("../../../shaders/draw/net.wgsl")),
            Self::Relief { is_cloud } => view::shader("relief")
                .constant("CLOUD", is_cloud)
                .piece(match quality {
                    Quality::Full => "alias Depths = texture_depth_multisampled_2d;",
                    Quality::Draft => "alias Depths = texture_depth_2d;",
                })
                .piece(include_str!("../../../shaders/draw/relief.wgsl")),
        }
    }
}

fn surface(lit: Shader, shading: Shading, wireframe: bool, seams: bool) -> Shader {
    with_tables(lit)
        .constant("ZEBRA", shading == Shading::Zebra)
        .constant("NORMALS", shading == Shading::Normals)
        .constant("PATCHES", shading == Shading::Patches)
        .constant("HAS_SCALE", shading.has_scale())
        .constant("WIREFRAME", wireframe)
        .constant("SEAMS", seams)
        .constant("STOPS", palette::STOPS as u32)
        .constant("SCALE", palette::scale(shading).map(palette::unit))
        .constant("SEAM_COLOURS", palette::SEAMS.map(palette::unit))
        .constant("BACK_FACE", palette::unit(palette::BACK_FACE))
        .constant("HAS_TILE", HAS_TILE)
        .piece(include_str!("../../../shaders/draw/paint.wgsl"))
        .piece(include_str!("../../../shaders/draw/surface.wgsl"))
}

fn scan(lit: Shader, is_cloud: bool, is_overlay: bool, wireframe: bool) -> Shader {
    lit.constant("CLOUD", is_cloud)
        .constant("OVERLAY", is_overlay)
        .constant("WIREFRAME", wireframe)
        .constant("OVERLAY_COLOUR", palette::unit(palette::OVERLAY))
        .piece(include_str!("../../../shaders/draw/scan.wgsl"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::draw::program::Faces;

    #[test]
    fn every_render_shader_is_valid() {
        for (on, colors) in [(false, Colors::None), (true, Colors::Sampled), (false, Colors::Flat)]
        {
            let surface = |shading| Program::Surface {
                shading,
                wireframe: on,
                seams: on,
                faces: Faces::Both,
                colors,
            };
            let others = [
                Program::Scan { is_cloud: on, is_overlay: on, wireframe: !on, colors },
                Program::Scan { is_cloud: false, is_overlay: false, wireframe: false, colors },
                Program::PickScan { is_cloud: on },
                Program::Relief { is_cloud: on },
                Program::BackFaces,
                Program::PickSurface,
                Program::Strokes,
                Program::Nets,
            ];
            let quality = if on { Quality::Draft } else { Quality::Full };
            for program in Shading::ALL.map(surface).into_iter().chain(others) {
                let module = program.shader(Setting { quality, is_cut: on }).assert_valid();
                let (wanted, _) = program.vertex_stage();
                assert!(module.entry_points.iter().any(|entry| entry.name == wanted));
            }
        }
    }
}

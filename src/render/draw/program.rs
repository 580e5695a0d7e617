//! Every render pipeline, described by a small key and compiled when first used.

use wgpu::VertexStepMode::{Instance, Vertex};
use wgpu::{BlendState, Face, VertexAttribute, VertexBufferLayout, vertex_attr_array};

use super::target::{COLOR, DEPTH, IDENTITY};
use crate::gpu::{Gpu, Shader};
use crate::render::Shading;
use crate::render::detail::{VERTEX_SIZE, with_tables};
use crate::render::scene::curves::Stroke;
use crate::render::scene::model::HAS_TILE;
use crate::render::view::style::{Colors, Quality};
use crate::render::view::{palette, uniforms};

/// Options are compiled in, since a software adapter runs both sides of every branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Program {
    Surface { shading: Shading, wireframe: bool, seams: bool, faces: Faces, colors: Colors },
    BackFaces,
    PickSurface,
    Scan { is_cloud: bool, is_overlay: bool, wireframe: bool, colors: Colors },
    PickScan { is_cloud: bool },
    Strokes,
    Nets,
    Relief { is_cloud: bool },
}

/// Which triangles of a surface are shaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Faces {
    Both,
    Fronts,
    /// The fronts, which must hide the backs that [`Program::BackFaces`] then marks.
    FrontsBeforeBacks,
}

/// What a frame sets for all of its programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Setting {
    pub quality: Quality,
    /// Whether there is a section.
    pub is_cut: bool,
}

const SURFACE_VERTEX: [VertexAttribute; 2] = vertex_attr_array![0 => Uint32x4, 1 => Uint32x4];
const POSITION: [VertexAttribute; 1] = vertex_attr_array![0 => Float32x3];
const LOOK: [VertexAttribute; 1] = vertex_attr_array![1 => Uint32x3];
const STROKE: [VertexAttribute; 3] =
    vertex_attr_array![0 => Float32x4, 1 => Float32x3, 2 => Unorm8x4];
const PATCH_INDEX: [VertexAttribute; 1] = vertex_attr_array![0 => Uint32];

const MULTIPLY: BlendState = BlendState {
    color: wgpu::BlendComponent {
        src_factor: wgpu::BlendFactor::Zero,
        dst_factor: wgpu::BlendFactor::Src,
        operation: wgpu::BlendOperation::Add,
    },
    alpha: wgpu::BlendComponent {
        src_factor: wgpu::BlendFactor::Zero,
        dst_factor: wgpu::BlendFactor::One,
        operation: wgpu::BlendOperation::Add,
    },
};

impl Program {
    pub fn compile(
        self,
        gpu: &Gpu,
        layout: &wgpu::PipelineLayout,
        setting: Setting,
    ) -> wgpu::RenderPipeline {
        let module = &self.shader(setting).compile(gpu);
        let (vertex, buffer) = self.vertex_stage();
        let looks = buffer.clone().filter(|_| self.takes_looks());
        let looks = looks.map(|positions| VertexBufferLayout { attributes: &LOOK, ..positions });
        let buffers: Vec<_> = buffer.into_iter().chain(looks).map(Some).collect();
        let is_pick = matches!(self, Self::PickSurface | Self::PickScan { .. });
        let is_retouch = matches!(self, Self::Relief { .. });
        let (format, fragment) = match self {
            _ if is_pick => (IDENTITY, "identify"),
            Self::BackFaces => (COLOR, "mark"),
            _ if self.takes_looks() => (COLOR, "shade_coloured"),
            _ => (COLOR, "shade"),
        };
        let blend = self.blend();
        gpu.device().create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(vertex),
            layout: Some(layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(vertex),
                compilation_options: Default::default(),
                buffers: &buffers,
            },
            primitive: wgpu::PrimitiveState { cull_mode: self.culled(), ..Default::default() },
            depth_stencil: (!is_retouch).then(|| wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(blend.is_none()),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: Default::default(),
                bias: wgpu::DepthBiasState { slope_scale: self.slope_bias(), ..Default::default() },
            }),
            multisample: wgpu::MultisampleState {
                count: if is_pick || is_retouch { 1 } else { setting.quality.samples() },
                ..Default::default()
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(fragment),
                compilation_options: Default::default(),
                targets: &[Some(wgpu::ColorTargetState { blend, ..format.into() })],
            }),
            multiview_mask: None,
            cache: None,
        })
    }

    /// Whether it draws a scan in its own colours, which are in a second buffer like the first.
    pub fn takes_looks(self) -> bool {
        matches!(self, Self::Scan { colors: Colors::Flat | Colors::Sampled, .. })
    }

    /// The entry point, and what it takes from the first vertex buffer.
    pub fn vertex_stage(self) -> (&'static str, Option<VertexBufferLayout<'static>>) {
        let buffer = |array_stride, step_mode, attributes| {
            Some(VertexBufferLayout { array_stride, step_mode, attributes })
        };
        let either = |plain, coloured| if self.takes_looks() { coloured } else { plain };
        match self {
            Self::Surface { wireframe: true, .. } => ("wired", None),
            Self::Surface { .. } | Self::PickSurface => {
                ("indexed", buffer(VERTEX_SIZE, Vertex, &SURFACE_VERTEX[..]))
            }
            Self::BackFaces => ("set_back", buffer(VERTEX_SIZE, Vertex, &SURFACE_VERTEX[..1])),
            Self::Scan { is_cloud: true, .. } => {
                (either("disc", "coloured_disc"), buffer(12, Instance, &POSITION))
            }
            Self::Scan { wireframe: true, .. } => (either("wired", "coloured_wired"), None),
            Self::Scan { .. } => (either("facet", "coloured_facet"), buffer(12, Vertex, &POSITION)),
            Self::PickScan { is_cloud: true } => ("numbered_disc", buffer(12, Instance, &POSITION)),
            Self::PickScan { .. } => ("numbered_facet", buffer(12, Vertex, &POSITION)),
            Self::Strokes => ("listed", buffer(size_of::<Stroke>() as u64, Instance, &STROKE)),
            Self::Nets => ("net", buffer(4, Instance, &PATCH_INDEX)),
            Self::Relief { .. } => ("cover", None),
        }
    }

    fn blend(self) -> Option<BlendState> {
        match self {
            Self::Scan { is_overlay: true, .. } | Self::Strokes | Self::Nets => {
                Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING)
            }
            Self::Relief { .. } => Some(MULTIPLY),
            _ => None,
        }
    }

    fn culled(self) -> Option<Face> {
        match self {
            Self::Surface { faces: Faces::Fronts | Faces::FrontsBeforeBacks, .. } => {
                Some(Face::Back)
            }
            Self::BackFaces => Some(Face::Front),
            _ => None,
        }
    }

    /// An adapter may take a sample's depth from elsewhere in its pixel, which on a triangle seen
    /// edge on is any distance away. So where fronts must hide backs, each allows a pixel's slope.
    fn slope_bias(self) -> f32 {
        match self {
            Self::Surface { faces: Faces::FrontsBeforeBacks, .. } => 1.0,
            Self::BackFaces => -1.0,
            _ => 0.0,
        }
    }
}

impl Program {
    pub(super) fn shader(self, Setting { quality, is_cut }: Setting) -> Shader {
        let colors = match self {
            Self::Surface { colors, .. } | Self::Scan { colors, .. } => colors,
            _ => Colors::None,
        };
        let lit = |label| {
            uniforms::shader(label)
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
            Self::Relief { is_cloud } => uniforms::shader("relief")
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

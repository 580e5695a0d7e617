//! Every render pipeline, described by a small key and compiled when first used.

use wgpu::VertexStepMode::{Instance, Vertex};
use wgpu::{BlendState, Face, VertexAttribute, VertexBufferLayout, vertex_attr_array};

use super::target::{COLOR, DEPTH, IDENTITY, Quality};
use crate::gpu::{Gpu, Shader};
use crate::render::curves::Stroke;
use crate::render::detail::{VERTEX_SIZE, with_tables};
use crate::render::{Shading, palette, view};

/// What a pick writes for patch 0. One less is a scan, and 0 is nothing.
pub(in crate::render) const FIRST_PATCH: u32 = 2;

/// Options are compiled in, since a software adapter runs both sides of every branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Program {
    Surface { shading: Shading, wireframe: bool, seams: bool, fronts_only: bool },
    BackFaces,
    PickSurface,
    Scan { is_cloud: bool, is_overlay: bool, wireframe: bool },
    PickScan { is_cloud: bool },
    Strokes,
    Nets,
    Relief { is_cloud: bool },
}

const SURFACE_VERTEX: [VertexAttribute; 2] = vertex_attr_array![0 => Float32x4, 1 => Uint32x4];
const POSITION: [VertexAttribute; 1] = vertex_attr_array![0 => Float32x3];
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
        quality: Quality,
    ) -> wgpu::RenderPipeline {
        let module = &self.shader(quality).compile(gpu);
        let (vertex, buffer) = self.vertex_stage();
        let is_pick = matches!(self, Self::PickSurface | Self::PickScan { .. });
        let is_retouch = matches!(self, Self::Relief { .. });
        let (format, fragment) = match self {
            _ if is_pick => (IDENTITY, "identify"),
            Self::BackFaces => (COLOR, "mark"),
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
                buffers: &[buffer],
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
                count: if is_pick || is_retouch { 1 } else { quality.samples() },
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

    /// The entry point, and what it takes from a vertex buffer.
    fn vertex_stage(self) -> (&'static str, Option<VertexBufferLayout<'static>>) {
        let buffer = |array_stride, step_mode, attributes| {
            Some(VertexBufferLayout { array_stride, step_mode, attributes })
        };
        match self {
            Self::Surface { wireframe: true, .. } => ("wired", None),
            Self::Surface { .. } | Self::PickSurface => {
                ("indexed", buffer(VERTEX_SIZE, Vertex, &SURFACE_VERTEX[..]))
            }
            Self::BackFaces => ("set_back", buffer(VERTEX_SIZE, Vertex, &SURFACE_VERTEX[..1])),
            Self::Scan { is_cloud: true, .. } | Self::PickScan { is_cloud: true } => {
                ("disc", buffer(12, Instance, &POSITION))
            }
            Self::Scan { wireframe: true, .. } => ("wired", None),
            Self::Scan { .. } | Self::PickScan { .. } => ("facet", buffer(12, Vertex, &POSITION)),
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
            Self::Surface { fronts_only: true, .. } => Some(Face::Back),
            Self::BackFaces => Some(Face::Front),
            _ => None,
        }
    }

    /// An adapter may take a sample's depth from elsewhere in its pixel, which on a triangle seen
    /// edge on is any distance away. So where fronts must hide backs, each allows a pixel's slope.
    fn slope_bias(self) -> f32 {
        match self.culled() {
            Some(Face::Back) => 1.0,
            Some(Face::Front) => -1.0,
            None => 0.0,
        }
    }

    fn shader(self, quality: Quality) -> Shader {
        match self {
            Self::Surface { shading, wireframe, seams, .. } => {
                surface_shader(shading, wireframe, seams)
            }
            Self::BackFaces | Self::PickSurface => surface_shader(Shading::Smooth, false, false),
            Self::Scan { is_cloud, is_overlay, wireframe } => {
                scan_shader(is_cloud, is_overlay, wireframe)
            }
            Self::PickScan { is_cloud } => scan_shader(is_cloud, false, false),
            Self::Strokes => stroke_shader(),
            Self::Nets => with_tables(stroke_shader())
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

fn lit_shader(label: &'static str) -> Shader {
    view::shader(label)
        .constant("FIRST_PATCH", FIRST_PATCH)
        .piece(include_str!("../../../shaders/draw/light.wgsl"))
}

fn surface_shader(shading: Shading, wireframe: bool, seams: bool) -> Shader {
    with_tables(lit_shader("surface"))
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
        .piece(include_str!("../../../shaders/draw/surface.wgsl"))
}

fn scan_shader(is_cloud: bool, is_overlay: bool, wireframe: bool) -> Shader {
    lit_shader("scan")
        .constant("CLOUD", is_cloud)
        .constant("OVERLAY", is_overlay)
        .constant("WIREFRAME", wireframe)
        .constant("OVERLAY_COLOUR", palette::unit(palette::OVERLAY))
        .piece(include_str!("../../../shaders/draw/scan.wgsl"))
}

fn stroke_shader() -> Shader {
    lit_shader("strokes").piece(include_str!("../../../shaders/draw/stroke.wgsl"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_render_shader_is_valid() {
        let mut programs =
            vec![Program::BackFaces, Program::PickSurface, Program::Strokes, Program::Nets];
        for on in [false, true] {
            let surface =
                |shading| Program::Surface { shading, wireframe: on, seams: on, fronts_only: on };
            programs.extend(Shading::ALL.map(surface));
            programs.push(Program::Scan { is_cloud: on, is_overlay: on, wireframe: !on });
            programs.extend([Program::PickScan { is_cloud: on }, Program::Relief { is_cloud: on }]);
        }
        Program::Relief { is_cloud: false }.shader(Quality::Draft).assert_valid();
        for program in programs {
            let entry_points = program.shader(Quality::Full).assert_valid().entry_points;
            assert!(entry_points.iter().any(|entry| entry.name == program.vertex_stage().0));
        }
    }
}

//! The draw calls of a frame.

use rustc_hash::FxHashMap;
use wgpu::{BindGroup, BindGroupLayout, RenderPass, ShaderStages};

use super::program::Program;
use super::{Quality, Target};
use crate::gpu::Gpu;
use crate::render::bindings::{self, Layouts};
use crate::render::curves::Piece;
use crate::render::detail::{Launch, Output};
use crate::render::scan::ScanLayer;
use crate::render::view::Uniforms;
use crate::render::{Scene, Shading, Style};

/// What the passes of a frame read.
pub(in crate::render) struct Frame<'a> {
    pub scene: &'a Scene,
    pub style: &'a Style,
    pub quality: Quality,
    pub uniforms: &'a Uniforms,
    /// The same on the GPU.
    pub view: &'a BindGroup,
    /// The model's, if there is one.
    pub tables: Option<&'a BindGroup>,
}

/// What a finished picture is darkened for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::render) enum Relief {
    Hollows,
    Cloud,
}

impl Frame<'_> {
    /// `None` if it is not asked for, or the colours are to be read as values.
    pub fn relief(&self) -> Option<Relief> {
        let is_lit = match (self.tables, &self.scene.scan) {
            (Some(_), _) => matches!(self.style.shading, Shading::Smooth | Shading::Patches),
            (None, Some(scan)) if scan.is_cloud => return Some(Relief::Cloud),
            (None, scan) => scan.is_some(),
        };
        (is_lit && self.style.occlusion && !self.style.back_faces).then_some(Relief::Hollows)
    }
}

pub(in crate::render) struct Painter {
    gpu: Gpu,
    layouts: Layouts,
    /// What the compute passes wrote.
    output: Output,
    /// Vertices and indices, for a vertex shader to read.
    mesh: BindGroupLayout,
    /// One for each [`Quality`].
    depths: [BindGroupLayout; 2],
    pipelines: FxHashMap<(Program, Quality), wgpu::RenderPipeline>,
}

impl Painter {
    pub fn new(gpu: &Gpu, layouts: &Layouts, output: &Output) -> Self {
        let depths = |quality: Quality| {
            let depths = bindings::texture(wgpu::TextureSampleType::Depth, quality.samples() > 1);
            bindings::layout(gpu, ShaderStages::FRAGMENT, depths, 1)
        };
        Self {
            gpu: gpu.clone(),
            layouts: layouts.clone(),
            output: output.clone(),
            mesh: bindings::layout(gpu, ShaderStages::VERTEX, bindings::storage(true), 2),
            depths: [Quality::Full, Quality::Draft].map(depths),
            pipelines: FxHashMap::default(),
        }
    }

    /// The batch of the model that was last tessellated.
    pub fn surface(&mut self, pass: &mut RenderPass, frame: &Frame) {
        let Style { shading, wireframe, seams, back_faces, .. } = *frame.style;
        self.triangles(
            pass,
            frame,
            Program::Surface { shading, wireframe, seams, fronts_only: back_faces },
        );
        if back_faces {
            self.triangles(pass, frame, Program::BackFaces);
        }
    }

    /// The control nets of the same batch.
    pub fn nets(&mut self, pass: &mut RenderPass, frame: &Frame) {
        if frame.style.control_net && frame.tables.is_some() {
            self.start(pass, frame, Program::Nets);
            pass.set_vertex_buffer(0, self.output.nets.slice(..));
            pass.draw_indirect(&self.output.launches, Launch::Nets as u64);
        }
    }

    pub fn scan(&mut self, pass: &mut RenderPass, frame: &Frame) {
        let is_overlay = frame.tables.is_some();
        if let Some(scan) = frame.scene.scan.as_ref().filter(|_| frame.style.overlay || !is_overlay)
        {
            let wireframe = frame.style.wireframe && !is_overlay && !scan.is_cloud;
            self.start(
                pass,
                frame,
                Program::Scan { is_cloud: scan.is_cloud, is_overlay, wireframe },
            );
            self.scan_pieces(pass, frame, scan, wireframe);
        }
    }

    pub fn curves(&mut self, pass: &mut RenderPass, frame: &Frame) {
        let layer = &frame.scene.curves;
        let polygons: &[Piece] = if frame.style.control_net { &layer.polygons } else { &[] };
        for (buffer, count) in layer.curves.iter().chain(polygons) {
            self.start(pass, frame, Program::Strokes);
            pass.set_vertex_buffer(0, buffer.slice(..));
            pass.draw(0..6, 0..*count);
        }
    }

    /// Darkens the resolved picture from the depths in `target`.
    pub fn relief(
        &mut self,
        pass: &mut RenderPass,
        frame: &Frame,
        relief: Relief,
        target: &Target,
    ) {
        self.start(pass, frame, Program::Relief { is_cloud: relief == Relief::Cloud });
        let layout = &self.depths[frame.quality as usize];
        pass.set_bind_group(1, &bindings::bind_textures(&self.gpu, layout, &[&target.depth]), &[]);
        pass.draw(0..3, 0..1);
    }

    /// What is solid, by identity: the model, or else the scan.
    pub fn identities(&mut self, pass: &mut RenderPass, frame: &Frame) {
        self.triangles(pass, frame, Program::PickSurface);
        if let (None, Some(scan)) = (frame.tables, &frame.scene.scan) {
            self.start(pass, frame, Program::PickScan { is_cloud: scan.is_cloud });
            self.scan_pieces(pass, frame, scan, false);
        }
    }

    fn triangles(&mut self, pass: &mut RenderPass, frame: &Frame, program: Program) {
        if frame.tables.is_none() {
            return;
        }
        self.start(pass, frame, program);
        let Output { vertices, indices, launches, .. } = &self.output;
        if let Program::Surface { wireframe: true, .. } = program {
            pass.set_bind_group(2, &self.gpu.bind(&self.mesh, &[(0, vertices), (1, indices)]), &[]);
            pass.draw_indirect(launches, Launch::Wireframe as u64);
        } else {
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed_indirect(launches, Launch::Surface as u64);
        }
    }

    fn scan_pieces(&self, pass: &mut RenderPass, frame: &Frame, scan: &ScanLayer, is_wired: bool) {
        let pieces = &scan.level(frame.uniforms, frame.quality).pieces;
        for piece in pieces.iter().filter(|piece| frame.uniforms.sees(piece.sphere)) {
            pass.set_vertex_buffer(0, piece.vertices.slice(..));
            match &piece.indices {
                None => pass.draw(0..3, 0..piece.count),
                Some(indices) if is_wired => {
                    let mesh = self.gpu.bind(&self.mesh, &[(0, &piece.vertices), (1, indices)]);
                    pass.set_bind_group(1, &mesh, &[]);
                    pass.draw(0..3 * piece.count, 0..1);
                }
                Some(indices) => {
                    pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                    pass.draw_indexed(0..3 * piece.count, 0, 0..1);
                }
            }
        }
    }

    fn start(&mut self, pass: &mut RenderPass, frame: &Frame, program: Program) {
        let (Layouts { view, tables }, quality) = (&self.layouts, frame.quality);
        pass.set_pipeline(self.pipelines.entry((program, quality)).or_insert_with(|| {
            let groups: &[_] = match program {
                Program::Surface { wireframe: true, .. } => &[view, tables, &self.mesh],
                Program::Surface { .. } | Program::Nets => &[view, tables],
                Program::Scan { wireframe: true, .. } => &[view, &self.mesh],
                Program::Relief { .. } => &[view, &self.depths[quality as usize]],
                _ => &[view],
            };
            program.compile(&self.gpu, &bindings::pipeline_layout(&self.gpu, groups), quality)
        }));
        pass.set_bind_group(0, frame.view, &[]);
        pass.set_bind_group(1, frame.tables, &[]);
    }
}

//! The draw calls of a frame.

use rustc_hash::FxHashMap;
use wgpu::{BindGroup, BindGroupLayout, RenderPass, ShaderStages};

use super::Target;
use super::program::Program;
use crate::gpu::Gpu;
use crate::render::bindings::{self, Layouts};
use crate::render::detail::{Launch, Passes};
use crate::render::layers::{Piece, ScanLayer};
use crate::render::{Scene, Shading, Style};

/// What the draw calls read.
pub(in crate::render) struct Frame<'a> {
    pub scene: &'a Scene,
    pub style: &'a Style,
    pub passes: &'a Passes,
    pub view: &'a BindGroup,
    /// The model's, if there is one.
    pub tables: Option<&'a BindGroup>,
}

pub(in crate::render) struct Painter {
    gpu: Gpu,
    layouts: Layouts,
    /// The compute passes' vertices and indices, for a vertex shader to read.
    mesh: (BindGroupLayout, BindGroup),
    depths: BindGroupLayout,
    pipelines: FxHashMap<Program, wgpu::RenderPipeline>,
}

impl Painter {
    pub fn new(gpu: &Gpu, layouts: &Layouts, passes: &Passes) -> Self {
        let mesh = bindings::layout(gpu, ShaderStages::VERTEX, bindings::storage(true), 2);
        let mesh_group = gpu.bind(&mesh, &[(0, &passes.vertices), (1, &passes.indices)]);
        let depths = bindings::texture(wgpu::TextureSampleType::Depth, true);
        Self {
            gpu: gpu.clone(),
            layouts: layouts.clone(),
            mesh: (mesh, mesh_group),
            depths: bindings::layout(gpu, ShaderStages::FRAGMENT, depths, 1),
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
            pass.set_vertex_buffer(0, frame.passes.nets.slice(..));
            pass.draw_indirect(&frame.passes.launches, Launch::Nets as u64);
        }
    }

    pub fn scan(&mut self, pass: &mut RenderPass, frame: &Frame) {
        let is_overlay = frame.tables.is_some();
        if let Some(scan) = frame.scene.scan.as_ref().filter(|_| frame.style.overlay || !is_overlay)
        {
            let wireframe = frame.style.wireframe && !is_overlay;
            self.start(
                pass,
                frame,
                Program::Scan { is_cloud: scan.is_cloud, is_overlay, wireframe },
            );
            draw_scan(pass, scan);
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

    /// Darkens the resolved picture, unless its colours are to be read as values.
    pub fn relief(&mut self, encoder: &mut wgpu::CommandEncoder, frame: &Frame, target: &Target) {
        let (is_cloud, is_lit) = match (frame.tables, &frame.scene.scan) {
            (Some(_), _) => {
                (false, matches!(frame.style.shading, Shading::Smooth | Shading::Patches))
            }
            (None, Some(scan)) => (scan.is_cloud, true),
            (None, None) => return,
        };
        if is_cloud || (is_lit && frame.style.occlusion && !frame.style.back_faces) {
            let pass = &mut target.retouch(encoder);
            self.start(pass, frame, Program::Relief { is_cloud });
            pass.set_bind_group(
                1,
                &bindings::bind_textures(&self.gpu, &self.depths, &[&target.depth]),
                &[],
            );
            pass.draw(0..3, 0..1);
        }
    }

    /// What is solid, by identity: the model, or else the scan.
    pub fn identities(&mut self, pass: &mut RenderPass, frame: &Frame) {
        self.triangles(pass, frame, Program::PickSurface);
        if let (None, Some(scan)) = (frame.tables, &frame.scene.scan) {
            self.start(pass, frame, Program::PickScan { is_cloud: scan.is_cloud });
            draw_scan(pass, scan);
        }
    }

    fn triangles(&mut self, pass: &mut RenderPass, frame: &Frame, program: Program) {
        if frame.tables.is_none() {
            return;
        }
        let Passes { vertices, indices, launches, .. } = frame.passes;
        self.start(pass, frame, program);
        if let Program::Surface { wireframe: true, .. } = program {
            pass.set_bind_group(2, &self.mesh.1, &[]);
            pass.draw_indirect(launches, Launch::Wireframe as u64);
        } else {
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed_indirect(launches, Launch::Surface as u64);
        }
    }

    fn start(&mut self, pass: &mut RenderPass, frame: &Frame, program: Program) {
        let Layouts { view, tables } = &self.layouts;
        pass.set_pipeline(self.pipelines.entry(program).or_insert_with(|| {
            let groups: &[_] = match program {
                Program::Surface { wireframe: true, .. } => &[view, tables, &self.mesh.0],
                Program::Surface { .. } | Program::Nets => &[view, tables],
                Program::Relief { .. } => &[view, &self.depths],
                _ => &[view],
            };
            program.compile(&self.gpu, &bindings::pipeline_layout(&self.gpu, groups))
        }));
        pass.set_bind_group(0, frame.view, &[]);
        pass.set_bind_group(1, frame.tables, &[]);
    }
}

fn draw_scan(pass: &mut RenderPass, scan: &ScanLayer) {
    for (buffer, count) in &scan.pieces {
        pass.set_vertex_buffer(0, buffer.slice(..));
        if scan.is_cloud { pass.draw(0..3, 0..*count) } else { pass.draw(0..*count, 0..1) }
    }
}

//! The draw calls of a frame.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use wgpu::{BindGroup, BindGroupLayout, Buffer, RenderPass, ShaderStages};

use super::Target;
use super::program::{Faces, Program, Setting};
use crate::gpu::Gpu;
use crate::render::bindings::{self, Layouts};
use crate::render::detail::{Launch, Output, Switches};
use crate::render::scene::curves::Piece;
use crate::render::scene::image::Image;
use crate::render::scene::parts::Hidden;
use crate::render::scene::scan::{self, ScanLayer};
use crate::render::view::style::{Colors, Quality};
use crate::render::view::uniforms::Uniforms;
use crate::render::{Scene, Shading, Style};

/// What the passes of a frame read.
pub(crate) struct DrawInputs<'a> {
    pub scene: &'a Scene,
    pub style: &'a Style,
    pub quality: Quality,
    pub uniforms: Uniforms,
    /// The model's, if there is one.
    pub tables: Option<BindGroup>,
    pub switches: Switches,
}

/// What a finished picture is darkened for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relief {
    Hollows,
    Cloud,
}

impl DrawInputs<'_> {
    /// Whether the patches to draw are the last of the model's, or there are none.
    pub fn is_last_batch(&self) -> bool {
        self.uniforms.end_slot == self.scene.patch_count()
    }

    pub fn colors(&self) -> Colors {
        self.scene.colors(self.style)
    }

    /// `None` if it is not asked for, or the colours are values or have their own shadows.
    pub fn relief(&self) -> Option<Relief> {
        let is_lit = match (&self.tables, &self.scene.scan) {
            (Some(_), _) => matches!(self.style.shading, Shading::Smooth | Shading::Patches),
            (None, Some(scan)) if scan.is_cloud => return Some(Relief::Cloud),
            (None, scan) => scan.is_some(),
        };
        let is_lit = is_lit && self.colors() != Colors::Sampled;
        (is_lit && self.style.occlusion && !self.style.back_faces).then_some(Relief::Hollows)
    }
}

pub(crate) struct Painter {
    gpu: Gpu,
    layouts: Layouts,
    /// The uniforms.
    pub view: BindGroup,
    /// What the compute passes wrote.
    output: Output,
    /// Vertices, indices and a scan's looks, for a vertex shader to read.
    mesh: BindGroupLayout,
    image: BindGroupLayout,
    /// Bound where there is no image.
    white: BindGroup,
    /// One for each [`Quality`].
    depths: [BindGroupLayout; 2],
    pipelines: Mutex<FxHashMap<(Program, Setting), wgpu::RenderPipeline>>,
}

impl Painter {
    pub fn new(gpu: &Gpu, layouts: &Layouts, view: BindGroup, output: &Output) -> Self {
        let depths = |quality: Quality| {
            let depths = bindings::texture(wgpu::TextureSampleType::Depth, quality.samples() > 1);
            bindings::layout(gpu, ShaderStages::FRAGMENT, depths, 1)
        };
        let filtered = [
            bindings::texture(wgpu::TextureSampleType::Float { filterable: true }, false),
            wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
        ];
        let image = bindings::layout_of(gpu, ShaderStages::FRAGMENT, &filtered);
        Self {
            gpu: gpu.clone(),
            white: Image::white(gpu).bind(gpu, &image),
            image,
            layouts: layouts.clone(),
            view,
            output: output.clone(),
            mesh: bindings::layout(gpu, ShaderStages::VERTEX, bindings::storage(true), 3),
            depths: [Quality::Full, Quality::Draft].map(depths),
            pipelines: Mutex::default(),
        }
    }

    /// The batch of the model that was last tessellated.
    pub fn surface(&self, pass: &mut RenderPass, frame: &DrawInputs) {
        let Style { shading, wireframe, seams, back_faces, .. } = *frame.style;
        // A patch on an outline is kept whole, and its far triangles could win samples there.
        let faces = match &frame.scene.model {
            _ if back_faces => Faces::FrontsBeforeBacks,
            Some(model) if frame.switches.skips_backs() && model.surface.shows_only_fronts() => {
                Faces::Fronts
            }
            _ => Faces::Both,
        };
        let program = Program::Surface { shading, wireframe, seams, faces, colors: frame.colors() };
        self.triangles(pass, frame, program);
        if back_faces {
            self.triangles(pass, frame, Program::BackFaces);
        }
    }

    /// The control nets of the same batch.
    pub fn nets(&self, pass: &mut RenderPass, frame: &DrawInputs) {
        if frame.style.control_net && frame.tables.is_some() {
            self.start(pass, frame, Program::Nets);
            pass.set_vertex_buffer(0, self.output.nets.slice(..));
            pass.draw_indirect(&self.output.launches, Launch::Nets as u64);
        }
    }

    pub fn scan(&self, pass: &mut RenderPass, frame: &DrawInputs) {
        let is_overlay = frame.tables.is_some();
        if let Some(scan) = frame.scene.scan.as_ref().filter(|_| frame.style.overlay || !is_overlay)
        {
            let wireframe = frame.style.wireframe && !is_overlay && !scan.is_cloud;
            let colors = if is_overlay { Colors::None } else { frame.colors() };
            let program = Program::Scan { is_cloud: scan.is_cloud, is_overlay, wireframe, colors };
            self.scan_pieces(pass, frame, scan, program);
        }
    }

    pub fn curves(&self, pass: &mut RenderPass, frame: &DrawInputs) {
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
        &self,
        pass: &mut RenderPass,
        frame: &DrawInputs,
        relief: Relief,
        target: &Target,
    ) {
        self.start(pass, frame, Program::Relief { is_cloud: relief == Relief::Cloud });
        let layout = &self.depths[frame.quality as usize];
        pass.set_bind_group(1, &bindings::bind_textures(&self.gpu, layout, &[&target.depth]), &[]);
        pass.draw(0..3, 0..1);
    }

    /// What is solid, by identity: the model, or else the scan.
    pub fn identities(&self, pass: &mut RenderPass, frame: &DrawInputs) {
        self.triangles(pass, frame, Program::PickSurface);
        if let (None, Some(scan)) = (&frame.tables, &frame.scene.scan) {
            self.scan_pieces(pass, frame, scan, Program::PickScan { is_cloud: scan.is_cloud });
        }
    }

    fn triangles(&self, pass: &mut RenderPass, frame: &DrawInputs, program: Program) {
        let Some(model) = &frame.scene.model else { return };
        self.start(pass, frame, program);
        let paint = model.paint.as_ref().filter(|_| frame.colors() == Colors::Sampled);
        pass.set_bind_group(2, &self.bind(paint.and_then(|paint| paint.atlas.as_ref())), &[]);
        let Output { vertices, indices, launches, .. } = &self.output;
        if let Program::Surface { wireframe: true, .. } = program {
            pass.set_bind_group(3, &self.bind_mesh(vertices, indices, None), &[]);
            pass.draw_indirect(launches, Launch::Wireframe as u64);
        } else {
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            pass.draw_indexed_indirect(launches, Launch::Surface as u64);
        }
    }

    fn scan_pieces(
        &self,
        pass: &mut RenderPass,
        frame: &DrawInputs,
        scan: &ScanLayer,
        program: Program,
    ) {
        self.start(pass, frame, program);
        let hidden = frame.scene.hiding().scan.clone();
        let pieces = &scan.level(&frame.uniforms, frame.quality).pieces;
        for alike in pieces.chunk_by(|a, b| a.material == b.material) {
            let material = alike[0].material.filter(|_| program.takes_looks());
            pass.set_bind_group(
                1,
                &self.bind(material.and_then(|k| scan.textures[k].as_ref())),
                &[],
            );
            for piece in alike.iter().filter(|piece| frame.uniforms.sees(piece.sphere)) {
                self.scan_piece(pass, piece, &hidden, program);
            }
        }
    }

    fn scan_piece(
        &self,
        pass: &mut RenderPass,
        piece: &scan::Piece,
        hidden: &Hidden,
        program: Program,
    ) {
        let is_wired = matches!(program, Program::Scan { wireframe: true, .. });
        let looks = piece.looks.as_ref().filter(|_| program.takes_looks());
        for (slot, buffer) in (0..).zip([&piece.vertices].into_iter().chain(looks)) {
            pass.set_vertex_buffer(slot, buffer.slice(..));
        }
        match &piece.indices {
            None => return pass.draw(0..3, piece.runs[0].1.clone()),
            Some(indices) if is_wired => {
                pass.set_bind_group(2, &self.bind_mesh(&piece.vertices, indices, looks), &[]);
            }
            Some(indices) => pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32),
        }
        // Only a pick must tell parts apart.
        let is_pick = matches!(program, Program::PickScan { .. });
        let calls = piece.runs.chunk_by(|a, b| !is_pick && hidden.has(a.0) == hidden.has(b.0));
        for runs in calls.filter(|runs| !hidden.has(runs[0].0)) {
            let corners = 3 * runs[0].1.start..3 * runs[runs.len() - 1].1.end;
            let number = runs[0].0.filter(|_| is_pick).map_or(0, |part| part as u32 + 1);
            match is_wired {
                true => pass.draw(corners, 0..1),
                false => pass.draw_indexed(corners, 0, number..number + 1),
            }
        }
    }

    fn bind(&self, image: Option<&Image>) -> BindGroup {
        image.map_or_else(|| self.white.clone(), |image| image.bind(&self.gpu, &self.image))
    }

    fn bind_mesh(&self, vertices: &Buffer, indices: &Buffer, looks: Option<&Buffer>) -> BindGroup {
        self.gpu.bind(&self.mesh, &[(0, vertices), (1, indices), (2, looks.unwrap_or(vertices))])
    }

    fn start(&self, pass: &mut RenderPass, frame: &DrawInputs, program: Program) {
        let (Layouts { view, tables }, quality) = (&self.layouts, frame.quality);
        let setting = Setting { quality, is_cut: frame.style.section.is_some() };
        let mut pipelines = self.pipelines.lock().unwrap_or_else(PoisonError::into_inner);
        pass.set_pipeline(pipelines.entry((program, setting)).or_insert_with(|| {
            let groups: &[_] = match program {
                Program::Surface { wireframe: true, .. } => {
                    &[view, tables, &self.image, &self.mesh]
                }
                Program::Surface { .. } | Program::PickSurface => &[view, tables, &self.image],
                Program::Nets => &[view, tables],
                Program::Scan { wireframe: true, .. } => &[view, &self.image, &self.mesh],
                Program::Scan { .. } => &[view, &self.image],
                Program::Relief { .. } => &[view, &self.depths[quality as usize]],
                _ => &[view],
            };
            program.compile(&self.gpu, &bindings::pipeline_layout(&self.gpu, groups), setting)
        }));
        pass.set_bind_group(0, &self.view, &[]);
        pass.set_bind_group(1, frame.tables.as_ref(), &[]);
    }
}

//! A scan on the GPU, in pieces that are culled apart, with thinned copies for drafts.

mod soup;

use std::ops::Range;
use std::sync::Arc;

use glam::{Vec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use wgpu::BufferUsages as Usage;

use super::image::Image;
use super::parts::Sample;
use crate::gpu::Gpu;
use crate::mesh::Mesh;
use crate::render::view::space::{Space, z_order};
use crate::render::view::style::{Colors, Quality};
use crate::render::view::uniforms::Uniforms;
use crate::scan::{Appearance, Material};
use crate::surface::{Bounds, enclose};
use crate::{Error, Result};
use soup::{Facet, Look, Soup, texture_of};

/// The ratio of one copy's cells to the last's. Together the copies are smaller than the scan.
const GROWTH: f32 = 1.5;

/// The widest cell, in pixel errors. A vertex moves by about half a cell, mostly along the surface.
const WIDEST_CELL: f32 = 2.0;

#[derive(Clone)]
pub(crate) struct ScanLayer {
    /// The scan itself, then ever thinner copies.
    levels: Vec<Level>,
    pub is_cloud: bool,
    pub samples: Vec<Sample>,
    pub colors: Colors,
    /// The texture of each material.
    pub textures: Vec<Option<Image>>,
    pub appearance: Arc<Appearance>,
}

#[derive(Clone)]
pub(crate) struct Level {
    pub pieces: Vec<Piece>,
    /// About what it takes for a cloud's discs to meet.
    pub point_radius: f32,
    cell: f32,
}

impl ScanLayer {
    pub fn new(gpu: &Gpu, scan: &Mesh, appearance: Arc<Appearance>, space: Space) -> Self {
        let is_cloud = scan.triangles.is_empty();
        let count = if is_cloud { scan.vertices.len() } else { 3 * scan.triangles.len() };
        let sample = |k: usize| match is_cloud {
            true => (scan.vertices[k], None),
            false => (scan.corners(k / 3)[k % 3], appearance.part(k / 3)),
        };
        let samples: Vec<_> = (0..count).step_by(count.div_ceil(100_000)).map(sample).collect();
        let size = Bounds::of(samples.iter().map(|&(point, _)| point)).diagonal() / space.radius;
        let whole = Level {
            pieces: Soup::of(scan, &appearance, space).upload(gpu, &appearance),
            point_radius: (0.75 * size / (count as f64).sqrt()) as f32,
            cell: 0.0,
        };
        let mut images = FxHashMap::default();
        let image = |material: &Material| {
            let texture = material.texture.as_ref()?;
            let upload = || Image::of_texture(gpu, texture);
            Some(images.entry(Arc::as_ptr(texture)).or_insert_with(upload).clone())
        };
        let textures: Vec<_> = appearance.materials.iter().map(image).collect();
        let colors = match appearance.vertex_colours.is_empty() && images.is_empty() {
            _ if whole.pieces[0].looks.is_none() => Colors::None,
            true => Colors::Flat,
            false => Colors::Sampled,
        };
        Self { levels: vec![whole], is_cloud, samples, colors, textures, appearance }
    }

    /// Adds the copies of `scan`, which the layer was made of.
    pub fn thin(&mut self, gpu: &Gpu, scan: &Mesh, space: Space) {
        let spacing = self.levels[0].point_radius;
        let (mut soup, mut cell) = (Soup::of(scan, &self.appearance, space), spacing.max(1e-6));
        // The scene fits a unit ball.
        while soup.len() > PIECE / 4 && cell < 0.25 {
            let thinner = soup.merged(cell);
            if 3 * thinner.len() < 2 * soup.len() {
                soup = thinner;
                let (pieces, point_radius) =
                    (soup.upload(gpu, &self.appearance), spacing.max(0.75 * cell));
                self.levels.push(Level { pieces, point_radius, cell });
            }
            cell *= GROWTH;
        }
    }

    /// The scan itself or, for a draft, the thinnest copy that the view allows.
    pub fn level(&self, view: &Uniforms, quality: Quality) -> &Level {
        let whole = &self.levels[0];
        let seen = whole.pieces.iter().filter(|piece| view.sees(piece.sphere));
        let tolerance = seen.map(|piece| view.tolerance_near(piece.sphere)).fold(1.0, f32::min);
        let serves = |level: &&Level| level.cell <= WIDEST_CELL * tolerance;
        self.levels.iter().rfind(serves).filter(|_| quality == Quality::Draft).unwrap_or(whole)
    }
}

pub(crate) fn check_scan(scan: &Mesh) -> Result<()> {
    let count = scan.vertices.len();
    if count == 0 {
        return Err(Error::invalid("the scan has no points"));
    }
    if let Some(index) = scan.vertices.iter().position(|vertex| !vertex.is_finite()) {
        return Err(Error::invalid("a coordinate is not finite").at(format_args!("vertex {index}")));
    }
    match scan.triangles.iter().position(|triangle| triangle.iter().any(|&v| v as usize >= count)) {
        Some(index) => {
            Err(Error::invalid(format!("an index is out of range: there are {count} vertices"))
                .at(format_args!("triangle {index}")))
        }
        None => Ok(()),
    }
}

/// Triangles or points in a piece. Ten million make 600 draw calls.
pub(super) const PIECE: usize = 1 << 14;

#[derive(Clone)]
pub(crate) struct Piece {
    pub sphere: Vec4,
    pub vertices: wgpu::Buffer,
    /// None for a scan with no colours.
    pub looks: Option<wgpu::Buffer>,
    /// None for a cloud.
    pub indices: Option<wgpu::Buffer>,
    /// The material whose texture it has.
    pub material: Option<usize>,
    /// Its triangles or points, part by part.
    pub runs: Vec<(Option<usize>, Range<u32>)>,
}

impl Soup {
    pub(super) fn upload(&mut self, gpu: &Gpu, appearance: &Appearance) -> Vec<Piece> {
        let Some(mut facets) = self.facets.take() else {
            let mut order: Vec<u32> = (0..self.points.len() as u32).collect();
            order.par_sort_by_cached_key(|&k| z_order(self.points[k as usize]));
            let piece = |members: &[u32]| Piece {
                runs: vec![(None, 0..members.len() as u32)],
                ..self.piece(gpu, members, None)
            };
            return order.chunks(PIECE).map(piece).collect();
        };
        let material = |facet: &Facet| texture_of(appearance, facet.source as usize);
        let part = |facet: &Facet| appearance.part(facet.source as usize);
        facets.par_sort_by_cached_key(|facet| {
            let [material, part] =
                [material(facet), part(facet)].map(|k| k.map_or(0, |k| k as u32 + 1));
            [material, part, z_order(self.points[facet.corners[0] as usize])]
        });
        let piece = |facets: &[Facet]| {
            let (mut numbers, mut members, mut end) = (FxHashMap::default(), Vec::new(), 0);
            let number = |corner: u32| {
                *numbers.entry(corner).or_insert_with(|| {
                    members.push(corner);
                    members.len() as u32 - 1
                })
            };
            let indices: Vec<u32> = facets.iter().flat_map(|f| f.corners).map(number).collect();
            let run = |run: &[Facet]| {
                end += run.len() as u32;
                (part(&run[0]), end - run.len() as u32..end)
            };
            Piece {
                material: material(&facets[0]),
                runs: facets.chunk_by(|a, b| part(a) == part(b)).map(run).collect(),
                ..self.piece(gpu, &members, Some(&indices))
            }
        };
        let alike = facets.chunk_by(|a, b| material(a) == material(b));
        let pieces = alike.flat_map(|facets| facets.chunks(PIECE)).map(piece).collect();
        self.facets = Some(facets);
        pieces
    }

    /// The buffers for some of the points.
    fn piece(&self, gpu: &Gpu, members: &[u32], indices: Option<&[u32]>) -> Piece {
        let points: Vec<Vec3> = members.iter().map(|&k| self.points[k as usize]).collect();
        let looks: Option<Vec<Look>> =
            members.iter().map(|&k| self.looks.get(k as usize).copied()).collect();
        let piece = Piece {
            sphere: enclose(points.iter().map(|point| point.extend(0.0))),
            vertices: gpu.upload("scan", &points, Usage::VERTEX | Usage::STORAGE),
            looks: looks.map(|all| gpu.upload("scan", &all, Usage::VERTEX | Usage::STORAGE)),
            indices: indices.map(|all| gpu.upload("scan", all, Usage::INDEX | Usage::STORAGE)),
            material: None,
            runs: Vec::new(),
        };
        gpu.submit(|_| ());
        piece
    }
}

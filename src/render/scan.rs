//! A scan on the GPU, in pieces that are culled apart, with thinned copies for drafts.
//!
//! A copy merges the vertices in each cell of a grid (Rossignac and Borrel's vertex clustering).
//! That takes any soup of triangles or points, and moves nothing by more than a cell.

use glam::{DVec3, Vec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use wgpu::BufferUsages as Usage;

use super::draw::Quality;
use super::space::{Space, enclose, z_order};
use super::view::Uniforms;
use crate::gpu::Gpu;
use crate::mesh::Mesh;
use crate::surface::Bounds;
use crate::{Error, Result};

/// Triangles or points in a piece. Ten million make 600 draw calls.
const PIECE: usize = 1 << 14;

/// The ratio of one copy's cells to the last's. Together the copies are smaller than the scan.
const GROWTH: f32 = 1.5;

/// The widest cell, in pixel errors. A vertex moves by about half a cell, mostly along the surface.
const WIDEST_CELL: f32 = 2.0;

#[derive(Clone)]
pub(super) struct ScanLayer {
    /// The scan itself, then ever thinner copies.
    levels: Vec<Level>,
    pub is_cloud: bool,
    /// Some of its points, for framing.
    pub samples: Vec<DVec3>,
}

#[derive(Clone)]
pub(super) struct Level {
    pub pieces: Vec<Piece>,
    /// About what it takes for a cloud's discs to meet.
    pub point_radius: f32,
    cell: f32,
}

/// Triangles or points that are close together.
#[derive(Clone)]
pub(super) struct Piece {
    pub sphere: Vec4,
    pub vertices: wgpu::Buffer,
    /// None for a cloud.
    pub indices: Option<wgpu::Buffer>,
    pub count: u32,
}

impl ScanLayer {
    pub fn new(gpu: &Gpu, scan: &Mesh, space: Space) -> Self {
        let is_cloud = scan.triangles.is_empty();
        let count = if is_cloud { scan.vertices.len() } else { 3 * scan.triangles.len() };
        let point = |k: usize| {
            scan.vertices[if is_cloud { k } else { scan.triangles[k / 3][k % 3] as usize }]
        };
        let samples: Vec<_> = (0..count).step_by(count.div_ceil(100_000)).map(point).collect();
        let size = Bounds::of(samples.iter().copied()).diagonal() / space.radius;
        let whole = Level {
            pieces: Soup::of(scan, space).upload(gpu),
            point_radius: (0.75 * size / (count as f64).sqrt()) as f32,
            cell: 0.0,
        };
        Self { levels: vec![whole], is_cloud, samples }
    }

    /// Adds the copies of `scan`, which the layer was made of.
    pub fn thin(&mut self, gpu: &Gpu, scan: &Mesh, space: Space) {
        let (mut soup, spacing) = (Soup::of(scan, space), self.levels[0].point_radius);
        let mut cell = spacing.max(1e-6);
        // The scene fits a unit ball.
        while soup.len() > PIECE / 4 && cell < 0.25 {
            let thinner = soup.merged(cell);
            if 3 * thinner.len() < 2 * soup.len() {
                soup = thinner;
                let point_radius = spacing.max(0.75 * cell);
                self.levels.push(Level { pieces: soup.upload(gpu), point_radius, cell });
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

/// Points in scene space, with triangles unless they are a cloud.
struct Soup {
    points: Vec<Vec3>,
    triangles: Option<Vec<[u32; 3]>>,
}

impl Soup {
    fn of(scan: &Mesh, space: Space) -> Self {
        Self {
            points: scan.vertices.par_iter().map(|&point| space.enter(point)).collect(),
            triangles: (!scan.triangles.is_empty()).then(|| scan.triangles.clone()),
        }
    }

    fn len(&self) -> usize {
        self.triangles.as_ref().map_or(self.points.len(), Vec::len)
    }

    /// With the points of each cell replaced by their mean.
    fn merged(&self, cell: f32) -> Self {
        let (mut numbers, mut sums) = (FxHashMap::default(), Vec::new());
        let merge = |&point: &Vec3| {
            let number = *numbers.entry((point / cell).floor().as_ivec3()).or_insert_with(|| {
                sums.push(glam::DVec4::ZERO);
                sums.len() as u32 - 1
            });
            sums[number as usize] += point.extend(1.0).as_dvec4();
            number
        };
        let merged: Vec<u32> = self.points.iter().map(merge).collect();
        let triangles = self.triangles.as_ref().map(|triangles| {
            let moved = triangles.par_iter().map(|corners| corners.map(|k| merged[k as usize]));
            moved.filter(|[a, b, c]| a != b && b != c && c != a).collect()
        });
        let points = sums.iter().map(|sum| (sum.truncate() / sum.w).as_vec3()).collect();
        Self { points, triangles }
    }

    fn upload(&mut self, gpu: &Gpu) -> Vec<Piece> {
        let Some(triangles) = &mut self.triangles else {
            self.points.par_sort_by_cached_key(|&point| z_order(point));
            return self.points.chunks(PIECE).map(|points| Piece::new(gpu, points, None)).collect();
        };
        triangles.par_sort_by_cached_key(|corners| z_order(self.points[corners[0] as usize]));
        let piece = |triangles: &[[u32; 3]]| {
            let (mut numbers, mut points) = (FxHashMap::default(), Vec::new());
            let number = |&corner: &u32| {
                *numbers.entry(corner).or_insert_with(|| {
                    points.push(self.points[corner as usize]);
                    points.len() as u32 - 1
                })
            };
            let indices: Vec<u32> = triangles.as_flattened().iter().map(number).collect();
            Piece::new(gpu, &points, Some(&indices))
        };
        triangles.chunks(PIECE).map(piece).collect()
    }
}

impl Piece {
    fn new(gpu: &Gpu, points: &[Vec3], indices: Option<&[u32]>) -> Self {
        let piece = Self {
            sphere: enclose(points.iter().map(|point| point.extend(0.0))),
            vertices: gpu.upload("scan", points, Usage::VERTEX | Usage::STORAGE),
            indices: indices.map(|all| gpu.upload("scan", all, Usage::INDEX | Usage::STORAGE)),
            count: indices.map_or(points.len(), |indices| indices.len() / 3) as u32,
        };
        gpu.submit(|_| ());
        piece
    }
}

pub(super) fn check_scan(scan: &Mesh) -> Result<()> {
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

//! A scan on the GPU, in pieces that are culled apart, with thinned copies for drafts.

mod pieces;
mod soup;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::image::Image;
use super::parts::Sample;
use super::space::Space;
use super::style::{Colors, Quality};
use super::view::Uniforms;
use crate::gpu::Gpu;
use crate::mesh::Mesh;
use crate::scan::{Appearance, Material};
use crate::surface::Bounds;
use crate::{Error, Result};
use pieces::PIECE;
pub(super) use pieces::Piece;
use soup::Soup;

/// The ratio of one copy's cells to the last's. Together the copies are smaller than the scan.
const GROWTH: f32 = 1.5;

/// The widest cell, in pixel errors. A vertex moves by about half a cell, mostly along the surface.
const WIDEST_CELL: f32 = 2.0;

#[derive(Clone)]
pub(super) struct ScanLayer {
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
pub(super) struct Level {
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

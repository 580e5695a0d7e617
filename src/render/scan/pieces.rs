//! A scan's triangles or points in buffers, each of some that are close and share a texture.

use std::ops::Range;

use glam::{Vec3, Vec4};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use wgpu::BufferUsages as Usage;

use super::soup::{Facet, Look, Soup, texture_of};
use crate::gpu::Gpu;
use crate::render::space::{enclose, z_order};
use crate::scan::Appearance;

/// Triangles or points in a piece. Ten million make 600 draw calls.
pub(super) const PIECE: usize = 1 << 14;

#[derive(Clone)]
pub(in crate::render) struct Piece {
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

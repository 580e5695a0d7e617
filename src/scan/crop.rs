//! Keeping what lies in a box. A solid that the box cuts gets flat caps, and a sheet stays open.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;

use super::appearance::Appearance;
use super::pieces::{in_solids, merged};
use super::{Content, Scan, Surface};
use crate::mesh::{Plane, cap, clip};
use crate::message::Notes;
use crate::surface::Bounds;
use crate::util::disjoint::DisjointSets;
use crate::util::wording::place;
use crate::{Error, Result};

impl Scan {
    /// Points and heights go at once, which also saves work. Triangles are cut as they are traced.
    pub(crate) fn crop(&mut self, bounds: Bounds) -> Result<()> {
        let (whole, is_inside) =
            (self.bounds(), |point: DVec3| bounds.contains(Bounds::of([point])));
        match &mut self.content {
            Content::Cloud(cloud) => {
                fn retain<T>(list: &mut Vec<T>, kept: &[bool]) {
                    let mut kept = kept.iter();
                    list.retain(|_| kept.next() == Some(&true));
                }
                let kept = Vec::from_iter(cloud.points.iter().copied().map(is_inside));
                retain(&mut cloud.points, &kept);
                retain(&mut cloud.normals, &kept);
                retain(&mut Arc::make_mut(&mut self.appearance).vertex_colours, &kept);
            }
            Content::Heights(grid) => {
                let outside =
                    grid.valid_cells().zip(grid.points()).filter(|&(_, at)| !is_inside(at));
                for [x, y] in Vec::from_iter(outside.map(|(cell, _)| cell)) {
                    grid.heights[y * grid.size[0] + x] = f64::NAN;
                }
            }
            _ => self.shaping.crop = Some(bounds),
        }
        let is_left = self.positions().next().is_some();
        if is_left { Ok(()) } else { Err(nothing_left(whole)) }
    }
}

/// `whole` is the box round what was cropped.
pub(super) fn nothing_left(whole: Bounds) -> Error {
    let [from, to] = [whole.min, whole.max].map(|corner| place(corner, whole.diagonal(), 4));
    Error::invalid(format!("nothing lies in the box to crop to; the scan runs from {from} to {to}"))
}

/// What is left of `surface`, with its parts and no other colours.
pub(super) fn cropped(surface: &Surface, bounds: Bounds, notes: &mut Notes) -> Surface {
    /// Vertices this near a plane, as a share of the diagonal, would leave slivers.
    const SNAP: f64 = 1e-7;
    let mut mesh = merged(&surface.mesh);
    let snap = SNAP * Bounds::of(mesh.vertices.iter().copied()).diagonal();
    let part = |triangle| surface.appearance.part(triangle).unwrap_or(0) as u32;
    // For each triangle: its part, and whether it bounds a solid.
    let mut facts =
        Vec::from_iter(in_solids(&mesh).into_iter().enumerate().map(|(t, is)| (part(t), is)));
    for (normal, corner) in
        DVec3::AXES.into_iter().flat_map(|axis| [(axis, bounds.max), (-axis, bounds.min)])
    {
        let plane = Plane { normal, offset: normal.dot(corner) };
        if mesh.vertices.iter().all(|&vertex| plane.height(vertex) <= snap) {
            continue;
        }
        let (sources, rim) = clip(&mut mesh, plane, snap);
        facts = sources.into_iter().map(|source| facts[source]).collect();
        let solid = rim.into_iter().filter(|&(_, triangle)| facts[triangle].1);
        for (part, edges) in loops_by_part(
            &Vec::from_iter(solid.map(|(ends, t)| (ends, facts[t].0))),
            mesh.vertices.len(),
        ) {
            match cap(&mesh.vertices, &edges, plane) {
                Some(triangles) => mesh.triangles.extend(triangles),
                None => notes
                    .push("left a cut open, since the surface has a hole there, or crosses itself"),
            }
            facts.resize(mesh.triangles.len(), (part, true));
        }
    }
    let (parts, count) = (surface.appearance.parts.clone(), mesh.triangles.len());
    let part_of = facts.into_iter().map(|fact| fact.0).filter(|_| !parts.is_empty()).collect();
    Surface::new(mesh, Appearance { parts, part_of, ..Appearance::default() })
        .select(&Vec::from_iter(0..count))
}

/// Parts may touch, so each gets a cap of its own. Those that share a loop share one.
fn loops_by_part(rim: &[([u32; 2], u32)], vertex_count: usize) -> BTreeMap<u32, Vec<[u32; 2]>> {
    let parts = rim.iter().map(|edge| edge.1 as usize + 1).max().unwrap_or(0);
    let mut sets = DisjointSets::new(parts + vertex_count);
    for &(ends, part) in rim {
        ends.into_iter().for_each(|end| _ = sets.unite(part, parts as u32 + end));
    }
    let (names, mut loops) = (sets.into_names(), BTreeMap::<_, Vec<_>>::new());
    rim.iter().for_each(|&(ends, part)| loops.entry(names[part as usize]).or_default().push(ends));
    loops
}

//! One solid from any heap of triangles: whatever a ball cannot reach from outside.
//!
//! This is the morphological closing of the surface, with its cavities filled. It is found on a
//! grid, where the triangles are given some thickness so that no wall slips between the nodes.
//! That thickness is then taken off again, which puts the surface back on the triangles wherever
//! the ball touched them.

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::distance::Grid;
use super::isosurface::{Isosurface, place};
use super::relax::relax;
use super::{Defects, median};
use crate::mesh::remove_small_handles;
use crate::mesh::{Bvh, Mesh, area_vector};
use crate::message::{Notes, Setting, message};
use crate::surface::Bounds;
use crate::util::memory;
use crate::{Error, Result};

/// Cells along the diagonal. With fewer, a crease is visibly filled; more take over 300 MB.
const CELLS: (f64, f64) = (200.0, 500.0);
/// In cells, on each side of a triangle. Under a half, a wall could lie between two nodes.
const SKIN: f32 = 0.6;
/// The share of the skin that stays, so that vertices round a sharp edge do not coincide.
const SKIN_LEFT: f64 = 0.03;
/// In cells: how far a distance to the nearest marked node may be from that to the triangles.
const ROUGH_BY: f32 = 1.5;
/// In cells. Balls this much larger than asked for join the smallest into an even surface.
const SPARE: f32 = 2.0;
/// The edges round a hole of three cells by three.
const SMALLEST_HANDLE: usize = 12;
/// In cells: the ripples of a row of balls, and the knife edges where two rows meet.
const WAVELENGTH: f32 = 8.0;

pub(super) fn solid(mesh: &Mesh, radius: f64, notes: &mut Notes) -> Result<Mesh> {
    let bounds =
        Bounds::of(mesh.triangles.as_flattened().iter().map(|&v| mesh.vertices[v as usize]));
    if !bounds.diagonal().is_normal() {
        return Err(Error::invalid("the surface has no size, so it makes no solid"));
    }
    // A ball that is larger than the scan rolls over it as a plane would.
    let radius = radius.min(bounds.diagonal());
    let diagonal = (bounds.max - bounds.min + 2.0 * radius).length();
    let side = |triangle| mesh.corners(triangle)[0].distance(mesh.corners(triangle)[1]);
    let detail = median((0..mesh.triangles.len()).map(side));
    let cell = (if radius > 0.0 { detail.min(radius) } else { detail })
        .clamp(diagonal / CELLS.1, diagonal / CELLS.0);

    let ball = ((radius / cell) as f32).max(SKIN);
    let margin = f64::from(ball + SPARE) + 1.5;
    let origin = bounds.min - margin * cell;
    let size = ((bounds.max - origin) / cell + margin).to_array().map(|cells| cells as usize + 2);
    memory::check(size.iter().product(), 12)?;
    let in_cells = Mesh::new(
        mesh.vertices.iter().map(|&v| (v - origin) / cell).collect(),
        mesh.triangles.clone(),
    );
    let bvh = Bvh::new(&in_cells);
    let field = field(&in_cells, &bvh, size, ball);
    check_enclosed(&in_cells, &field, notes)?;

    let area = size[0] * size[1];
    let mut solid = Isosurface::of_layers(size, |z| field.values[z * area..][..area].to_vec())?;
    remove_small_handles(&mut solid, SMALLEST_HANDLE);
    let gap = |at: glam::Vec3A| bvh.closest(at.as_dvec3()).map_or(0.0, |hit| hit.distance as f32);
    relax(&mut solid, WAVELENGTH, |at, _| (gap(at) - SKIN).clamp(0.05, 0.5));
    solid.vertices.par_iter_mut().for_each(|vertex| *vertex = without_skin(*vertex, &bvh));
    notes
        .push(format!("made a solid, closing gaps up to {:.3} wide", 2.0 * f64::from(ball) * cell));
    Ok(place(solid, DAffine3::from_translation(origin) * DAffine3::from_scale(DVec3::splat(cell))))
}

/// About the depth of each node in the solid with its skin. All lengths are in cells.
fn field(mesh: &Mesh, bvh: &Bvh, size: [usize; 3], ball: f32) -> Grid<f32> {
    let mut distances = rough_distances(mesh, size);
    let nodes = Grid { size, values: Vec::<()>::new() };
    let exact = |at: usize| {
        let node = DVec3::from_array(nodes.node(at).map(|index| index as f64));
        bvh.closest(node).map_or(0.0, |hit| hit.distance as f32)
    };
    let is_deciding =
        |distance: f32| (ball - ROUGH_BY..ball + SPARE + ROUGH_BY).contains(&distance);
    distances
        .values
        .par_iter_mut()
        .enumerate()
        .filter(|(_, rough)| is_deciding(**rough))
        .for_each(|(at, d)| *d = exact(at));

    // Each place that the ball reaches has room for a ball as large as its distance.
    let mut field = Grid { size, values: vec![f32::INFINITY; distances.values.len()] };
    let (strides, mut front) = (field.strides(), vec![0_usize]);
    while !front.is_empty() {
        for at in std::mem::take(&mut front) {
            // A step off one side of the grid lands on the other, which is outside too.
            for next in strides.into_iter().flat_map(|by| [at.wrapping_sub(by), at + by]) {
                if let Some(&room) = distances.values.get(next).filter(|&&room| room > ball)
                    && field.values[next].is_infinite()
                {
                    field.values[next] = -room.min(ball + SPARE).powi(2);
                    front.push(next);
                }
            }
        }
    }
    field.spread();
    field.values.par_iter_mut().zip(&distances.values).enumerate().for_each(
        |(at, (value, &distance))| {
            // Near a ball's surface, the square of a tangent to it is the depth times the diameter.
            let depth = *value / (2.0 * (ball + SPARE));
            let is_near = depth < ROUGH_BY && distance < SKIN + 1.0 + ROUGH_BY;
            let in_skin = SKIN - if is_near && distance < ball { exact(at) } else { distance };
            *value = in_skin.max(depth);
        },
    );
    field
}

/// The distance from each node to the nearest of those that the triangles pass by.
fn rough_distances(mesh: &Mesh, size: [usize; 3]) -> Grid<f32> {
    let mut grid = Grid { size, values: vec![f32::INFINITY; size.iter().product()] };
    let strides = grid.strides();
    let mut pending = Vec::new();
    for triangle in 0..mesh.triangles.len() {
        pending.push(mesh.corners(triangle));
        while let Some([a, b, c]) = pending.pop() {
            let turns = [[a, b, c], [b, c, a], [c, a, b]];
            let [a, b, c] = turns.into_iter().fold(turns[0], |longest, other| {
                if other[0].distance_squared(other[1]) > longest[0].distance_squared(longest[1]) {
                    other
                } else {
                    longest
                }
            });
            if a.distance_squared(b) > 1.0 {
                pending.extend([[a, a.midpoint(b), c], [a.midpoint(b), b, c]]);
            } else {
                let node = ((a + b + c) / 3.0).round();
                grid.values
                    [(0..3).map(|axis| node[axis] as usize * strides[axis]).sum::<usize>()] = 0.0;
            }
        }
    }
    grid.spread();
    grid.values.par_iter_mut().for_each(|squared| *squared = squared.sqrt());
    grid
}

/// Where the ball has got to both sides of an open surface, the solid is only that surface's skin.
fn check_enclosed(mesh: &Mesh, field: &Grid<f32>, notes: &mut Notes) -> Result<()> {
    let strides = field.strides();
    let is_outside = |point: DVec3| {
        field.values[(0..3).map(|axis| point[axis].round() as usize * strides[axis]).sum::<usize>()]
            < 0.0
    };
    let (mut bare, mut all) = (0.0, 0.0);
    for corners in (0..mesh.triangles.len()).map(|triangle| mesh.corners(triangle)) {
        let (centre, normal) = (corners.into_iter().sum::<DVec3>() / 3.0, area_vector(corners));
        let step = 1.5 * normal.normalize_or_zero();
        all += normal.length();
        bare += if is_outside(centre + step) && is_outside(centre - step) {
            normal.length()
        } else {
            0.0
        };
    }
    let percent = 100.0 * bare / all;
    if percent >= 2.0 && Defects::of(mesh).holes > 0 {
        let cause = message![
            format!("{percent:.0}% of the surface encloses nothing, since it has an opening "),
            "wider than twice the radius of ",
            Setting::SOLID
        ];
        if percent > 50.0 {
            return Err(Error::invalid(cause));
        }
        notes.push(cause);
    }
    Ok(())
}

/// Moves a vertex of the skin onto the triangles, and leaves one that bridges a gap. Those between
/// keep their order along the way to the nearest triangle, so the surface cannot fold.
fn without_skin(vertex: DVec3, bvh: &Bvh) -> DVec3 {
    let Some(hit) = bvh.closest(vertex) else { return vertex };
    let bridging = ((hit.distance / f64::from(SKIN) - 1.3) / 2.0).clamp(0.0, 1.0);
    hit.position.lerp(vertex, (bridging * (2.0 - bridging)).max(SKIN_LEFT))
}

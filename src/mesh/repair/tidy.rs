//! Removes specks and fills pinholes: what a scanner leaves, and nobody means.

use glam::DVec3;

use super::Repairs;
use crate::mesh::Manifold;
use crate::surface::Bounds;

/// How far tidying may go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tidying {
    /// No hole is filled whose middle is further from its rim than this.
    pub deepest_fill: f64,
}

/// A component.
#[derive(Clone, Copy)]
struct Piece {
    area: f64,
    triangles: usize,
    bounds: Bounds,
    is_closed: bool,
}

impl Piece {
    /// Either tiny, or small and too coarse to have been meant. A scanner's specks have triangles
    /// of the usual size; a closed piece with much finer or coarser ones was modelled.
    fn is_speck_beside(&self, largest: &Self) -> bool {
        let grain = |piece: &Self| piece.area / piece.triangles as f64;
        let is_fine = self.triangles >= 20 && grain(self) < 0.25 * grain(largest);
        if self.is_closed && (is_fine || grain(self) > 4.0 * grain(largest)) {
            return false;
        }
        let is_tiny = self.area < 5e-4 * largest.area
            && self.bounds.diagonal() < 0.03 * largest.bounds.diagonal();
        let is_scrap = self.area < 5e-3 * largest.area && self.triangles * 200 < largest.triangles;
        is_tiny || is_scrap && self.triangles <= 50
    }
}

/// Pieces with no area go even without `tidying`.
pub(super) fn tidy(mesh: &mut Manifold, tidying: Option<Tidying>, repairs: &mut Repairs) {
    let leaders = mesh.pieces();
    let empty = Piece { area: 0.0, triangles: 0, bounds: Bounds::EMPTY, is_closed: true };
    let mut pieces = vec![empty; leaders.len()];
    for triangle in mesh.triangles() {
        let piece = &mut pieces[leaders[mesh.from(3 * triangle) as usize] as usize];
        piece.area += mesh.area_vector(triangle).length();
        piece.triangles += 1;
        piece.bounds = piece.bounds.union(Bounds::of(mesh.corners(triangle)));
    }
    for rim in mesh.boundary_loops() {
        pieces[leaders[mesh.from(rim[0]) as usize] as usize].is_closed = false;
    }
    let largest = pieces.iter().fold(empty, |a, &b| if b.area > a.area { b } else { a });
    let is_speck = |piece: &Piece| {
        piece.area < 1e-12 * largest.area || tidying.is_some() && piece.is_speck_beside(&largest)
    };
    let piece_of = |vertex: u32| &pieces[leaders[vertex as usize] as usize];
    repairs.removed_specks = pieces.iter().filter(|p| p.triangles > 0 && is_speck(p)).count();
    mesh.remove_components(|vertex| is_speck(piece_of(vertex)));

    let Some(tidying) = tidying else { return };
    for rim in mesh.boundary_loops() {
        let points = || rim.iter().map(|&edge| mesh.point(mesh.from(edge)));
        let centre = points().sum::<DVec3>() / rim.len() as f64;
        let depth = points().map(|point| point.distance(centre)).fold(f64::INFINITY, f64::min);
        let length: f64 = rim.iter().map(|&edge| mesh.vector(edge).length()).sum();
        let piece = piece_of(mesh.from(rim[0]));
        // A few missing triangles, or a hole too small to see; never a piece's own outline.
        let longest = if rim.len() <= 16 { 0.1 } else { 0.03 } * piece.bounds.diagonal();
        if length <= longest && depth <= tidying.deepest_fill {
            mesh.fill(&rim, centre);
            repairs.filled_holes += 1;
        }
    }
}

//! Removes spikes, specks, pinholes and tiny handles: what a scanner leaves, and nobody means.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Repairs, connect};
use crate::mesh::handles::cut_handles;
use crate::mesh::{Manifold, Mesh, area_vector, next, previous};
use crate::surface::Bounds;
use crate::util::disjoint::DisjointSets;
use crate::util::median;

/// How far tidying may go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tidying {
    /// No hole is filled whose middle is further from its rim than this.
    pub deepest_fill: f64,
}

/// The longest way round a hole or a handle that is too small to see, in its piece's diagonal.
const UNSEEN: f64 = 0.03;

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

/// Removes the triangles at each spike of a compact mesh, and counts the spikes. A spike is a vertex
/// that is far from all its neighbours, and stands out from the surface that they lie on. The
/// middle of a fan and the tip of a pencil are as far, but lie in that surface's own direction.
pub(super) fn remove_spikes(mesh: &mut Manifold) -> usize {
    /// In the usual edges of the mesh.
    const FAR: f64 = 15.0;
    /// The mean cosines from a spike's axis: of its edges, and of the normals at its foot.
    const NARROW: f64 = 0.85;
    const STEEP: f64 = 0.4;
    let slots = mesh.half_edge_slots();
    let usual =
        median((0..slots).step_by((slots / 10_000) | 1).map(|e| mesh.vector(e as u32).length()));
    let is_long = |edge: u32| mesh.vector(edge).length() > FAR * usual;
    let is_spike = |&vertex: &u32| {
        if !mesh.spokes(vertex).all(|(_, edge)| is_long(edge)) {
            return false;
        }
        let ring = Vec::from_iter(mesh.neighbours(vertex));
        let way = |&other: &u32| (mesh.point(other) - mesh.point(vertex)).normalize();
        let axis = ring.iter().map(way).sum::<DVec3>() / ring.len() as f64;
        let foot = ring.iter().flat_map(|&other| mesh.outgoing(other));
        let foot =
            foot.filter(|&edge| ![edge, next(edge), previous(edge)].into_iter().any(is_long));
        let facing =
            foot.map(|edge| mesh.area_vector(edge / 3).normalize_or_zero().dot(axis).abs());
        axis.length() > NARROW && median(facing) > STEEP
    };
    let spikes: FxHashSet<u32> =
        (0..mesh.points.len() as u32).into_par_iter().filter(is_spike).collect();
    if !spikes.is_empty() {
        let mut rest = mesh.to_mesh();
        rest.triangles.retain(|corners| !corners.iter().any(|corner| spikes.contains(corner)));
        *mesh = connect(rest, &mut Repairs::default());
    }
    spikes.len()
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
        let longest = if rim.len() <= 16 { 0.1 } else { UNSEEN } * piece.bounds.diagonal();
        if length <= longest && depth <= tidying.deepest_fill {
            mesh.fill(&rim, centre);
            repairs.filled_holes += 1;
        }
    }
}

/// Cuts the handles of a compact mesh that are only a few edges wide, and counts them. A wire or a
/// bore is as narrow, but it is long, and stays.
pub(super) fn remove_handles(mesh: &mut Manifold, tidying: Tidying) -> usize {
    /// The edges round a handle that is about six wide.
    const MOST_EDGES: usize = 20;
    let leaders = mesh.pieces();
    let pieces = leaders.iter().zip(0..).filter(|(leader, vertex)| *leader == vertex).count();
    let euler = (mesh.points.len() + mesh.triangles().count()) as i64 - mesh.edges().count() as i64;
    if euler + mesh.boundary_loops().len() as i64 == 2 * pieces as i64 {
        return 0;
    }
    let mut bounds = vec![Bounds::EMPTY; leaders.len()];
    for (&leader, &point) in leaders.iter().zip(&mesh.points) {
        bounds[leader as usize] = bounds[leader as usize].union(Bounds::of([point]));
    }
    let mut cut = mesh.to_mesh();
    let count = cut_handles(&mut cut, MOST_EDGES, |cut, _, loops| {
        let point = |&vertex: &usize| cut.vertices[vertex];
        let shortest = Vec::from_iter(loops[0].iter().chain(&loops[0][..1]).map(point));
        let girth: f64 = shortest.windows(2).map(|ends| ends[0].distance(ends[1])).sum();
        // A loop that was found from afar takes in some of the surface on the way.
        let tight = loops.iter().take_while(|other| 2 * other.len() <= 3 * loops[0].len());
        let extent = Bounds::of(tight.copied().flatten().map(point)).diagonal();
        let piece = loops[0].iter().find_map(|&vertex| leaders.get(vertex));
        let largest = UNSEEN * piece.map_or(0.0, |&piece| bounds[piece as usize].diagonal());
        girth.max(extent) <= largest && girth / std::f64::consts::TAU <= tidying.deepest_fill
    });
    if count > 0 {
        drop_loosened(&mut cut, &leaders);
        *mesh = connect(cut, &mut Repairs::default());
    }
    count
}

/// Drops the scraps that hung from a piece by nothing but handles. `leaders` gives the piece that
/// each vertex had before they were cut; the cuts' own vertices come after those.
fn drop_loosened(mesh: &mut Mesh, leaders: &[u32]) {
    /// As a share of the area of the piece.
    const SCRAP: f64 = 0.02;
    let mut parts = DisjointSets::new(mesh.vertices.len());
    for &[a, b, c] in &mesh.triangles {
        parts.unite(a, b);
        parts.unite(a, c);
    }
    // A part is named by its least vertex.
    let parts = parts.into_names();
    let piece = |part: u32| leaders.get(part as usize).map(|&leader| leader as usize);
    let [mut own, mut whole] = [(); 2].map(|()| vec![0.0; parts.len()]);
    for (triangle, corners) in mesh.triangles.iter().enumerate() {
        let (part, area) =
            (parts[corners[0] as usize], area_vector(mesh.corners(triangle)).length());
        own[part as usize] += area;
        piece(part).into_iter().for_each(|piece| whole[piece] += area);
    }
    mesh.triangles.retain(|corners| {
        let part = parts[corners[0] as usize];
        piece(part).is_some_and(|piece| own[part as usize] >= SCRAP * whole[piece])
    });
}

//! Which patches meet where. Two sides are one edge when they have the same four control points,
//! by index or by position, in either order.

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Model, Shape};
use crate::util::groups::Groups;

/// One side of one patch, numbered as in [`Shape::sides`](super::Shape::sides).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Side {
    pub patch: u32,
    pub side: u8,
    /// Whether it runs against its edge. The first side of an edge never does.
    pub reversed: bool,
}

impl Side {
    /// The parameters, on its patch of `shape`, of the point a share `t` along the edge.
    pub fn place(self, shape: Shape, t: f64) -> DVec2 {
        shape.on_side(self.side.into(), if self.reversed { 1.0 - t } else { t })
    }
}

impl Model {
    /// Whether the `sides` of an edge have the same basis along it, and so are one curve.
    pub(crate) fn has_one_curve(&self, sides: &[Side]) -> bool {
        let basis = |side: &Side| {
            let basis = self.patches()[side.patch as usize].shape().side_basis(side.side.into());
            if side.reversed { basis.reversed() } else { basis }
        };
        sides.windows(2).all(|pair| basis(&pair[0]).same_functions(basis(&pair[1])))
    }
}

/// The edges of a model, in order of first use, and the patch sides on each.
#[derive(Clone, Debug)]
pub(crate) struct Seams {
    is_known_smooth: Vec<bool>,
    /// Empty if no two points are one.
    welded: Vec<u32>,
    edge_points: Vec<[u32; 4]>,
    /// For each side of each patch: its edge, shifted left, and whether it is reversed.
    patch_edges: Vec<[u32; 4]>,
    /// The sides of each edge, in patch order.
    sides: Groups<Side>,
}

/// Stands for the fourth edge of a triangle.
const NO_EDGE: u32 = u32::MAX;

impl Seams {
    pub fn find(model: &Model) -> Self {
        let patches = (0..model.patches().len()).into_par_iter().with_min_len(4096);
        let is_known_smooth: Vec<bool> =
            patches.map(|patch| model.is_known_smooth(patch)).collect();
        let mut seams = Self {
            welded: weld(model, &is_known_smooth),
            edge_points: Vec::with_capacity(2 * is_known_smooth.len()),
            patch_edges: Vec::with_capacity(is_known_smooth.len()),
            sides: Groups::default(),
            is_known_smooth,
        };
        seams.number_edges(model);
        let packed = seams.patch_edges.as_flattened().iter().enumerate();
        let sides = packed.filter(|&(_, &packed)| packed != NO_EDGE).map(|(k, &packed)| {
            let side =
                Side { patch: (k / 4) as u32, side: (k % 4) as u8, reversed: packed & 1 == 1 };
            ((packed >> 1) as usize, side)
        });
        seams.sides = Groups::new(seams.edge_count(), sides);
        seams
    }

    fn number_edges(&mut self, model: &Model) {
        // An edge's middle points are nearly always its own, so one of them finds it, plus one.
        let mut by_middle = vec![0u32; model.points().len()];
        let mut others = FxHashMap::default();
        for patch in model.patches() {
            let (indices, mut edges) = (patch.indices(), [NO_EDGE; 4]);
            let point = |place: usize| {
                self.welded.get(indices[place] as usize).map_or(indices[place], |&one| one)
            };
            for (places, packed) in patch.shape().sides().iter().zip(&mut edges) {
                let points @ [a, b, c, d] =
                    [point(places[0]), point(places[1]), point(places[2]), point(places[3])];
                let (new, known) =
                    (self.edge_points.len() as u32, &mut by_middle[b.min(c) as usize]);
                *packed = match self.edge_points.get(known.wrapping_sub(1) as usize) {
                    None => {
                        *known = new + 1;
                        new << 1
                    }
                    Some(&found) if found == points => (*known - 1) << 1,
                    Some(&found) if found == [d, c, b, a] => (*known - 1) << 1 | 1,
                    Some(_) => {
                        let edge: u32 = *others.entry(points.min([d, c, b, a])).or_insert(new);
                        let found = self.edge_points.get(edge as usize);
                        edge << 1 | u32::from(found.is_some_and(|&found| found != points))
                    }
                };
                if *packed >> 1 == new {
                    self.edge_points.push(points);
                }
            }
            self.patch_edges.push(edges);
        }
    }

    /// See [`Model::is_known_smooth`].
    #[inline]
    pub fn is_known_smooth(&self, patch: usize) -> bool {
        self.is_known_smooth[patch]
    }

    pub fn edge_count(&self) -> usize {
        self.edge_points.len()
    }

    /// The edge that a side lies on, and whether the side runs against it.
    #[inline]
    pub fn edge_of(&self, patch: usize, side: usize) -> (usize, bool) {
        let packed = self.patch_edges[patch][side];
        ((packed >> 1) as usize, packed & 1 == 1)
    }

    /// The sides on an edge: one on an open boundary, two on a seam, more where sheets meet.
    #[inline]
    pub fn sides(&self, edge: usize) -> &[Side] {
        self.sides.of(edge)
    }

    /// The edge's control points, as [`Seams::welded`] gives them.
    #[inline]
    pub fn points(&self, edge: usize) -> [u32; 4] {
        self.edge_points[edge]
    }

    /// Whether the edge is a single point, as at a pole. Its sides are then not neighbours.
    #[inline]
    pub fn is_collapsed(&self, edge: usize) -> bool {
        let [a, b, c, d] = self.edge_points[edge];
        a == b && b == c && c == d
    }

    /// The control point that stands for every boundary point at this one's position.
    #[inline]
    pub fn welded(&self, point: u32) -> u32 {
        self.welded.get(point as usize).copied().unwrap_or(point)
    }
}

/// Points closer than this share of the diagonal are one. It is far above the rounding of a
/// computed net, such as sin 2π for 0, and far below any intended gap.
const COINCIDENT: f64 = 1e-10;

/// A unit vector to which no row of a regular grid is square.
const OBLIQUE: DVec3 = DVec3::new(0.463_721_935, 0.551_982_647, 0.693_019_9);

/// For each control point, the index of the one that stands for all at its position; or nothing,
/// if all patches are known to be smooth, since their cages then say who their neighbours are.
///
/// Points are sorted along one oblique direction, so only close neighbours in that order need
/// comparing. Unlike rounding to a grid, this never parts two points that straddle a cell wall.
fn weld(model: &Model, is_known_smooth: &[bool]) -> Vec<u32> {
    if !is_known_smooth.contains(&false) {
        return Vec::new();
    }
    let (points, bounds) = (model.points(), model.net_bounds());
    // Far from zero, rounding alone can exceed that share.
    let rounding = 4.0 * f64::EPSILON * bounds.centre().abs().max_element();
    let reach = rounding.max(COINCIDENT * bounds.diagonal());

    let mut on_boundary = vec![false; points.len()];
    for (patch, _) in
        model.patches().iter().zip(is_known_smooth).filter(|(_, is_smooth)| !**is_smooth)
    {
        let indices = patch.indices();
        for &place in patch.shape().sides().as_flattened() {
            on_boundary[indices[place] as usize] = true;
        }
    }
    let mut order: Vec<(f64, u32)> = (0..points.len())
        .filter(|&index| on_boundary[index])
        .map(|index| ((points[index] - bounds.min).dot(OBLIQUE), index as u32))
        .collect();
    order.par_sort_unstable_by_key(|&(depth, index)| (depth.to_bits(), index));

    let mut welded: Vec<u32> = (0..points.len() as u32).collect();
    let mut distinct = 0;
    for next in 0..order.len() {
        let (depth, index) = order[next];
        let twin = order[..distinct]
            .iter()
            .rev()
            .take_while(|(other_depth, _)| depth - other_depth <= reach)
            .find(|(_, other)| points[*other as usize].distance(points[index as usize]) <= reach);
        if let Some(&(_, twin)) = twin {
            welded[index as usize] = twin;
        } else {
            order[distinct] = order[next];
            distinct += 1;
        }
    }
    welded
}

//! Counts of a model's pieces, holes and handles.

use serde::Serialize;

use crate::surface::{Model, Seams, Side};
use crate::util::disjoint::DisjointSets;

/// How a model's patches are connected. An edge that is collapsed to a point counts as no edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Topology {
    /// Whether every edge has exactly two sides.
    pub closed: bool,
    /// Sets of patches connected through edges.
    pub components: usize,
    /// The sum over the components; `None` unless they are consistently oriented manifolds.
    pub genus: Option<usize>,
    /// Corners − edges + patches.
    pub euler: i64,
    /// Closed chains of open edges.
    pub boundary_loops: usize,
    /// Edges with one side.
    pub open_edges: usize,
    /// Edges with three sides or more.
    pub non_manifold_edges: usize,
    /// Seams across which one patch's front continues the other's back.
    pub flipped_seams: usize,
}

impl Topology {
    pub(crate) fn of(model: &Model, seams: &Seams) -> Self {
        let patch_count = model.patches().len();
        let mut found = Self { components: patch_count, ..Self::default() };
        let mut components = DisjointSets::new(patch_count);
        let mut rims = DisjointSets::new(model.points().len());
        let mut is_corner = vec![false; model.points().len()];
        for edge in 0..seams.edge_count() {
            let ([start, _, _, end], sides) = (seams.points(edge), seams.sides(edge));
            (is_corner[start as usize], is_corner[end as usize]) = (true, true);
            if seams.is_collapsed(edge) {
                continue;
            }
            found.euler -= 1;
            for side in &sides[1..] {
                found.components -= usize::from(components.unite(sides[0].patch, side.patch));
            }
            match sides {
                [_] => {
                    found.open_edges += 1;
                    found.boundary_loops += usize::from(!rims.unite(start, end));
                }
                [a, b] => found.flipped_seams += usize::from(a.reversed == b.reversed),
                _ => found.non_manifold_edges += 1,
            }
        }
        found.euler += (patch_count + count(&is_corner)) as i64;
        found.closed = found.open_edges + found.non_manifold_edges == 0;
        if found.non_manifold_edges + found.flipped_seams == 0 {
            found.genus = found.genus_given(count_fans(model, seams) - count(&is_corner));
        }
        found
    }

    /// The genus, unless some corners are `pinched` between sheets that share no edge there.
    fn genus_given(&self, pinched: usize) -> Option<usize> {
        let twice = 2 * self.components as i64 - self.euler - self.boundary_loops as i64;
        usize::try_from(twice / 2).ok().filter(|_| pinched == 0)
    }
}

fn count(flags: &[bool]) -> usize {
    flags.iter().filter(|&&flag| flag).count()
}

/// The number of sets of patch corners that are connected around a point. On a manifold, each
/// point has one.
fn count_fans(model: &Model, seams: &Seams) -> usize {
    let corner_count = |patch: u32| model.patches()[patch as usize].shape().sides().len() as u32;
    let mut fans = DisjointSets::new(4 * model.patches().len());
    let mut total = (0..model.patches().len() as u32).map(|p| corner_count(p) as usize).sum();
    for edge in 0..seams.edge_count() {
        let ends = |side: &Side| {
            let corners = [side.side.into(), (u32::from(side.side) + 1) % corner_count(side.patch)];
            let [start, end] = corners.map(|corner| 4 * side.patch + corner);
            if side.reversed { [end, start] } else { [start, end] }
        };
        let mut unite = |a, b| total -= usize::from(fans.unite(a, b));
        match seams.sides(edge) {
            sides if seams.is_collapsed(edge) => {
                sides.iter().map(ends).for_each(|[a, b]| unite(a, b))
            }
            [a, b] => ends(a).into_iter().zip(ends(b)).for_each(|(a, b)| unite(a, b)),
            _ => {}
        }
    }
    total
}

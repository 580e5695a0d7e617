//! Open edges that almost coincide: most likely a seam whose control points have come apart.

use glam::DVec3;

use crate::surface::{Model, Seams, Side};

/// How close two edges' control points must be on average, as a share of a polygon's length.
const NEAR: f64 = 0.025;

#[derive(Clone, Copy, Debug)]
pub(crate) struct NearMiss {
    pub sides: [Side; 2],
    /// The largest distance between corresponding control points.
    pub distance: f64,
}

struct OpenEdge {
    side: Side,
    points: [DVec3; 4],
    reach: f64,
    /// The centre along a slanted direction. Edges that are close are close in this too.
    depth: f64,
}

/// Pairs of open edges that lie close together, the widest miss first.
pub(crate) fn near_misses(model: &Model, seams: &Seams) -> Vec<NearMiss> {
    let open_edge = |edge: usize| {
        let &[side] = seams.sides(edge) else { return None };
        let points = seams.points(edge).map(|point| model.points()[point as usize]);
        let reach = NEAR * points.windows(2).map(|leg| leg[0].distance(leg[1])).sum::<f64>();
        let depth = points.iter().sum::<DVec3>().dot(DVec3::new(0.46, 0.55, 0.69)) / 4.0;
        (reach > 0.0).then_some(OpenEdge { side, points, reach, depth })
    };
    let mut edges: Vec<OpenEdge> = (0..seams.edge_count()).filter_map(open_edge).collect();
    edges.sort_by(|a, b| a.depth.total_cmp(&b.depth));
    let miss_after = |(index, edge): (usize, &OpenEdge)| {
        let later = edges[index + 1..].iter();
        let mut close = later.take_while(|other| other.depth - edge.depth <= edge.reach);
        close.find_map(|other| edge.misses(other))
    };
    let mut found: Vec<NearMiss> = edges.iter().enumerate().filter_map(miss_after).collect();
    found.sort_by(|a, b| b.distance.total_cmp(&a.distance));
    found
}

impl OpenEdge {
    fn misses(&self, other: &Self) -> Option<NearMiss> {
        let mut sides = [self.side, other.side];
        sides.sort_by_key(|side| side.patch);
        let distances = [[0, 1, 2, 3], [3, 2, 1, 0]]
            .map(|order| [0, 1, 2, 3].map(|k| self.points[k].distance(other.points[order[k]])))
            .into_iter()
            .find(|distances| distances.iter().sum::<f64>() / 4.0 <= self.reach)?;
        let distance = distances.into_iter().fold(0.0, f64::max);
        (sides[0].patch != sides[1].patch).then_some(NearMiss { sides, distance })
    }
}

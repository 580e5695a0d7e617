//! Cubic pieces from the values and derivatives at their ends, and how well they follow a tile.

use glam::{DVec2, DVec3};

use super::cuts::Cuts;
use super::tile::{Node, Tile};
use crate::surface::{Net, Outline, weighted_sum};

/// Where a piece is measured. A cubic that meets a curve and its slope at both ends errs most at
/// the middle, or near the quarters if it crosses the curve there.
const SAMPLES: [f64; 3] = [0.25, 0.5, 0.75];

/// How far a spline is from the surface.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Misfit {
    pub distance: f64,
    /// The angle between the normals along each side of a tile, in radians.
    pub angles: [f64; 4],
}

impl Misfit {
    pub fn worse(self, other: Self) -> Self {
        let angles = std::array::from_fn(|side| self.angles[side].max(other.angles[side]));
        Self { distance: self.distance.max(other.distance), angles }
    }
}

/// The point at `t` of the cubic over `span` with these points and derivatives at its ends, and its
/// derivative.
pub(super) fn cubic(
    [start, end]: [f64; 2],
    [[p, dp], [q, dq]]: [[DVec3; 2]; 2],
    t: f64,
) -> [DVec3; 2] {
    let width = end - start;
    let (t, terms) = ((t - start) / width, [q - p, width * dp, width * dq]);
    let rest = 1.0 - t;
    let values = [t * t * (1.0 + 2.0 * rest), t * rest * rest, -t * t * rest];
    let slopes = [6.0 * t * rest, rest * (1.0 - 3.0 * t), t * (3.0 * t - 2.0)];
    [p + weighted_sum(values, &terms), weighted_sum(slopes, &terms) / width]
}

/// One bicubic piece of a tile.
pub(super) struct Piece {
    /// Its range along u and along v.
    pub spans: [[f64; 2]; 2],
    /// By the end along u, then along v.
    pub nodes: [[Node; 2]; 2],
}

impl Piece {
    /// The position and the two derivatives.
    fn evaluate(&self, at: DVec2) -> [DVec3; 3] {
        let along_v = |ends: [[DVec3; 2]; 2]| cubic(self.spans[1], ends, at.y);
        let [near, far] = self.nodes.map(|nodes| {
            let [point, dv] = along_v(nodes.map(|node| [node.position, node.slopes[1]]));
            let [du, twist] = along_v(nodes.map(|node| [node.slopes[0], node.twist]));
            [[point, du], [dv, twist]]
        });
        let [position, du] = cubic(self.spans[0], [near[0], far[0]], at.x);
        [position, du, cubic(self.spans[0], [near[1], far[1]], at.x)[0]]
    }

    /// The parameters at these shares of its ranges.
    fn at(&self, shares: [f64; 2]) -> DVec2 {
        [0, 1].map(|k| self.spans[k][0] + shares[k] * (self.spans[k][1] - self.spans[k][0])).into()
    }

    /// The largest distance of its inside from the surface.
    fn inner_distance(&self, tile: Tile, net: &Net) -> f64 {
        let samples = SAMPLES.into_iter().flat_map(|u| SAMPLES.map(|v| self.at([u, v])));
        let distance = |at| net.distance_near(tile.parameters(net, at), self.evaluate(at)[0]);
        samples.map(distance).fold(0.0, f64::max)
    }

    /// The distance from the tile's curve and the angle from its normal, if this piece lies on
    /// that `side`.
    fn on_side(&self, tile: Tile, net: &Net, side: usize) -> Option<[f64; 2]> {
        let (along, end) = (side % 2, usize::from(side == 1 || side == 2));
        if self.spans[1 - along][end] != end as f64 {
            return None;
        }
        let has_normal = !self.touches_point(tile, net);
        let misfit = |share: f64| {
            let at = self.at(if along == 0 { [share, end as f64] } else { [end as f64, share] });
            let ([position, du, dv], exact) = (self.evaluate(at), tile.node(net, at));
            let (gap, tangent) =
                (position - exact.position, exact.slopes[along].normalize_or_zero());
            let normal = net.tangent_normal(tile.parameters(net, at), Net::WEAK);
            let turn = normal
                .zip(du.cross(dv).try_normalize())
                .filter(|_| has_normal && tangent != DVec3::ZERO);
            DVec2::new(
                gap.reject_from_normalized(tangent).length(),
                turn.map_or(0.0, |(exact, own)| exact.cross(own).length().atan2(exact.dot(own))),
            )
        };
        Some(SAMPLES.into_iter().map(misfit).fold(DVec2::ZERO, DVec2::max).into())
    }

    /// Whether it has a corner where the surface comes to a point, and so has no one normal.
    fn touches_point(&self, tile: Tile, net: &Net) -> bool {
        let corners = Outline::Quad.corners().iter().enumerate();
        let mut own = corners.filter(|(_, at)| (0..2).all(|k| self.spans[k].contains(&at[k])));
        own.any(|(_, &at)| {
            net.blended.is_some() && {
                let [corner, near] = [at, at.lerp(DVec2::splat(0.5), 1e-6)];
                let normal = |at| net.normal(tile.parameters(net, at));
                normal(corner).distance(normal(near)) > 1e-3
            }
        })
    }

    pub fn misfit(&self, tile: Tile, net: &Net) -> Misfit {
        let sides = [0, 1, 2, 3].map(|side| self.on_side(tile, net, side).unwrap_or_default());
        let distances = sides.into_iter().map(|[distance, _]| distance);
        let distance = distances.fold(self.inner_distance(tile, net), f64::max);
        Misfit { distance, angles: sides.map(|[_, angle]| angle) }
    }

    /// How far it strays along u and along v, sliding included.
    fn strays(&self, tile: Tile, net: &Net) -> [f64; 2] {
        let apart = |shares| {
            let at = self.at(shares);
            self.evaluate(at)[0].distance(net.position(tile.parameters(net, at)))
        };
        [apart([0.4, 0.0]).max(apart([0.4, 1.0])), apart([0.0, 0.4]).max(apart([1.0, 0.4]))]
    }
}

/// The pieces between `cuts`, where `node` gives the data at each pair of them.
pub(super) fn pieces(cuts: [Cuts; 2], node: impl Fn([usize; 2], DVec2) -> Node) -> Vec<Piece> {
    let [us, vs] = cuts.map(Cuts::values);
    let places = |rows, columns| (0..rows).flat_map(move |i| (0..columns).map(move |j| [i, j]));
    let node = |[i, j]: [usize; 2]| node([i, j], DVec2::new(us[i], vs[j]));
    let nodes: Vec<Node> = places(us.len(), vs.len()).map(node).collect();
    let piece = |[i, j]: [usize; 2]| Piece {
        spans: [[us[i], us[i + 1]], [vs[j], vs[j + 1]]],
        nodes: [i, i + 1].map(|i| [j, j + 1].map(|j| nodes[i * vs.len() + j])),
    };
    places(us.len() - 1, vs.len() - 1).map(piece).collect()
}

/// Cuts along u and v that bring a tile within `distance`, and its sides within `angle`, as far as
/// cuts can.
pub(super) fn cuts_for(tile: Tile, net: &Net, distance: f64, angle: f64) -> [Cuts; 2] {
    let mut cuts = [Cuts::WHOLE; 2];
    loop {
        let before = cuts;
        for piece in pieces(before, |_, at| tile.node(net, at)) {
            let misfit = piece.misfit(tile, net);
            let strays =
                if misfit.distance > distance { piece.strays(tile, net) } else { [f64::NAN; 2] };
            for axis in 0..2 {
                let turns = misfit.angles[axis].max(misfit.angles[axis + 2]) > angle;
                if turns || 4.0 * strays[axis] >= strays[1 - axis] {
                    cuts[axis].halve(piece.spans[axis]);
                }
            }
        }
        if cuts == before {
            return cuts;
        }
    }
}

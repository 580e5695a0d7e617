//! Cubic pieces from the values and derivatives at their ends, and how well they follow a tile.

use glam::{DVec2, DVec3};

use super::cuts::Cuts;
use super::tile::{Node, Tile};
use crate::surface::{Net, weighted_sum};

/// Where a piece is measured. A cubic that meets a curve and its slope at both ends errs most at
/// the middle, or near the quarters if it crosses the curve there.
pub(super) const SAMPLES: [f64; 3] = [0.25, 0.5, 0.75];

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
    fn position(&self, at: DVec2) -> DVec3 {
        let along_v = |ends: [[DVec3; 2]; 2]| cubic(self.spans[1], ends, at.y)[0];
        let ends = self.nodes.map(|nodes| {
            let point = along_v(nodes.map(|node| [node.position, node.slopes[1]]));
            [point, along_v(nodes.map(|node| [node.slopes[0], node.twist]))]
        });
        cubic(self.spans[0], ends, at.x)[0]
    }

    /// The parameters at these shares of its ranges.
    fn at(&self, shares: [f64; 2]) -> DVec2 {
        [0, 1].map(|k| self.spans[k][0] + shares[k] * (self.spans[k][1] - self.spans[k][0])).into()
    }

    /// Its largest distance from the surface, and from the tile's curve on any side that it has.
    pub fn distance(&self, tile: Tile, net: &Net) -> f64 {
        let inside = SAMPLES.into_iter().flat_map(|u| SAMPLES.map(|v| self.at([u, v])));
        let inside =
            inside.map(|at| net.distance_near(tile.parameters(net, at), self.position(at)));
        let sides = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
        let sides = sides.filter(|&(along, end)| self.spans[1 - along][end] == end as f64);
        let on_sides = sides.flat_map(|side| SAMPLES.map(|share| (side, share))).map(
            |((along, end), share)| {
                let at =
                    self.at(if along == 0 { [share, end as f64] } else { [end as f64, share] });
                let exact = tile.node(net, at);
                let tangent = exact.slopes[along].normalize_or_zero();
                (self.position(at) - exact.position).reject_from_normalized(tangent).length()
            },
        );
        inside.chain(on_sides).fold(0.0, f64::max)
    }

    /// How far it deviates along u and along v, sliding included.
    fn deviations(&self, tile: Tile, net: &Net) -> [f64; 2] {
        let apart = |shares| {
            let at = self.at(shares);
            self.position(at).distance(net.position(tile.parameters(net, at)))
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

/// Cuts along u and v that bring a tile within `distance`, as far as cuts can.
pub(super) fn cuts_for(tile: Tile, net: &Net, distance: f64) -> [Cuts; 2] {
    let mut cuts = [Cuts::WHOLE; 2];
    loop {
        let before @ [u, v] = cuts;
        let first = |k: usize| u.seen(k == 1 || k == 2).first().max(v.seen(k >= 2).first());
        let pieces = pieces(before, |_, at| tile.eased_node(net, at, first));
        for piece in pieces.iter().filter(|piece| piece.distance(tile, net) > distance) {
            let deviations = piece.deviations(tile, net);
            for axis in (0..2).filter(|&axis| 2.0 * deviations[axis] >= deviations[1 - axis]) {
                cuts[axis].halve(piece.spans[axis]);
            }
        }
        if cuts == before {
            return cuts;
        }
    }
}

//! Blocks as C¹ bicubic splines that pass through the surface, with its derivatives, at every knot.
//!
//! A face has at least the cuts of its edges, and takes its border from them. So neighbours meet
//! exactly, and at the angle that the edge has measured, even where one has more knots.

use glam::DVec2;

use super::blocks::Block;
use super::borders::Borders;
use super::cuts::Cuts;
use super::hermite::pieces;
use super::spline::{Curve, Knots, Surface};
use super::tile::Node;
use crate::surface::Net;

pub(super) struct Approximation<'a> {
    /// For each patch, along its tile's u and v.
    pub of_tiles: Vec<[Cuts; 2]>,
    pub borders: Borders<'a>,
}

impl Approximation<'_> {
    /// The curve along some edges in a row, each with whether it is taken backward. Its parameter
    /// grows by 1 along each.
    pub fn curve(&self, edges: &[(usize, bool)]) -> Curve {
        let cuts = edges.iter().map(|&(edge, reversed)| self.borders.cuts[edge].seen(reversed));
        let (knots, places) = in_a_row(cuts);
        let nodes =
            Vec::from_iter(places.into_iter().map(|(k, t)| self.borders.on_edge(edges[k], t)));
        let points = knots.reaches().map(|(k, reach)| nodes[k][0] + reach * nodes[k][1]).collect();
        Curve { knots, points }
    }

    /// The block's face, and how far that is from each of its tiles.
    pub fn surface(&self, block: &Block) -> (Surface, Vec<f64>) {
        let cuts = self.cuts_of(block);
        let [(along_u, us), (along_v, vs)] =
            cuts.each_ref().map(|cuts| in_a_row(cuts.iter().copied()));
        let nets: Vec<Net> = block
            .places()
            .map(|at| self.borders.sheet.model.net(block.tile(at).patch as usize))
            .collect();
        let net = |[i, j]: [usize; 2]| &nets[i * block.size[1] + j];
        let node = |&(i, u): &(usize, f64), &(j, v): &(usize, f64)| {
            self.node(block, [i, j], net([i, j]), DVec2::new(u, v))
        };
        let nodes: Vec<Vec<Node>> =
            us.iter().map(|u| vs.iter().map(|v| node(u, v)).collect()).collect();

        let misfit = |place @ [i, j]: [usize; 2]| {
            let first = [us.partition_point(|u| u.0 < i), vs.partition_point(|v| v.0 < j)];
            let pieces =
                pieces([cuts[0][i], cuts[1][j]], |[a, b], _| nodes[first[0] + a][first[1] + b]);
            let distances =
                pieces.iter().map(|piece| piece.distance(block.tile(place), net(place)));
            distances.fold(0.0, f64::max)
        };
        let misfits = block.places().map(misfit).collect();
        let point = |(i, a): (usize, f64), (j, b): (usize, f64)| {
            let Node { position, slopes: [du, dv], twist } = nodes[i][j];
            position + (a * du + b * dv + a * b * twist)
        };
        let points =
            along_u.reaches().flat_map(|u| along_v.reaches().map(move |v| point(u, v))).collect();
        (Surface { knots: [along_u, along_v], points }, misfits)
    }

    /// The cuts of each column of tiles, and of each row.
    fn cuts_of(&self, block: &Block) -> [Vec<Cuts>; 2] {
        let mut cuts = block.size.map(|count| vec![Cuts::WHOLE; count]);
        let mut add = |axis: usize, place: [usize; 2], more| {
            cuts[axis][place[axis]] = cuts[axis][place[axis]] | more;
        };
        for place in block.places() {
            (0..2).for_each(|axis| {
                add(axis, place, self.of_tiles[block.tile(place).patch as usize][axis])
            });
        }
        for (side, place) in (0..4).flat_map(|side| block.along(side).map(move |at| (side, at))) {
            if let Some((edge, reversed)) = self.borders.sheet.edge(block.tile(place), side) {
                add(side % 2, place, self.borders.cuts[edge].seen(reversed != (side >= 2)));
            }
        }
        cuts
    }

    /// The surface's own node, but that on the block's border it follows the edge.
    fn node(&self, block: &Block, place: [usize; 2], net: &Net, at: DVec2) -> Node {
        let tile = block.tile(place);
        let on_border = |(side, far): (usize, usize)| {
            let (along, across) = (side % 2, 1 - side % 2);
            let is_on_it =
                place[across] == far * (block.size[across] - 1) && at[across] == far as f64;
            is_on_it.then(|| self.borders.node(tile, net, side, at[along]))?
        };
        [0, 1, 1, 0]
            .into_iter()
            .enumerate()
            .find_map(on_border)
            .unwrap_or_else(|| tile.node(net, at))
    }
}

/// The knots of unit lengths in a row, and for each knot its length and its place along that.
fn in_a_row(cuts: impl ExactSizeIterator<Item = Cuts>) -> (Knots, Vec<(usize, f64)>) {
    let last = cuts.len() - 1;
    let all = cuts.enumerate().flat_map(|(k, cuts)| cuts.values().into_iter().map(move |t| (k, t)));
    let places: Vec<_> = all.filter(|&(k, t)| t < 1.0 || k == last).collect();
    (Knots::joined(3, places.iter().map(|&(k, t)| k as f64 + t).collect()), places)
}

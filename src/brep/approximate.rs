//! Blocks as C¹ bicubic splines that pass through the surface, with its derivatives, at every knot.
//!
//! Each edge has cuts of its own, and so a curve of its own. A face has at least the cuts of its
//! edges, and takes its border from their curves. So neighbours meet exactly, even where one has
//! more knots.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::blocks::Block;
use super::cuts::Cuts;
use super::hermite::{Misfit, cubic, cuts_for, pieces};
use super::spline::{Curve, Knots, Surface};
use super::tile::{Node, Sheet, Tile};
use crate::surface::Net;

pub(super) struct Approximation<'a> {
    sheet: Sheet<'a>,
    /// For each patch, along its tile's u and v.
    of_tiles: Vec<[Cuts; 2]>,
    of_edges: Vec<Cuts>,
}

impl<'a> Approximation<'a> {
    /// Cuts each tile until it is within `distance`, and its sides within `angle` radians.
    pub fn new(sheet: Sheet<'a>, blocks: &[Block], distance: f64, angle: f64) -> Self {
        let tiles: Vec<Tile> =
            blocks.iter().flat_map(|b| b.places().map(|at| b.tile(at))).collect();
        let cut =
            |&tile: &Tile| cuts_for(tile, &sheet.model.net(tile.patch as usize), distance, angle);
        let cuts: Vec<_> = tiles.par_iter().map(cut).collect();
        let mut of_tiles = vec![[Cuts::WHOLE; 2]; sheet.model.patches().len()];
        let mut of_edges = vec![Cuts::WHOLE; sheet.seams.edge_count()];
        for (tile, cuts) in tiles.into_iter().zip(cuts) {
            of_tiles[tile.patch as usize] = cuts;
            for side in 0..4 {
                let Some((edge, reversed)) = sheet.edge(tile, side) else { continue };
                of_edges[edge] = of_edges[edge] | cuts[side % 2].seen(reversed != (side >= 2));
            }
        }
        Self { sheet, of_tiles, of_edges }
    }

    /// The curve along some edges in a row, each with whether it is taken backward. Its parameter
    /// grows by 1 along each.
    pub fn curve(&self, edges: &[(usize, bool)]) -> Curve {
        let cuts = edges.iter().map(|&(edge, reversed)| self.of_edges[edge].seen(reversed));
        let (knots, places) = in_a_row(cuts);
        let nodes = Vec::from_iter(places.into_iter().map(|(k, t)| self.on_edge(edges[k], t)));
        let points = knots.reaches().map(|(k, reach)| nodes[k][0] + reach * nodes[k][1]).collect();
        Curve { knots, points }
    }

    /// The block's face, and how far that is from each of its tiles.
    pub fn surface(&self, block: &Block) -> (Surface, Vec<(Tile, Misfit)>) {
        let cuts = self.cuts_of(block);
        let [(along_u, us), (along_v, vs)] =
            cuts.each_ref().map(|cuts| in_a_row(cuts.iter().copied()));
        let nets: Vec<Net> =
            block.places().map(|at| self.sheet.model.net(block.tile(at).patch as usize)).collect();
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
            let misfits = pieces.iter().map(|piece| piece.misfit(block.tile(place), net(place)));
            (block.tile(place), misfits.fold(Misfit::default(), Misfit::worse))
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
            if let Some((edge, reversed)) = self.sheet.edge(block.tile(place), side) {
                add(side % 2, place, self.of_edges[edge].seen(reversed != (side >= 2)));
            }
        }
        cuts
    }

    /// The surface's own node, but that on the block's border it follows the edge's curve.
    fn node(&self, block: &Block, place: [usize; 2], net: &Net, at: DVec2) -> Node {
        let tile = block.tile(place);
        let mut node = tile.node(net, at);
        for (side, far) in [0, 1, 1, 0].into_iter().enumerate() {
            let (along, across) = (side % 2, 1 - side % 2);
            let is_on_border =
                place[across] == far * (block.size[across] - 1) && at[across] == far as f64;
            if let Some((edge, reversed)) = self.sheet.edge(tile, side).filter(|_| is_on_border) {
                let edge = (edge, reversed != (side >= 2));
                [node.position, node.slopes[along]] = self.on_edge(edge, at[along]);
            }
        }
        node
    }

    /// A point of an edge's own curve, and its derivative.
    fn on_edge(&self, (edge, is_backward): (usize, bool), t: f64) -> [DVec3; 2] {
        let (cuts, t) = (self.of_edges[edge].values(), if is_backward { 1.0 - t } else { t });
        let piece = cuts[1..].partition_point(|&cut| cut < t);
        let span = [cuts[piece], cuts[piece + 1]];
        let [point, slope] = cubic(span, span.map(|t| self.sheet.on_edge(edge, t)), t);
        [point, if is_backward { -slope } else { slope }]
    }
}

/// The knots of unit lengths in a row, and for each knot its length and its place along that.
fn in_a_row(cuts: impl ExactSizeIterator<Item = Cuts>) -> (Knots, Vec<(usize, f64)>) {
    let last = cuts.len() - 1;
    let all = cuts.enumerate().flat_map(|(k, cuts)| cuts.values().into_iter().map(move |t| (k, t)));
    let places: Vec<_> = all.filter(|&(k, t)| t < 1.0 || k == last).collect();
    (Knots::joined(3, places.iter().map(|&(k, t)| k as f64 + t).collect()), places)
}

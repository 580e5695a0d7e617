//! The edges of faces as cubic splines: each one's curve, and the derivatives across it.
//!
//! Both sides of an edge take their derivatives at the same cuts. Where the surface is C¹ they are
//! then tangent exactly, however few the cuts. Elsewhere the edge is cut until they nearly are.

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::blocks::Block;
use super::cuts::Cuts;
use super::hermite::{SAMPLES, cubic};
use super::tile::{Node, Sheet, Tile};
use crate::surface::Net;

pub(super) struct Borders<'a> {
    pub sheet: Sheet<'a>,
    /// For each edge of the model.
    pub cuts: Vec<Cuts>,
    /// The length of the pieces at each irregular vertex, by its welded control point.
    firsts: FxHashMap<u32, f64>,
    /// The most that two faces add to the angle of a smooth seam, in radians.
    pub angle: f64,
}

/// A tile's side that is on the border of its block.
type Bank = (Tile, usize);

impl<'a> Borders<'a> {
    /// Gives each edge the cuts of its tiles, and more until its faces meet within `angle`. A seam
    /// whose own angle is over `crease` is left as it is.
    pub fn new(
        sheet: Sheet<'a>,
        blocks: &[Block],
        of_tiles: &[[Cuts; 2]],
        [angle, crease]: [f64; 2],
    ) -> Self {
        let cuts = vec![Cuts::WHOLE; sheet.seams.edge_count()];
        let mut borders = Self { sheet, cuts, firsts: FxHashMap::default(), angle: 0.0 };
        let mut banks: FxHashMap<usize, Vec<Bank>> = FxHashMap::default();
        for (block, side) in blocks.iter().flat_map(|block| (0..4).map(move |side| (block, side))) {
            for tile in block.along(side).map(|place| block.tile(place)) {
                if tile.pinch(&sheet.model.net(tile.patch as usize), side).is_some() {
                    borders.firsts.insert(sheet.corner(tile, side), 1.0);
                }
                let Some((edge, reversed)) = sheet.edge(tile, side) else { continue };
                let own = of_tiles[tile.patch as usize][side % 2].seen(reversed != (side >= 2));
                borders.cuts[edge] = borders.cuts[edge] | own;
                banks.entry(edge).or_default().push((tile, side));
            }
        }
        let edges: Vec<usize> = banks.keys().copied().collect();
        let paired = banks.into_iter().filter(|&(edge, _)| sheet.pair(edge).is_some());
        let seams =
            Vec::from_iter(paired.filter_map(|(edge, banks)| Some((edge, banks.try_into().ok()?))));
        loop {
            borders.even_out(&edges);
            let finer =
                seams.par_iter().map(|&(edge, banks)| borders.finer(edge, banks, [angle, crease]));
            let (finer, angles): (Vec<Cuts>, Vec<f64>) = finer.unzip();
            borders.angle = angles.into_iter().fold(0.0, f64::max);
            let mut is_done = true;
            for (&(edge, _), cuts) in seams.iter().zip(finer) {
                is_done &= std::mem::replace(&mut borders.cuts[edge], cuts) == cuts;
            }
            if is_done {
                return borders;
            }
        }
    }

    /// Gives all edges at an irregular vertex a first piece of one length.
    fn even_out(&mut self, edges: &[usize]) {
        let ends = || edges.iter().flat_map(|&edge| [(edge, false), (edge, true)]);
        loop {
            let mut is_done = true;
            for (edge, is_far) in ends() {
                let point = self.sheet.seams.points(edge)[3 * usize::from(is_far)];
                let Some(first) = self.firsts.get_mut(&point) else { continue };
                let cuts = self.cuts[edge].seen(is_far);
                is_done &= cuts.first() == *first;
                *first = first.min(cuts.first());
                self.cuts[edge] = cuts.start_with(*first).seen(is_far);
            }
            if is_done {
                return;
            }
        }
    }

    /// An edge's cuts with each piece halved that adds over `angle`, and the most that any adds.
    fn finer(&self, edge: usize, banks: [Bank; 2], [angle, crease]: [f64; 2]) -> (Cuts, f64) {
        let nets = banks.map(|(tile, _)| self.sheet.model.net(tile.patch as usize));
        // The angles between the two surfaces and between the two splines.
        let angles = |t: f64| {
            let normals = [0, 1].map(|k| {
                let (tile, side) = banks[k];
                let t = if self.sheet.edge(tile, side)?.1 != (side >= 2) { 1.0 - t } else { t };
                let [du, dv] = self.node(tile, &nets[k], side, t)?.slopes;
                let exact =
                    nets[k].tangent_normal(tile.parameters(&nets[k], on_side(side, t)), Net::WEAK);
                Some([exact?, du.cross(dv).try_normalize()?])
            });
            let [a, b] = [normals[0]?, normals[1]?];
            Some([0, 1].map(|k| a[k].cross(b[k]).length().atan2(a[k].dot(b[k]))))
        };
        let (mut cuts, mut worst) = (self.cuts[edge], 0.0_f64);
        for &span @ [start, end] in self.cuts[edge].values().array_windows() {
            // Beside a point of the surface, the normal has no limit to keep to.
            if span.into_iter().filter_map(angles).any(|[exact, _]| exact > crease) {
                continue;
            }
            let found =
                SAMPLES.into_iter().filter_map(|share| angles(start + share * (end - start)));
            let added = found.map(|[exact, own]| own - exact).fold(0.0, f64::max);
            worst = worst.max(added);
            if added > angle {
                cuts.halve(span);
            }
        }
        (cuts, worst)
    }

    /// The node where a tile's parameter along `side` is `t`, unless that side is collapsed.
    pub fn node(&self, tile: Tile, net: &Net, side: usize, t: f64) -> Option<Node> {
        let (edge, reversed) = self.sheet.edge(tile, side)?;
        let (is_backward, along) = (reversed != (side >= 2), side % 2);
        let span = self.cuts[edge].seen(is_backward).around(t);
        let first = |corner| self.firsts[&self.sheet.corner(tile, corner)];
        let ends = span.map(|t| tile.eased_node(net, on_side(side, t), first));
        let [across, twist] = cubic(span, ends.map(|end| [end.slopes[1 - along], end.twist]), t);
        let [position, forward] = self.on_edge((edge, is_backward), t);
        Some(Node {
            position,
            slopes: if along == 0 { [forward, across] } else { [across, forward] },
            twist,
        })
    }

    /// A point of an edge's own curve, and its derivative.
    pub fn on_edge(&self, (edge, is_backward): (usize, bool), t: f64) -> [DVec3; 2] {
        let t = if is_backward { 1.0 - t } else { t };
        let span = self.cuts[edge].around(t);
        let [point, slope] = cubic(span, span.map(|t| self.sheet.on_edge(edge, t)), t);
        [point, if is_backward { -slope } else { slope }]
    }
}

/// A tile's parameters on `side`, where the one along it is `t`.
fn on_side(side: usize, t: f64) -> DVec2 {
    [DVec2::new(t, 0.0), DVec2::new(1.0, t), DVec2::new(t, 1.0), DVec2::new(0.0, t)][side]
}

//! A patch as a unit square of a face, turned so that its parameters run as the face's do.

use glam::{DVec2, DVec3};

use crate::surface::{Corner, Model, Net, Outline, Sample, Seams, Side};

/// A triangle is a square whose side 3 is collapsed to its first corner, and is never turned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tile {
    pub patch: u32,
    /// The patch's side that is the tile's side 0.
    pub turn: u8,
}

/// What a bicubic takes from the surface at a knot.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    pub position: DVec3,
    pub slopes: [DVec3; 2],
    pub twist: DVec3,
}

/// A model with its seams.
#[derive(Clone, Copy)]
pub(super) struct Sheet<'a> {
    pub model: &'a Model,
    pub seams: &'a Seams,
}

impl Sheet<'_> {
    pub fn outline(&self, patch: u32) -> Outline {
        self.model.patches()[patch as usize].shape().outline()
    }

    /// The edge on a tile's side, and whether the side runs against it; unless it is collapsed.
    pub fn edge(&self, tile: Tile, side: usize) -> Option<(usize, bool)> {
        let side = (side + usize::from(tile.turn)) % 4;
        let exists = side < self.outline(tile.patch).sides().len();
        let found = exists.then(|| self.seams.edge_of(tile.patch as usize, side));
        found.filter(|&(edge, _)| !self.seams.is_collapsed(edge))
    }

    /// The two sides of an edge, if it has two and they face the same way.
    pub fn pair(&self, edge: usize) -> Option<[Side; 2]> {
        let pair: [Side; 2] = self.seams.sides(edge).try_into().ok()?;
        (pair[0].reversed != pair[1].reversed).then_some(pair)
    }

    /// The welded control point at a tile's corner.
    pub fn corner(&self, tile: Tile, corner: usize) -> u32 {
        let patch = &self.model.patches()[tile.patch as usize];
        let sides = patch.shape().sides();
        let place = sides.get((corner + usize::from(tile.turn)) % 4).unwrap_or(&sides[0])[0];
        self.seams.welded(patch.indices()[place])
    }

    /// The point a share `t` of the way along an edge, and its derivative.
    pub fn on_edge(&self, edge: usize, t: f64) -> [DVec3; 2] {
        let Side { patch, side, .. } = self.seams.sides(edge)[0];
        let (net, side) = (self.model.net(patch as usize), usize::from(side));
        let direction = net.shape.on_side(side, 1.0) - net.shape.on_side(side, 0.0);
        let Sample { position, du, dv, .. } = net.sample(net.shape.on_side(side, t));
        [position, direction.x * du + direction.y * dv]
    }
}

impl Tile {
    /// The patch's parameters at the tile's.
    pub fn parameters(self, net: &Net, at: DVec2) -> DVec2 {
        match net.shape.outline() {
            Outline::Quad => {
                let [a, b] = self.axes();
                Outline::Quad.corners()[usize::from(self.turn)] + at.x * a + at.y * b
            }
            Outline::Triangle => at.x * DVec2::new(1.0 - at.y, at.y),
        }
    }

    /// `net` is the tile's patch.
    pub fn node(self, net: &Net, at: DVec2) -> Node {
        let Sample { position, du, dv, duu, duv, dvv } = net.sample(self.parameters(net, at));
        let ([a, b], mixed) = match net.shape.outline() {
            Outline::Quad => (self.axes(), DVec2::ZERO),
            Outline::Triangle => {
                let across = DVec2::new(-1.0, 1.0);
                ([DVec2::new(1.0 - at.y, at.y), at.x * across], across)
            }
        };
        let slope = |direction: DVec2| direction.x * du + direction.y * dv;
        let twist = a.x * b.x * duu + (a.x * b.y + a.y * b.x) * duv + a.y * b.y * dvv;
        Node { position, slopes: [slope(a), slope(b)], twist: twist + slope(mixed) }
    }

    /// As [`Tile::node`], for a spline whose pieces at an irregular vertex are `first` long.
    ///
    /// There the derivative across a side jumps, from that along the next side to one square to
    /// this. With the twist that is added, a cubic takes it over smoothly, and the pieces round the
    /// vertex keep one tangent plane to second order.
    pub fn eased_node(self, net: &Net, at: DVec2, first: impl FnOnce(usize) -> f64) -> Node {
        let mut node = self.node(net, at);
        let corner = Outline::Quad.corners().iter().position(|&corner| corner == at);
        if let Some((corner, pinch)) = corner.and_then(|k| Some((k, self.pinch(net, k)?))) {
            let inward = 1.0 - 2.0 * at;
            node.twist +=
                pinch / first(corner) * (inward.y * node.slopes[0] + inward.x * node.slopes[1]);
        }
        node
    }

    /// The [pinch](crate::surface::Chart::pinch) of the fan at a corner, if it has one.
    pub fn pinch(self, net: &Net, corner: usize) -> Option<f64> {
        match net.blended?.blend.0[(corner + usize::from(self.turn)) % 4] {
            Corner::Fan { chart, .. } => chart.pinch(),
            Corner::Regular { .. } => None,
        }
    }

    fn axes(self) -> [DVec2; 2] {
        let along = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y][usize::from(self.turn)];
        [along, along.perp()]
    }
}

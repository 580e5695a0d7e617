//! Gives every vertex its index and its one owner.
//!
//! A corner or an edge belongs to the first patch that has it; the others only index it, so no
//! seam can open. Beyond a crease a patch indexes a copy instead. A copy is its owner's sample
//! over again, and so has the same position to the last bit, with another normal pinned on it.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use rustc_hash::FxHashMap;

use super::normals::Normals;
use super::rates::Rates;
use super::{Family, Grid, Pattern, Piece, check_vertex_count, span};
use crate::Result;
use crate::surface::{Model, Seams};

/// A normal, worked out in double precision, that replaces the one a back end computes.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Pin {
    pub normal: [f32; 3],
    pub vertex: u32,
}

#[derive(Default)]
pub(super) struct Numbering {
    pub grids: Vec<Grid>,
    pub patterns: Vec<Pattern>,
    pub pieces: Vec<Piece>,
    pub pins: Vec<Pin>,
    pub originals: Vec<u32>,
}

impl Numbering {
    pub fn new(model: &Model, seams: &Seams, rates: &Rates, normals: &Normals) -> Result<Self> {
        // Counted first, so that a hopeless request is refused before any memory is spent on it.
        let patches = model.patches().iter().zip(&rates.patches);
        let inside = patches.map(|(patch, &(_, [u, v]))| match patch.shape().is_triangle() {
            true => u64::from(u - 1) * u64::from(u.saturating_sub(2)) / 2,
            false => u64::from(u - 1) * u64::from(v - 1),
        });
        let on_edges = rates.edges.iter().map(|&rate| u64::from(rate.saturating_sub(1)));
        check_vertex_count(inside.chain(on_edges).sum())?;

        let mut counter = Counter {
            model,
            seams,
            rates,
            normals,
            done: Self::default(),
            next: 0,
            known_patterns: FxHashMap::default(),
            corner_owners: FxHashMap::default(),
            corner_copies: FxHashMap::default(),
            edge_starts: vec![0; seams.edge_count()],
        };
        for patch in 0..model.patches().len() {
            counter.number(patch);
        }
        for patch in 0..model.patches().len() {
            counter.split_creases(patch);
            check_vertex_count(counter.next.into())?;
        }
        Ok(counter.done)
    }
}

#[derive(Clone, Copy)]
struct CornerOwner {
    vertex: u32,
    patch: u32,
    corner: u8,
}

struct Counter<'a> {
    model: &'a Model,
    seams: &'a Seams,
    rates: &'a Rates,
    normals: &'a Normals,
    done: Numbering,
    /// The first index not yet given out.
    next: u32,
    known_patterns: FxHashMap<Pattern, u32>,
    /// By welded control point.
    corner_owners: FxHashMap<u32, CornerOwner>,
    /// By welded control point.
    corner_copies: FxHashMap<u32, Vec<Pin>>,
    /// The first vertex inside each edge.
    edge_starts: Vec<u32>,
}

impl Counter<'_> {
    /// Numbers the vertices that `patch` owns, in the order of its pattern.
    fn number(&mut self, patch: usize) {
        let (fill, inside) = self.rates.patches[patch];
        let rim = &self.normals.rims[patch];
        let mut pattern = Pattern { inside, ..self.empty_pattern(patch) };
        let mut grid = Grid::new(pattern.family == Family::Triangle, fill, inside);
        let first = self.next;
        for corner in 0..grid.side_count() {
            let own = CornerOwner { vertex: self.next, patch: patch as u32, corner: corner as u8 };
            let point = self.corner_point(patch, corner);
            grid.corners[corner] = self.corner_owners.entry(point).or_insert(own).vertex;
            if grid.corners[corner] == self.next {
                pattern.corners[corner] = true;
                if rim.weak_corners[corner] {
                    self.done
                        .pins
                        .push(Pin { normal: rim.corners[corner].into(), vertex: self.next });
                }
                self.next += 1;
            }
        }
        for side in 0..grid.side_count() {
            let (edge, reversed) = self.seams.edge_of(patch, side);
            let (owner, rate) = (self.seams.sides(edge)[0], self.rates.edges[edge]);
            if (owner.patch as usize, usize::from(owner.side)) == (patch, side) {
                pattern.sides[side] = rate;
                self.edge_starts[edge] = self.next;
                if rim.weak_sides[side] {
                    self.pin_side(patch, side);
                }
                self.next += u32::from(rate.saturating_sub(1));
            }
            grid.set_side(side, self.edge_starts[edge], rate, reversed);
        }
        grid.first_inside = self.next;
        self.done.grids.push(grid);
        self.add_pieces(patch, &pattern, first);
    }

    /// Gives `patch` copies of the shared vertices whose normals are not its own.
    fn split_creases(&mut self, patch: usize) {
        for k in 0..self.done.grids[patch].side_count() {
            self.done.grids[patch].corners[k] = self.corner_vertex(patch, k);
            if !self.normals.rims[patch].creased_sides[k] {
                continue;
            }
            let (edge, reversed) = self.seams.edge_of(patch, k);
            let (owner, rate) = (self.seams.sides(edge)[0], self.rates.edges[edge]);
            let start = self.edge_starts[edge];
            self.done.grids[patch].set_side(k, self.next, rate, reversed);
            self.done.originals.extend(start..start + u32::from(rate - 1));
            self.pin_side(patch, k);
            let mut pattern = self.empty_pattern(owner.patch as usize);
            pattern.sides[usize::from(owner.side)] = rate;
            self.add_pieces(owner.patch as usize, &pattern, self.next);
        }
    }

    /// The vertex at a corner that has this patch's normal: the owner's, or a copy.
    fn corner_vertex(&mut self, patch: usize, corner: usize) -> u32 {
        let (normals, point) = (self.normals, self.corner_point(patch, corner));
        let owner = self.corner_owners[&point];
        let normal = normals.rims[patch].corners[corner];
        let suits = |other: Vec3| !normals.differ(normal, other);
        if suits(normals.rims[owner.patch as usize].corners[usize::from(owner.corner)]) {
            return owner.vertex;
        }
        let copies = self.corner_copies.entry(point).or_default();
        if let Some(copy) = copies.iter().find(|copy| suits(copy.normal.into())) {
            return copy.vertex;
        }
        let copy = Pin { normal: normal.into(), vertex: self.next };
        copies.push(copy);
        self.done.pins.push(copy);
        self.done.originals.push(owner.vertex);
        let mut pattern = self.empty_pattern(owner.patch as usize);
        pattern.corners[usize::from(owner.corner)] = true;
        self.add_pieces(owner.patch as usize, &pattern, self.next);
        copy.vertex
    }

    /// Pins the normals of a side onto the next vertices, which run as its edge does.
    fn pin_side(&mut self, patch: usize, side: usize) {
        let (edge, reversed) = self.seams.edge_of(patch, side);
        let (net, rate) = (self.model.net(patch), u32::from(self.rates.edges[edge]));
        self.done.pins.extend((1..rate).map(|k| {
            let t = f64::from(if reversed { rate - k } else { k }) / f64::from(rate);
            let normal = net.normal(net.shape.on_side(side, t)).as_vec3().into();
            Pin { normal, vertex: self.next + k - 1 }
        }));
    }

    /// Lists the samples of `whole` as the vertices from `first` on.
    fn add_pieces(&mut self, patch: usize, whole: &Pattern, first: u32) {
        self.next = first;
        span::divide(
            whole.part_count(),
            |part| whole.run(part).count,
            |parts, count| {
                let known = self.known_patterns.entry(Pattern { parts, ..whole.clone() });
                let pattern = *known.or_insert_with_key(|pattern| {
                    self.done.patterns.push(pattern.clone());
                    self.done.patterns.len() as u32 - 1
                });
                self.done.pieces.push(Piece {
                    patch: patch as u32,
                    pattern,
                    first: self.next,
                    count,
                });
                self.next += count;
            },
        );
    }

    fn empty_pattern(&self, patch: usize) -> Pattern {
        Pattern::empty(Family::of(self.model.patches()[patch].shape()))
    }

    fn corner_point(&self, patch: usize, corner: usize) -> u32 {
        let patch = &self.model.patches()[patch];
        self.seams.welded(patch.indices()[patch.shape().sides()[corner][0]])
    }
}

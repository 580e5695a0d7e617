//! Gives every vertex its index and its one owner.
//!
//! A corner or an edge belongs to the first patch that has it; the others only index it, so no
//! seam can open. Beyond a crease a patch indexes a copy instead. A copy is its owner's sample
//! over again, and so has the same position to the last bit, with another normal pinned on it.

use std::ops::Range;

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::normals::{Normals, Rim, corner_place};
use super::rates::Rates;
use super::{Grid, Pattern, Piece, Pins, check_vertex_count, span};
use crate::Result;
use crate::surface::{Model, Seams};

#[derive(Default)]
pub(super) struct Numbering {
    pub grids: Vec<Grid>,
    pub patterns: Vec<Pattern>,
    pub pieces: Vec<Piece>,
    pub pins: Pins,
    pub originals: Vec<u32>,
}

impl Numbering {
    pub fn new(model: &Model, seams: &Seams, rates: &Rates, normals: &Normals) -> Result<Self> {
        // Counted first, so that a hopeless request is refused before any memory is spent on it.
        let inside = model.patches().iter().zip(&rates.patches).map(|(patch, &(_, rates))| {
            let ([u, v], narrowing) = (rates.map(u64::from), patch.shape().outline().narrowing());
            (u - 1) * (v - 1) - u64::from(narrowing) * v * (v - 1) / 2
        });
        let on_edges = rates.edges.iter().map(|&rate| u64::from(rate.saturating_sub(1)));
        check_vertex_count(inside.chain(on_edges).sum())?;

        let count = model.patches().len();
        let (grids, pieces) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut counter = Counter {
            model,
            seams,
            rates,
            normals,
            done: Self { grids, pieces, ..Self::default() },
            next: 0,
            cuts: Cuts::default(),
            corner_owners: vec![0; model.points().len()],
            corner_copies: FxHashMap::default(),
            edge_starts: vec![0; seams.edge_count()],
        };
        let mut rims = normals.rims.iter().peekable();
        for patch in 0..count {
            let rim = rims.next_if(|&&(own, _)| own as usize == patch);
            counter.number(patch, rim.map(|(_, rim)| rim));
        }
        check_vertex_count(counter.next.into())?;
        for (patch, rim) in &normals.rims {
            counter.split_creases(*patch as usize, rim);
            check_vertex_count(counter.next.into())?;
        }
        Ok(Self { patterns: counter.cuts.patterns, ..counter.done })
    }
}

/// How each whole pattern met so far is cut into pieces.
#[derive(Default)]
struct Cuts {
    /// Each whole pattern's places in the lists below.
    known: FxHashMap<Pattern, Range<usize>>,
    /// The last that was asked for: in a cage at one rate, nearly every patch is like the last.
    last: Option<(Pattern, Range<usize>)>,
    patterns: Vec<Pattern>,
    /// The number of samples in each.
    counts: Vec<u32>,
}

impl Cuts {
    #[inline]
    fn of(&mut self, whole: &Pattern) -> Range<usize> {
        if let Some((_, cut)) = self.last.as_ref().filter(|(last, _)| last == whole) {
            return cut.clone();
        }
        let cut = self.known.entry(whole.clone()).or_insert_with(|| {
            let (start, size) = (self.patterns.len(), |part| whole.run(part).count);
            span::divide(whole.part_count(), size, |parts, count| {
                self.patterns.push(Pattern { parts, ..whole.clone() });
                self.counts.push(count);
            });
            start..self.patterns.len()
        });
        self.last.insert((whole.clone(), cut.clone())).1.clone()
    }
}

struct Counter<'a> {
    model: &'a Model,
    seams: &'a Seams,
    rates: &'a Rates,
    normals: &'a Normals,
    done: Numbering,
    /// The first index not yet given out.
    next: u32,
    cuts: Cuts,
    /// By welded control point: 1 + 4 · patch + corner, or 0 while it has none.
    corner_owners: Vec<u32>,
    /// By welded control point: each copy's normal and index.
    corner_copies: FxHashMap<usize, Vec<(Vec3, u32)>>,
    /// The first vertex inside each edge.
    edge_starts: Vec<u32>,
}

impl Counter<'_> {
    /// Numbers the vertices that `patch` owns, in the order of its pattern.
    #[inline]
    fn number(&mut self, patch: usize, rim: Option<&Rim>) {
        let (fill, inside) = self.rates.patches[patch];
        let mut pattern = Pattern { inside, ..Pattern::empty(self.model, patch) };
        let mut grid = Grid::new(pattern.kind.outline(), fill, inside);
        let first = self.next;
        for corner in 0..grid.side_count() {
            let point = self.corner_point(patch, corner);
            grid.corners[corner] = match self.corner_owner(point) {
                Some((owner, k)) => self.done.grids.get(owner).unwrap_or(&grid).corners[k],
                None => {
                    self.corner_owners[point] = (1 + 4 * patch + corner) as u32;
                    pattern.corners[corner] = true;
                    if rim.is_some_and(|rim| rim.weak_corners[corner]) {
                        self.pin_corner(patch, corner);
                    }
                    self.next += 1;
                    self.next - 1
                }
            };
        }
        for side in 0..grid.side_count() {
            let (edge, reversed) = self.seams.edge_of(patch, side);
            let (owner, rate) = (self.seams.sides(edge)[0], self.rates.edges[edge]);
            if (owner.patch as usize, usize::from(owner.side)) == (patch, side) {
                pattern.sides[side] = rate;
                self.edge_starts[edge] = self.next;
                if rim.is_some_and(|rim| rim.weak_sides[side]) {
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
    fn split_creases(&mut self, patch: usize, rim: &Rim) {
        for k in 0..self.done.grids[patch].side_count() {
            self.done.grids[patch].corners[k] = self.corner_vertex(patch, k, rim.corners[k]);
            if !rim.creased_sides[k] {
                continue;
            }
            let (edge, reversed) = self.seams.edge_of(patch, k);
            let (owner, rate) = (self.seams.sides(edge)[0], self.rates.edges[edge]);
            let start = self.edge_starts[edge];
            self.done.grids[patch].set_side(k, self.next, rate, reversed);
            self.done.originals.extend(start..start + u32::from(rate - 1));
            self.pin_side(patch, k);
            let mut pattern = Pattern::empty(self.model, owner.patch as usize);
            pattern.sides[usize::from(owner.side)] = rate;
            self.add_pieces(owner.patch as usize, &pattern, self.next);
        }
    }

    /// The vertex at a corner that has this patch's `normal`: the owner's, or a copy.
    fn corner_vertex(&mut self, patch: usize, corner: usize, normal: Vec3) -> u32 {
        let (normals, point) = (self.normals, self.corner_point(patch, corner));
        let original = self.done.grids[patch].corners[corner];
        let (owner, k) = self.corner_owner(point).unwrap_or((patch, corner));
        let suits = |other: Vec3| !normals.differ(normal, other);
        if suits(normals.at_corner(self.model, owner, k)) {
            return original;
        }
        let (copies, copy) = (self.corner_copies.entry(point).or_default(), self.next);
        if let Some(&(_, copy)) = copies.iter().find(|&&(other, _)| suits(other)) {
            return copy;
        }
        copies.push((normal, copy));
        self.pin_corner(patch, corner);
        self.done.originals.push(original);
        let mut pattern = Pattern::empty(self.model, owner);
        pattern.corners[k] = true;
        self.add_pieces(owner, &pattern, copy);
        copy
    }

    /// Pins the normal of a corner onto the next vertex.
    fn pin_corner(&mut self, patch: usize, corner: usize) {
        self.done.pins.add(self.next, patch, corner_place(self.model, self.seams, patch, corner));
    }

    /// Pins the normals of a side onto the next vertices, which run as its edge does.
    fn pin_side(&mut self, patch: usize, side: usize) {
        let (edge, reversed) = self.seams.edge_of(patch, side);
        let (shape, rate) = (self.model.patches()[patch].shape(), self.rates.edges[edge].into());
        for k in 1..rate {
            let t = f64::from(if reversed { rate - k } else { k }) / f64::from(rate);
            self.done.pins.add(self.next + k - 1, patch, shape.on_side(side, t));
        }
    }

    /// Lists the samples of `whole` as the vertices from `first` on.
    #[inline]
    fn add_pieces(&mut self, patch: usize, whole: &Pattern, first: u32) {
        self.next = first;
        for pattern in self.cuts.of(whole) {
            let (first, count) = (self.next, self.cuts.counts[pattern]);
            self.done.pieces.push(Piece {
                patch: patch as u32,
                pattern: pattern as u32,
                first,
                count,
            });
            self.next += count;
        }
    }

    /// The patch and the corner that own the vertex at `point`.
    #[inline]
    fn corner_owner(&self, point: usize) -> Option<(usize, usize)> {
        let owner = self.corner_owners[point].checked_sub(1)? as usize;
        Some((owner / 4, owner % 4))
    }

    #[inline]
    fn corner_point(&self, patch: usize, corner: usize) -> usize {
        let patch = &self.model.patches()[patch];
        self.seams.welded(patch.indices()[patch.shape().sides()[corner][0]]) as usize
    }
}

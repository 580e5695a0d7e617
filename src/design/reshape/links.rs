//! Which shape parameters of the plain patches must be equal for their seams to stay closed.
//!
//! A quad's parameter along a seam is shared by the whole strip of patches that crosses it. A
//! triangle's belongs to its corner. Parameter k of patch p is *slot* 4p + k.

use std::mem::discriminant;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Field, ShapeChange, with_values};
use crate::Result;
use crate::basis::ShapeRange;
use crate::design::Design;
use crate::design::join::Seam;
use crate::surface::{BasisKind, Outline, Patch, Seams, Shape};
use crate::util::disjoint::DisjointSets;

#[derive(Clone)]
pub(in crate::design) struct Links {
    /// For each slot, the first that it must equal.
    leaders: Vec<u32>,
    /// The leaders that must stay 0.
    held: FxHashSet<u32>,
}

impl Links {
    /// The links of `design`, which are found only if `kept` does not have them yet.
    pub fn kept_in<'a>(kept: &'a mut Option<Self>, design: &Design) -> Result<&'a Self> {
        let links = kept.take().map_or_else(|| Self::of(design), Ok)?;
        Ok(kept.insert(links))
    }

    fn of(design: &Design) -> Result<Self> {
        let model = design.plain_model(ShapeRange::Extended)?;
        let patches = model.patches();
        let mut builder =
            Builder { patches, equal: DisjointSets::new(4 * patches.len()), held: vec![] };
        let seams = Seams::find(&model);
        for edge in (0..seams.edge_count()).filter(|&edge| !seams.is_collapsed(edge)) {
            for pair in seams.sides(edge).windows(2) {
                let (a, b) = (pair[0], pair[1]);
                builder.link(Seam {
                    patches: [a.patch as usize, b.patch as usize],
                    sides: [a.side.into(), b.side.into()],
                    opposed: a.reversed != b.reversed,
                });
            }
        }
        for (index, join) in design.joins.iter().enumerate() {
            let seam = Seam::of(&model, join).map_err(|e| e.at_item("join", index))?;
            builder.link(seam);
            match (patches[seam.patches[0]].shape().outline(), join.continuity.order()) {
                (Outline::Quad, _) | (Outline::Triangle, 0) => {}
                (Outline::Triangle, _) => builder.held.extend(builder.slots(seam, 0)),
            }
        }
        let leaders = builder.equal.into_names();
        let held = builder.held.into_iter().map(|slot| leaders[slot as usize]).collect();
        Ok(Self { leaders, held })
    }

    /// Applies `change` to the `chosen` patches, and to whatever is linked to them. Where two
    /// values fall on linked slots, the first wins. Returns the new shapes, by patch.
    pub fn spread(
        &self,
        change: &ShapeChange,
        patches: &[Patch],
        chosen: Range<usize>,
    ) -> Vec<(usize, Shape)> {
        let leaders = self.leaders.as_chunks::<4>().0;
        let mut fields = vec![Field::None; self.leaders.len()];
        for (patch, leaders) in patches[chosen.clone()].iter().zip(&leaders[chosen.clone()]) {
            let shape = patch.shape();
            let (own, values) = (Field::of(shape), change.values(shape));
            for (k, &old) in shape.parameters().iter().enumerate() {
                let field = &mut fields[leaders[k] as usize];
                if *field == Field::None
                    && values[k].is_some_and(|new| new != old)
                    && !self.held.contains(&leaders[k])
                {
                    *field = own[k];
                }
            }
        }
        let mut shapes = Vec::with_capacity(chosen.len());
        for (index, (patch, &[a, b, c, d])) in patches.iter().zip(leaders).enumerate() {
            let field = |leader: u32| fields[leader as usize];
            let values = change.values_of([field(a), field(b), field(c), field(d)]);
            let shape = with_values(patch.shape(), values);
            if shape != patch.shape() {
                shapes.push((index, shape));
            }
        }
        shapes
    }
}

struct Builder<'a> {
    patches: &'a [Patch],
    equal: DisjointSets,
    held: Vec<u32>,
}

impl Builder<'_> {
    /// The slots that shape the start and the end of side `k` of `seam`.
    fn slots(&self, seam: Seam, k: usize) -> [u32; 2] {
        let (patch, side) = (seam.patches[k], seam.sides[k]);
        let slots = match self.patches[patch].shape().kind() {
            BasisKind::Triangle => [side, (side + 1) % 3],
            BasisKind::Rational => [[0, 1], [2, 3], [1, 0], [3, 2]][side],
            BasisKind::Cubic | BasisKind::Quadratic | BasisKind::Bezier => [side % 2; 2],
        };
        slots.map(|slot| (4 * patch + slot) as u32)
    }

    fn link(&mut self, seam: Seam) {
        let basis = |k: usize| self.patches[seam.patches[k]].shape().side_basis(seam.sides[k]);
        let (first, mut second) = (basis(0), basis(1));
        let (ours, mut theirs) = (self.slots(seam, 0), self.slots(seam, 1));
        if seam.opposed {
            theirs.reverse();
            second = second.reversed();
        }
        if discriminant(&first) == discriminant(&second) {
            self.equal.unite(ours[0], theirs[0]);
            self.equal.unite(ours[1], theirs[1]);
        } else if first.same_functions(second) {
            self.held.extend(ours.into_iter().chain(theirs));
        }
    }
}

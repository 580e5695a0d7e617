//! Finding what a cage's blends are made of.

use rustc_hash::FxHashMap;

use super::{Blending, Irregular, Mend, Slice};
use crate::basis::Basis;
use crate::design::cage::connectivity::{Connectivity, axis_of, turn};
use crate::design::cage::controls::of_quad;
use crate::design::cage::fans::{Blade, Fans, Form};
use crate::design::cage::quadric::{FanType, Quadric};
use crate::surface::{Blend, Corner, place_from};

/// A wedge's place in an irregular fan.
#[derive(Clone, Copy)]
struct Seat {
    fan: usize,
    place: usize,
    is_mirrored: bool,
}

struct Survey<'a> {
    cage: &'a Connectivity,
    found: Blending,
    seats: Vec<Seat>,
    /// For each wedge, an index into the seats, or past them. Empty if there are none.
    seat_at: Vec<u32>,
}

impl Blending {
    pub fn new(cage: &Connectivity, fans: &Fans, bases: [Basis; 2]) -> Self {
        let mut survey = Survey { cage, found: Self::default(), seats: vec![], seat_at: vec![] };
        survey.list_fans(fans);
        survey.list_blends();
        survey.found.set_bases(bases);
        survey.found
    }
}

impl Survey<'_> {
    fn list_fans(&mut self, all: &Fans) {
        let Self { cage, found, seats, seat_at } = self;
        let mut known_types = FxHashMap::default();
        for fan in all.fans.iter().filter(|fan| !fan.is_regular(cage)) {
            let blades = &all.blades[fan.blades.clone()];
            let (count, first_axis) = (blades.len() as u32, axis_of(blades[0].entry));
            let of_type = *known_types
                .entry(FanType { form: fan.form, count, first_axis })
                .or_insert_with_key(|&new| {
                    found.quadrics.push(Quadric::new(new));
                    found.quadrics.len() - 1
                });
            let first_blade = found.blades.len();
            seat_at.resize(cage.vertex_at.len(), u32::MAX);
            for (place, &Blade { wedge, entry }) in blades.iter().enumerate() {
                // A collapsed quad has two wedges at its pole.
                let twin = (fan.form == Form::Pole).then_some(wedge ^ 3);
                for seated in [wedge].into_iter().chain(twin) {
                    seat_at[seated as usize] = seats.len() as u32;
                    let is_mirrored = axis_of(entry) == 1 || seated != wedge;
                    seats.push(Seat { fan: found.fans.len(), place, is_mirrored });
                }
                let (controls, corner) = (of_quad(cage, wedge as usize / 4), wedge as usize % 4);
                let control = |k: usize| controls[place_from(corner, axis_of(entry), k / 4, k % 4)];
                found.blades.push(std::array::from_fn(control));
            }
            found.fans.push(Irregular { of_type, first_blade });
        }
    }

    fn list_blends(&mut self) {
        let mut known = FxHashMap::default();
        for quad in 0..self.seat_at.len() as u32 / 4 {
            let wedges = [0, 1, 2, 3].map(|k| 4 * quad + k);
            if wedges.iter().any(|&wedge| self.seat(wedge).is_some()) {
                let blend = Blend(wedges.map(|wedge| self.corner(wedge)));
                self.list_vectors(quad, &blend);
                let blends = &mut self.found.blends;
                let kept = *known.entry(blend).or_insert_with(|| blends.keep(blend));
                blends.push(quad as usize, kept);
            }
        }
    }

    #[inline]
    fn seat(&self, wedge: u32) -> Option<Seat> {
        self.seats.get(self.seat_at[wedge as usize] as usize).copied()
    }

    fn quadric(&self, fan: usize) -> &Quadric {
        &self.found.quadrics[self.found.fans[fan].of_type]
    }

    fn corner(&self, wedge: u32) -> Corner {
        let (cage, sides) = (self.cage, sides_at(wedge));
        let Some(Seat { fan, .. }) = self.seat(wedge) else {
            let ends_at_fan = |side: u32| self.seat(far_end(side, wedge)).is_some();
            let is_mended = |side: u32| {
                let is_to_pole = cage.is_at_pole(far_end(side, wedge));
                cage.across(side).is_some() && ends_at_fan(side) && !is_to_pole
            };
            return Corner::Regular { mends: sides.map(is_mended) };
        };
        let Quadric { chart, fan, .. } = *self.quadric(fan);
        let is_sharp = fan.is_sharp();
        let rim = (0..2).find(|&axis| is_sharp && cage.across(sides[usize::from(axis)]).is_none());
        Corner::Fan { chart, is_sharp, rim }
    }

    /// Adds the slices and mends of the next blended quad.
    fn list_vectors(&mut self, quad: u32, blend: &Blend) {
        let first = self.found.blends.vector_count();
        for (k, corner, vectors) in blend.corners() {
            let (wedge, vectors) =
                (4 * quad + k as u32, first + vectors.start..first + vectors.end);
            if let Corner::Regular { mends } = *corner {
                let sides =
                    sides_at(wedge).into_iter().zip(mends).filter(|&(_, is_mended)| is_mended);
                for ((side, _), first_vector) in sides.zip(vectors.step_by(2)) {
                    let (row, axis) = (row_across(self.cage, side, wedge), 1 - axis_of(side) as u8);
                    self.found.mends.push(Mend { first_vector, row, axis });
                }
            } else if let Some(Seat { fan, place, is_mirrored }) = self.seat(wedge) {
                let bisector = self.quadric(fan).blades[place].0;
                self.found.slices.push(Slice { vectors, fan, bisector, is_mirrored });
            }
        }
    }
}

/// The [`Mend::row`] that crosses `side` at its end away from `wedge`.
fn row_across(cage: &Connectivity, side: u32, wedge: u32) -> [u32; 5] {
    let vertex = cage.vertex_at[far_end(side, wedge) as usize];
    let [[a0, a1, a2], [_, b1, b2]] = [side, cage.across(side).unwrap_or(side)].map(|side| {
        let controls = of_quad(cage, side as usize / 4);
        let corner = cage.wedge_at(side, vertex) as usize % 4;
        [0, 1, 2].map(|j| controls[place_from(corner, axis_of(side), 0, j)])
    });
    [a0, a1, a2, b1, b2]
}

/// The sides at `wedge` that run along u and along v.
fn sides_at(wedge: u32) -> [u32; 2] {
    if axis_of(wedge) == 0 { [wedge, turn(wedge, 3)] } else { [turn(wedge, 3), wedge] }
}

/// The wedge at the other end of `side` from `wedge`.
fn far_end(side: u32, wedge: u32) -> u32 {
    if side == wedge { turn(side, 1) } else { side }
}

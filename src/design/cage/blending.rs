//! The linear map from a cage's control points to the vectors of its blended patches.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::connectivity::{Connectivity, axis_of, turn};
use super::controls::control_at;
use super::fans::{Blade, Fans, Form};
use super::quadric::{Coefficients, FanType, Quadric, in_slice};
use crate::basis::Basis;
use crate::surface::{Blend, Blends, Corner, place_from, weighted_sum};

/// The default is that of a cage that is not blended.
#[derive(Clone, Debug, Default)]
pub(super) struct Blending {
    pub blends: Blends,
    fans: Vec<Irregular>,
    blades: Vec<Blade>,
    /// For each wedge, its fan and its place in that; past the fans where it has none.
    seats: Vec<[u32; 2]>,
    types: Vec<FanType>,
    /// One for each type.
    quadrics: Vec<Quadric>,
    /// a1/a2 of the bases along u and v, where a is the weights of a row's end acceleration.
    accelerations: [f64; 2],
}

#[derive(Clone, Copy, Debug)]
struct Irregular {
    /// An index into the types.
    of_type: usize,
    first_blade: usize,
}

impl Blending {
    pub fn new(cage: &Connectivity, all: &Fans, bases: [Basis; 2]) -> Self {
        let mut blending = Self::default();
        let mut known_types = FxHashMap::default();
        for fan in all.fans.iter().filter(|fan| !fan.is_regular(cage)) {
            let blades = &all.blades[fan.blades.clone()];
            let (count, first_axis) = (blades.len() as u32, axis_of(blades[0].entry));
            let of_type = *known_types
                .entry(FanType { form: fan.form, count, first_axis })
                .or_insert_with_key(|&new| {
                    blending.types.push(new);
                    blending.types.len() - 1
                });
            blending.seats.resize(cage.vertex_at.len(), [u32::MAX; 2]);
            for (place, &Blade { wedge, .. }) in (0..).zip(blades) {
                // A collapsed quad has two wedges at its pole.
                let twin = if fan.form == Form::Pole { wedge ^ 3 } else { wedge };
                for wedge in [wedge, twin] {
                    blending.seats[wedge as usize] = [blending.fans.len() as u32, place];
                }
            }
            blending.fans.push(Irregular { of_type, first_blade: blending.blades.len() });
            blending.blades.extend_from_slice(blades);
        }
        blending.set_bases(bases);
        blending.list_blends(cage);
        blending
    }

    pub fn set_bases(&mut self, bases: [Basis; 2]) {
        self.quadrics = self.types.iter().map(|&fan| Quadric::new(fan, bases)).collect();
        self.accelerations = bases.map(|basis| {
            let [_, a1, a2, _] = basis.evaluate(0.0).d2;
            a1 / a2
        });
    }

    fn list_blends(&mut self, cage: &Connectivity) {
        let mut known = FxHashMap::default();
        for quad in 0..self.seats.len() as u32 / 4 {
            let wedges = [0, 1, 2, 3].map(|k| 4 * quad + k);
            if wedges.iter().any(|&wedge| self.seat(wedge).is_some()) {
                let blend = Blend(wedges.map(|wedge| self.corner(cage, wedge)));
                let kept = *known.entry(blend).or_insert_with(|| self.blends.keep(blend));
                self.blends.push(quad as usize, kept);
            }
        }
    }

    /// The fan that `wedge` is in, and its place there.
    #[inline]
    fn seat(&self, wedge: u32) -> Option<(usize, usize)> {
        let [fan, place] = self.seats[wedge as usize].map(|number| number as usize);
        (fan < self.fans.len()).then_some((fan, place))
    }

    fn corner(&self, cage: &Connectivity, wedge: u32) -> Corner {
        let sides = sides_at(wedge);
        let Some((fan, _)) = self.seat(wedge) else {
            let ends_at_fan = |side: u32| self.seat(far_end(side, wedge)).is_some();
            let is_mended = |side: u32| {
                let is_to_pole = cage.is_at_pole(far_end(side, wedge));
                cage.across(side).is_some() && ends_at_fan(side) && !is_to_pole
            };
            return Corner::Regular { mends: sides.map(is_mended) };
        };
        let of_type = self.fans[fan].of_type;
        let is_sharp = self.types[of_type].is_sharp();
        let rim = (0..2).find(|&axis| is_sharp && cage.across(sides[usize::from(axis)]).is_none());
        Corner::Fan { chart: self.quadrics[of_type].chart, is_sharp, rim }
    }

    /// Writes the vectors of all patches.
    pub fn fill(&self, cage: &Connectivity, controls: &[DVec3], out: &mut [DVec3]) {
        let fans = (0..self.fans.len()).into_par_iter().with_min_len(512);
        let functions: Vec<_> = fans.map(|fan| self.function(cage, fan, controls)).collect();
        for quad in self.blends.patches() {
            let out = &mut out[self.blends.vectors_of(quad)];
            self.fill_quad(cage, quad, controls, |fan| functions[fan], out);
        }
    }

    /// Writes the vectors of `quads` to their places in `out`, and returns those that changed.
    pub fn refresh(
        &self,
        cage: &Connectivity,
        quads: impl IntoIterator<Item = u32>,
        controls: &[DVec3],
        out: &mut [DVec3],
    ) -> Vec<u32> {
        let mut known = FxHashMap::default();
        let mut function =
            |fan| *known.entry(fan).or_insert_with(|| self.function(cage, fan, controls));
        let changes = |&quad: &u32| {
            let out = &mut out[self.blends.vectors_of(quad as usize)];
            let old = out.to_vec();
            self.fill_quad(cage, quad as usize, controls, &mut function, out);
            old != out
        };
        quads.into_iter().filter(changes).collect()
    }

    /// A fan's function, less the control point at its vertex.
    fn function(&self, cage: &Connectivity, fan: usize, controls: &[DVec3]) -> Coefficients<DVec3> {
        let used = if self.types[self.fans[fan].of_type].is_sharp() { 9 } else { 6 };
        let centre = controls[self.centre(cage, fan) as usize];
        let mut sum = [DVec3::ZERO; 9];
        self.fan_stencil(cage, fan, |control, weights| {
            let offset = controls[control as usize] - centre;
            sum[..used].iter_mut().zip(weights).for_each(|(q, &weight)| *q += weight * offset);
        });
        sum
    }

    fn fill_quad(
        &self,
        cage: &Connectivity,
        quad: usize,
        controls: &[DVec3],
        mut function: impl FnMut(usize) -> Coefficients<DVec3>,
        out: &mut [DVec3],
    ) {
        for (k, corner, vectors) in self.blends.of(quad).into_iter().flat_map(Blend::corners) {
            let (wedge, out) = ((4 * quad + k) as u32, &mut out[vectors]);
            if let Some((fan, place)) = self.seat(wedge) {
                let (bisector, is_mirrored) = self.slice(fan, place, wedge);
                out.copy_from_slice(&in_slice(&function(fan), bisector, is_mirrored)[..out.len()]);
            }
            for (side, moves) in mended_sides(corner, wedge).zip(out.as_chunks_mut::<2>().0) {
                let (row, weights) = self.mend(cage, side, wedge);
                let offsets = row.map(|c| controls[c as usize] - controls[row[0] as usize]);
                *moves = weights.map(|weights| weighted_sum(weights, &offsets));
            }
        }
    }

    /// Calls `term` with each of a patch's vectors, counted from 0, and each control point and
    /// weight that make it up. A control point may repeat.
    pub fn stencils(
        &self,
        cage: &Connectivity,
        quad: usize,
        mut term: impl FnMut(usize, u32, f64),
    ) {
        for (k, corner, vectors) in self.blends.of(quad).into_iter().flat_map(Blend::corners) {
            let wedge = (4 * quad + k) as u32;
            if let Some((fan, place)) = self.seat(wedge) {
                let (bisector, is_mirrored) = self.slice(fan, place, wedge);
                term(vectors.start, self.centre(cage, fan), -1.0);
                self.fan_stencil(cage, fan, |control, weights| {
                    let weights = in_slice(weights, bisector, is_mirrored);
                    vectors.clone().zip(weights).for_each(|(n, weight)| term(n, control, weight));
                });
            }
            for (side, first) in mended_sides(corner, wedge).zip(vectors.step_by(2)) {
                let (row, weights) = self.mend(cage, side, wedge);
                for (n, weights) in (first..).zip(weights) {
                    row.into_iter().zip(weights).for_each(|(control, w)| term(n, control, w));
                }
            }
        }
    }

    #[inline]
    fn fan_stencil(
        &self,
        cage: &Connectivity,
        fan: usize,
        mut term: impl FnMut(u32, &Coefficients),
    ) {
        let Irregular { of_type, first_blade } = self.fans[fan];
        for (blade, (_, weights)) in
            self.blades[first_blade..].iter().zip(&self.quadrics[of_type].blades)
        {
            let controls = super::controls::of_quad(cage, blade.wedge as usize / 4);
            let (corner, axis) = (blade.wedge as usize % 4, axis_of(blade.entry));
            for (k, weights) in weights.iter().enumerate() {
                term(controls[place_from(corner, axis, k / 4, k % 4)], weights);
            }
        }
    }

    /// The control point at a fan's vertex.
    fn centre(&self, cage: &Connectivity, fan: usize) -> u32 {
        control_at(cage, self.blades[self.fans[fan].first_blade].wedge)
    }

    /// The direction of a blade's slice, and whether the chart of the corner at `wedge` is that
    /// slice's mirror image.
    fn slice(&self, fan: usize, place: usize, wedge: u32) -> (glam::DVec2, bool) {
        let Irregular { of_type, first_blade } = self.fans[fan];
        let blade = self.blades[first_blade + place];
        let is_mirrored = axis_of(blade.entry) == 1 || blade.wedge != wedge;
        (self.quadrics[of_type].blades[place].0, is_mirrored)
    }

    /// The row that crosses `side` at its end away from `wedge`, and the weights of the two moves
    /// that make it C² with its neighbour's. The row is the point on the side, this quad's next
    /// two, and the neighbour's.
    fn mend(&self, cage: &Connectivity, side: u32, wedge: u32) -> ([u32; 5], [[f64; 5]; 2]) {
        let vertex = cage.vertex_at[far_end(side, wedge) as usize];
        let [[a0, a1, a2], [_, b1, b2]] = [side, cage.across(side).unwrap_or(side)].map(|side| {
            let controls = super::controls::of_quad(cage, side as usize / 4);
            let corner = cage.wedge_at(side, vertex) as usize % 4;
            [0, 1, 2].map(|j| controls[place_from(corner, axis_of(side), 0, j)])
        });
        let half = self.accelerations[1 - axis_of(side)] / 2.0;
        ([a0, a1, a2, b1, b2], [[1.0, -0.5, 0.0, -0.5, 0.0], [0.0, -half, -0.5, half, 0.5]])
    }
}

/// The sides at `wedge` that run along u and along v.
fn sides_at(wedge: u32) -> [u32; 2] {
    if axis_of(wedge) == 0 { [wedge, turn(wedge, 3)] } else { [turn(wedge, 3), wedge] }
}

/// The wedge at the other end of `side` from `wedge`.
fn far_end(side: u32, wedge: u32) -> u32 {
    if side == wedge { turn(side, 1) } else { side }
}

fn mended_sides(corner: &Corner, wedge: u32) -> impl Iterator<Item = u32> {
    let mends = match *corner {
        Corner::Regular { mends } => mends,
        Corner::Fan { .. } => [false; 2],
    };
    sides_at(wedge).into_iter().zip(mends).filter_map(|(side, is_mended)| is_mended.then_some(side))
}

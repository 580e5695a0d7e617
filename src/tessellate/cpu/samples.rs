//! A pattern's parameters as sines and cosines, ready to be loaded into vectors.

use fearless_simd::{Simd, prelude::*};
use rustc_hash::FxHashMap;

use super::lanes::{Angle, Lanes, WIDEST};
use crate::basis::Jet;
use crate::surface::{BasisKind, Outline};
use crate::tessellate::plan::{Pattern, Run};

/// A model at one rate has a few dozen patterns. An adaptive one has too many for any cache.
const SLOTS: usize = 64;

/// A quad's rows are swept if they are this long. A sweep takes under half the arithmetic, but
/// shorter rows would leave over half of the widest vector idle.
const SHORTEST_SWEEP: u16 = 8;

/// The samples of one pattern.
#[derive(Clone, Default)]
pub(super) struct Samples {
    /// As the basis takes them.
    pub angles: Parameters,
    pub has_record: bool,
    /// For a patch with a record, the same as t and 1 − t.
    pub shares: Parameters,
}

/// A list, and then perhaps a grid.
#[derive(Clone, Default)]
pub(super) struct Parameters {
    /// A quad's u and v, or a triangle's x, y and 1 − x − y, for each sample of the list.
    pub listed: [Angles; 3],
    /// The grid's values of u.
    pub columns: Angles,
    /// The grid's values of v.
    pub rows: Angles,
}

/// Sines and cosines; for a Bézier patch, t and 1 − t.
#[derive(Clone, Default)]
pub(super) struct Angles {
    pub count: usize,
    /// Both are padded, so that a load never runs out.
    lists: [Vec<f32>; 2],
}

impl Angles {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, start: usize) -> Angle<S> {
        let ([sines, cosines], end) = (&self.lists, start + Lanes::<S>::LEN);
        [
            Lanes::<S>::from_slice(simd, &sines[start..end]),
            Lanes::<S>::from_slice(simd, &cosines[start..end]),
        ]
    }

    /// Becomes the values that `angle` takes along `runs`.
    fn set(&mut self, runs: impl Iterator<Item = Run>, angle: usize, tables: &mut Tables) {
        let [sines, cosines] = &mut self.lists;
        sines.clear();
        cosines.clear();
        for Run { start, step, rates, count } in runs {
            let (start, step, rate) = match angle {
                0 | 1 => (start[angle], step[angle], rates[angle]),
                _ => (rates[0] - start[0] - start[1], -step[0] - step[1], rates[0]),
            };
            let table = tables.get(rate);
            append(sines, table, start, step, count as usize);
            append(cosines, table, rate - start, -step, count as usize);
        }
        self.count = sines.len();
        sines.extend([0.0; WIDEST]);
        cosines.extend([1.0; WIDEST]);
    }
}

fn append(list: &mut Vec<f32>, table: &[f32], start: i32, step: i32, count: usize) {
    let start = start as usize;
    match step {
        0 => list.resize(list.len() + count, table[start]),
        1 => list.extend_from_slice(&table[start..start + count]),
        _ => list.extend(table[start + 1 - count..=start].iter().rev()),
    }
}

/// A function's values at k / rate, for each rate met so far. Read backwards, a table of sines is
/// one of cosines.
struct Tables {
    function: fn(f64) -> f64,
    by_rate: FxHashMap<i32, Vec<f32>>,
}

impl Tables {
    fn of(function: fn(f64) -> f64) -> Self {
        Self { function, by_rate: FxHashMap::default() }
    }

    fn get(&mut self, rate: i32) -> &[f32] {
        let value = |k| (self.function)(f64::from(k) / f64::from(rate)) as f32;
        self.by_rate.entry(rate).or_insert_with(|| (0..=rate).map(value).collect())
    }
}

/// The samples of recently used patterns.
pub(super) struct SampleCache {
    /// A pattern's slot is its index modulo their number.
    slots: Vec<(Option<u32>, Samples)>,
    sines: Tables,
    linear: Tables,
}

impl Default for SampleCache {
    fn default() -> Self {
        Self {
            slots: vec![Default::default(); SLOTS],
            sines: Tables::of(|t| Jet::quarter_turn(t).0.0[0]),
            linear: Tables::of(|t| t),
        }
    }
}

impl SampleCache {
    /// `patterns` must be the same in every call.
    #[inline]
    pub fn get(&mut self, patterns: &[Pattern], index: u32) -> &Samples {
        let slot = index as usize % SLOTS;
        if self.slots[slot].0 != Some(index) {
            self.slots[slot].0 = Some(index);
            self.build(slot, &patterns[index as usize]);
        }
        &self.slots[slot].1
    }

    #[cold]
    fn build(&mut self, slot: usize, pattern: &Pattern) {
        let samples = &mut self.slots[slot].1;
        let tables = match pattern.kind {
            BasisKind::Cubic | BasisKind::Quadratic | BasisKind::Rational | BasisKind::Triangle => {
                &mut self.sines
            }
            BasisKind::Bezier => &mut self.linear,
        };
        samples.angles.set(pattern, tables);
        samples.has_record = pattern.evaluator.has_record();
        if samples.has_record {
            samples.shares.set(pattern, &mut self.linear);
        }
    }
}

impl Parameters {
    fn set(&mut self, pattern: &Pattern, tables: &mut Tables) {
        let (angle_count, is_swept) = match pattern.kind.outline() {
            Outline::Quad => (2, pattern.inside[0] > SHORTEST_SWEEP),
            Outline::Triangle => (3, false),
        };
        let (list, grid) = pattern.split(is_swept);
        for (angle, angles) in self.listed.iter_mut().enumerate().take(angle_count) {
            angles.set(list.runs(), angle, tables);
        }
        self.columns.set(grid.runs().take(1), 0, tables);
        let first_column = |row| Run { step: [0, 1], count: grid.parts.len() as u32, ..row };
        self.rows.set(grid.runs().take(1).map(first_column), 1, tables);
    }
}

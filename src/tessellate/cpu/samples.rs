//! A pattern's parameters as sines and cosines, ready to be loaded into vectors.

use rustc_hash::FxHashMap;

use crate::basis::Jet;
use crate::tessellate::plan::{Family, Pattern, Run};

/// The lanes of the widest vector. Each list is padded by this many, so a load never runs out.
pub(super) const WIDEST: usize = 16;

/// A model at one rate has a few dozen patterns. An adaptive one has too many for any cache.
const SLOTS: usize = 64;

/// For each angle of a patch, sin and cos at every sample; for a Bézier patch, t and 1 − t.
/// A quad's angles are u and v. A triangle's are x, y and 1 − x − y.
pub(super) type Samples = [[Vec<f32>; 2]; 3];

/// The samples of recently used patterns.
pub(super) struct SampleCache {
    /// A pattern's slot is its index modulo their number.
    slots: Vec<(Option<u32>, Samples)>,
    /// By rate, and by whether the table is a Bézier patch's.
    tables: FxHashMap<(i32, bool), Vec<f32>>,
}

impl Default for SampleCache {
    fn default() -> Self {
        Self { slots: vec![Default::default(); SLOTS], tables: FxHashMap::default() }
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
        let is_linear = pattern.family == Family::Bezier;
        let angles = if pattern.family == Family::Triangle { 3 } else { 2 };
        for (angle, [sines, cosines]) in self.slots[slot].1.iter_mut().enumerate().take(angles) {
            sines.clear();
            cosines.clear();
            for Run { start, step, rates, count } in pattern.runs() {
                let (start, step, rate) = match angle {
                    0 | 1 => (start[angle], step[angle], rates[angle]),
                    _ => (rates[0] - start[0] - start[1], -step[0] - step[1], rates[0]),
                };
                let table =
                    self.tables.entry((rate, is_linear)).or_insert_with(|| table(rate, is_linear));
                append(sines, table, start, step, count as usize);
                append(cosines, table, rate - start, -step, count as usize);
            }
            sines.extend([0.0; WIDEST]);
            cosines.extend([1.0; WIDEST]);
        }
    }
}

/// sin(πk / 2·rate), or k / rate, for k from 0 to `rate`. Read backwards it is the cosine.
fn table(rate: i32, is_linear: bool) -> Vec<f32> {
    let steps = (0..=rate).map(|k| f64::from(k) / f64::from(rate));
    steps.map(|t| if is_linear { t } else { Jet::quarter_turn(t).0.0[0] } as f32).collect()
}

fn append(list: &mut Vec<f32>, table: &[f32], start: i32, step: i32, count: usize) {
    let start = start as usize;
    match step {
        0 => list.resize(list.len() + count, table[start]),
        1 => list.extend_from_slice(&table[start..start + count]),
        _ => list.extend(table[start + 1 - count..=start].iter().rev()),
    }
}

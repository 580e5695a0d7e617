//! Which patches of a list are blended, and where their vectors are.

use std::ops::Range;

use super::Blend;

/// A model has few distinct blends, so each is kept once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Blends {
    /// For each patch up to the last that is blended.
    entries: Vec<Entry>,
    distinct: Vec<Blend>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// An index into the distinct blends, or past them for a plain patch.
    blend: u32,
    /// Where the patch's vectors end. They start where the last patch's end.
    end: u32,
}

impl Blends {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline]
    pub fn of(&self, patch: usize) -> Option<&Blend> {
        self.distinct.get(self.entries.get(patch)?.blend as usize)
    }

    /// The places of a patch's vectors in the list of all.
    #[inline]
    pub fn vectors_of(&self, patch: usize) -> Range<usize> {
        let end_before = |patch: usize| match patch.min(self.entries.len()).checked_sub(1) {
            Some(last) => self.entries[last].end as usize,
            None => 0,
        };
        end_before(patch)..end_before(patch + 1)
    }

    pub fn vector_count(&self) -> usize {
        self.entries.last().map_or(0, |entry| entry.end as usize)
    }

    /// The blended patches, in order.
    pub fn patches(&self) -> impl Iterator<Item = usize> {
        (0..self.entries.len()).filter(|&patch| self.of(patch).is_some())
    }

    /// Keeps `blend`, and returns the number by which [`Blends::push`] knows it.
    pub fn keep(&mut self, blend: Blend) -> u32 {
        self.distinct.push(blend);
        self.distinct.len() as u32 - 1
    }

    /// Gives a kept blend to `patch`, which comes after all that have one.
    pub fn push(&mut self, patch: usize, blend: u32) {
        let start = self.vector_count() as u32;
        self.entries.resize(patch, Entry { blend: u32::MAX, end: start });
        let end = start + self.distinct[blend as usize].vector_count() as u32;
        self.entries.push(Entry { blend, end });
    }

    /// Adds the blends of a list of patches that starts at `first`.
    pub fn append(&mut self, first: usize, other: &Self) {
        if other.is_empty() {
            return;
        }
        let (known, start) = (self.distinct.len() as u32, self.vector_count() as u32);
        self.entries.resize(first, Entry { blend: u32::MAX, end: start });
        self.entries.extend(other.entries.iter().map(|entry| Entry {
            blend: entry.blend.saturating_add(known),
            end: entry.end + start,
        }));
        self.distinct.extend_from_slice(&other.distinct);
    }
}

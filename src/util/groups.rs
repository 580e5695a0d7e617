//! Many short lists in one allocation, made by a counting sort.

/// A list of items for each key below a count.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups<T = u32> {
    /// The items of key k are `items[starts[k]..starts[k + 1]]`.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Groups<T> {
    /// Groups (key, item) pairs. Each list keeps the order of `pairs`, which is run twice.
    #[inline]
    pub fn new(key_count: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        // Each count is kept two places up, so that filling turns it into the next key's start.
        let mut starts = vec![0; key_count + 2];
        pairs.clone().for_each(|(key, _)| starts[key + 2] += 1);
        for key in 2..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut items = vec![T::default(); starts[key_count + 1] as usize];
        pairs.for_each(|(key, item)| {
            items[starts[key + 1] as usize] = item;
            starts[key + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    /// The same lists, with each item changed.
    pub fn map<U>(&self, change: impl Fn(T) -> U) -> Groups<U> {
        Groups {
            starts: self.starts.clone(),
            items: self.items.iter().copied().map(change).collect(),
        }
    }

    #[inline]
    pub fn of(&self, key: usize) -> &[T] {
        &self.items[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}

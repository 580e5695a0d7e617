//! Union-find over the numbers below a count.

/// Sets of numbers, each named by its least member.
#[derive(Clone, Debug)]
pub(crate) struct DisjointSets(Vec<u32>);

impl DisjointSets {
    /// Each number below `count` in a set of its own.
    pub fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let grandparent = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    /// Merges two sets. False if they were one already.
    pub fn unite(&mut self, a: u32, b: u32) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
        a != b
    }

    /// For each number, the least member of its set.
    pub fn into_names(mut self) -> Vec<u32> {
        // A parent is never above its child, so it is final by the time it is read.
        for member in 0..self.0.len() {
            self.0[member] = self.0[self.0[member] as usize];
        }
        self.0
    }
}

//! Finds unit complex numbers on a graph that agree as well as they can with given rotations.
//!
//! Both the directions of the cage and the positions of its lines are problems of this form.
//! Relaxation alone leaves needless vortices, each of which would be an irregular vertex, so
//! nodes are merged in pairs, and the coarser problem is solved first.

use glam::DVec2;

use super::atlas::conjugate;

/// Asks that z[to] = rotation · z[from], or with the conjugate of z[from] if `mirrored`. The
/// length of `rotation` is the weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bond {
    pub from: u32,
    pub to: u32,
    pub mirrored: bool,
    pub rotation: DVec2,
}

impl Bond {
    #[inline]
    fn pull(&self, from: DVec2) -> DVec2 {
        self.rotation.rotate(if self.mirrored { conjugate(from) } else { from })
    }

    fn reversed(self) -> Self {
        let rotation = if self.mirrored { self.rotation } else { conjugate(self.rotation) };
        Self { from: self.to, to: self.from, rotation, ..self }
    }
}

/// Each node is also drawn to its entry of `anchors`, whose length is the weight. A node with an
/// entry in `kept` keeps that.
pub(super) fn synchronise(
    mut bonds: Vec<Bond>,
    mut anchors: Vec<DVec2>,
    kept: &[Option<DVec2>],
) -> Vec<DVec2> {
    let free: Vec<usize> = (0..kept.len()).filter(|&node| kept[node].is_none()).collect();
    let mut numbers = vec![0; kept.len()];
    free.iter().zip(0..).for_each(|(&node, number)| numbers[node] = number);
    bonds.retain_mut(|bond| {
        let [from, to] = [bond.from, bond.to].map(|node| node as usize);
        anchors[to] += kept[from].map_or(DVec2::ZERO, |phase| bond.pull(phase));
        anchors[from] += kept[to].map_or(DVec2::ZERO, |phase| bond.reversed().pull(phase));
        (bond.from, bond.to) = (numbers[from], numbers[to]);
        kept[from].is_none() && kept[to].is_none()
    });
    let graph = Graph::new(&bonds, free.iter().map(|&node| anchors[node]).collect());
    let mut phases = graph.solve(None);
    for _ in 0..2 {
        phases = graph.solve(Some(phases));
    }
    kept.iter().zip(numbers).map(|(kept, n)| kept.unwrap_or_else(|| phases[n as usize])).collect()
}

struct Graph {
    /// The bonds to each node.
    incoming: Vec<Bond>,
    starts: Vec<usize>,
    anchors: Vec<DVec2>,
}

impl Graph {
    /// Adds up the bonds that join the same nodes in the same way.
    fn new(bonds: &[Bond], anchors: Vec<DVec2>) -> Self {
        let mut incoming: Vec<Bond> = bonds.iter().flat_map(|&b| [b, b.reversed()]).collect();
        let key = |b: &Bond| u64::from(b.to) << 33 | u64::from(b.from) << 1 | u64::from(b.mirrored);
        incoming.sort_by_key(key);
        incoming.dedup_by(|next, kept| {
            let is_same = key(next) == key(kept);
            kept.rotation += if is_same { next.rotation } else { DVec2::ZERO };
            is_same
        });
        let start = |node| incoming.partition_point(|bond| (bond.to as usize) < node);
        Self { starts: (0..=anchors.len()).map(start).collect(), incoming, anchors }
    }

    fn bonds_to(&self, node: usize) -> &[Bond] {
        &self.incoming[self.starts[node]..self.starts[node + 1]]
    }

    /// One cycle down to the coarsest graph and back, improving on `known` phases if given.
    fn solve(&self, known: Option<Vec<DVec2>>) -> Vec<DVec2> {
        let (parents, within, count) = self.pair_nodes();
        let is_first = known.is_none();
        let mut phases = known.unwrap_or(within);
        if count < parents.len() {
            let coarse = self.coarsen(&parents, &phases, count);
            let turns = coarse.solve((!is_first).then(|| vec![DVec2::X; count]));
            phases.iter_mut().zip(parents).for_each(|(z, p)| *z = z.rotate(turns[p as usize]));
        }
        self.relax(&mut phases);
        phases
    }

    /// Joins each node to its most strongly bound free neighbour, or else to any neighbour's
    /// pair. Returns each node's group, its phase within the group, and the number of groups.
    fn pair_nodes(&self) -> (Vec<u32>, Vec<DVec2>, usize) {
        const FREE: u32 = u32::MAX;
        let nodes = self.anchors.len();
        let (mut parents, mut within, mut count) = (vec![FREE; nodes], vec![DVec2::X; nodes], 0);
        let mut by_strength: Vec<_> = self.incoming.iter().filter(|b| b.from < b.to).collect();
        by_strength.sort_by_cached_key(|bond| !(bond.rotation.length_squared() as f32).to_bits());
        for bond in by_strength {
            let (from, to) = (bond.from as usize, bond.to as usize);
            if parents[from] == FREE && parents[to] == FREE {
                (parents[from], parents[to]) = (count, count);
                within[to] = bond.rotation.normalize_or(DVec2::X);
                count += 1;
            }
        }
        for node in 0..nodes {
            if parents[node] != FREE {
                continue;
            }
            let others = self.bonds_to(node).iter().filter(|bond| bond.from != bond.to);
            match others.max_by_key(|bond| bond.rotation.length_squared().to_bits()) {
                Some(bond) => {
                    parents[node] = parents[bond.from as usize];
                    within[node] = bond.pull(within[bond.from as usize]).normalize_or(DVec2::X);
                }
                None => (parents[node], count) = (count, count + 1),
            }
        }
        (parents, within, count as usize)
    }

    /// The problem of turning each group as a whole.
    fn coarsen(&self, parents: &[u32], phases: &[DVec2], count: usize) -> Self {
        let mut anchors = vec![DVec2::ZERO; count];
        for ((&parent, &phase), anchor) in parents.iter().zip(phases).zip(&self.anchors) {
            anchors[parent as usize] += anchor.rotate(conjugate(phase));
        }
        let once = self.incoming.iter().filter(|bond| bond.from <= bond.to);
        let between_groups = once.map(|bond| {
            let (from, to) = (bond.from as usize, bond.to as usize);
            // A node's bond with itself is stored as the sum of both directions.
            let share = if from == to { 0.5 } else { 1.0 };
            let rotation = share * bond.pull(phases[from]).rotate(conjugate(phases[to]));
            Bond { from: parents[from], to: parents[to], rotation, ..*bond }
        });
        let bonds: Vec<_> = between_groups.filter(|b| b.from != b.to || b.mirrored).collect();
        Self::new(&bonds, anchors)
    }

    fn relax(&self, phases: &mut [DVec2]) {
        const OVER_RELAXATION: f64 = 1.7;
        const SWEEPS: usize = 12;
        for _ in 0..SWEEPS {
            for node in 0..phases.len() {
                let own = phases[node];
                let pull = |bond: &Bond| {
                    // Without this inertia, a node bound to its mirror image would oscillate.
                    let inertia = if bond.from == bond.to { bond.rotation.length() } else { 0.0 };
                    bond.pull(phases[bond.from as usize]) + inertia * own
                };
                let sum = self.anchors[node] + self.bonds_to(node).iter().map(pull).sum::<DVec2>();
                phases[node] = own.lerp(sum.normalize_or(own), OVER_RELAXATION).normalize_or(own);
            }
        }
    }
}

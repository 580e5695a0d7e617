//! Local refinement of a layout.
//!
//! Every edge at a marked vertex is halved. Only vertices of one colour are marked, so a quad has
//! one marked corner, and becomes three quads, or two opposite ones, and becomes four.

use rustc_hash::FxHashMap;

use super::{Layout, key};
use crate::surface::Model;

impl Layout {
    /// The layout with as many of the `wanted` quads cut in four, in that order, as `budget`
    /// allows. Its vertices lie on `surface`, which has a patch for each quad.
    pub fn split(&self, surface: &Model, wanted: &[usize], budget: usize) -> Self {
        let marked = self.mark(wanted, budget);
        let mut finer = Self { quads: vec![], creases: vec![], ..self.clone() };
        let mut middles = FxHashMap::default();
        for (index, &quad) in self.quads.iter().enumerate() {
            let net = surface.net(index);
            for (side, vertex) in quad.into_iter().enumerate() {
                finer.vertices[vertex as usize] = net.position(net.shape.on_side(side, 0.0));
            }
            let Some(first) = quad.iter().position(|&vertex| marked[vertex as usize]) else {
                finer.quads.push(quad);
                continue;
            };
            let [a, b, c, d] = [0, 1, 2, 3].map(|k| quad[(first + k) % 4]);
            let centre = finer.add_vertex(net.position(net.shape.centre()), false);
            let mut middle = |steps: usize| {
                let side = (first + steps) % 4;
                let add = || finer.add_vertex(net.position(net.shape.on_side(side, 0.5)), true);
                *middles.entry(key([quad[side], quad[(side + 1) % 4]])).or_insert_with(add)
            };
            let (ab, da) = (middle(0), middle(3));
            if marked[c as usize] {
                let (bc, cd) = (middle(1), middle(2));
                finer.quads.extend([[ab, b, bc, centre], [centre, bc, c, cd], [da, centre, cd, d]]);
            } else {
                finer.quads.extend([[ab, b, c, centre], [da, centre, c, d]]);
            }
            finer.quads.push([a, ab, centre, da]);
        }
        for &[a, b] in &self.creases {
            match middles.get(&key([a, b])) {
                Some(&middle) => finer.creases.extend([[a, middle], [middle, b]]),
                None => finer.creases.push([a, b]),
            }
        }
        finer.is_black.iter_mut().zip(marked).for_each(|(is_black, marked)| *is_black &= !marked);
        finer
    }

    fn mark(&self, wanted: &[usize], budget: usize) -> Vec<bool> {
        /// A vertex gains a quad for each marked one across a diagonal; past this it is marked too.
        const MOST_QUADS: usize = 6;
        let mut across = vec![Vec::new(); self.vertices.len()];
        for quad in &self.quads {
            (0..4).for_each(|k| across[quad[k] as usize].push(quad[(k + 2) % 4] as usize));
        }
        let (mut marked, mut count) = (vec![false; across.len()], self.quads.len());
        let mut queue = Vec::new();
        for &quad in wanted {
            queue.extend(
                self.quads[quad].map(|v| v as usize).into_iter().filter(|&v| self.is_black[v]),
            );
            while let Some(vertex) = queue.pop() {
                let added: usize =
                    across[vertex].iter().map(|&v| if marked[v] { 1 } else { 2 }).sum();
                if marked[vertex] || count + added > budget {
                    continue;
                }
                (marked[vertex], count) = (true, count + added);
                queue.extend(across[vertex].iter().filter(|&&other| {
                    let gained = across[other].iter().filter(|&&v| marked[v]).count();
                    gained >= 3 || across[other].len() + gained > MOST_QUADS
                }));
            }
        }
        marked
    }
}

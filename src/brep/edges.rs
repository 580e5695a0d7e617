//! The edges that faces share, and the loop of them round each face.

use glam::{DVec2, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::blocks::Block;
use super::tile::Sheet;
use super::{Trace, Use};
use crate::surface::Outline;

/// A run of the model's edges between two corners of faces.
pub(super) struct Run {
    /// Each edge, and whether the run goes against it.
    pub edges: Vec<(usize, bool)>,
    pub ends: [usize; 2],
    pub traces: Vec<Trace>,
}

#[derive(Default)]
pub(super) struct Network {
    pub vertices: Vec<DVec3>,
    pub runs: Vec<Run>,
    /// For each block, anticlockwise.
    pub loops: Vec<Vec<Use>>,
}

impl Network {
    /// Shells share nothing, so `shell_of` names that of each patch.
    pub fn new(sheet: Sheet, blocks: &[Block], shell_of: &[u32]) -> Self {
        let first = |block: &Block, side| block.along(side).next().map(|at| block.tile(at));
        let corners =
            blocks.iter().flat_map(|block| (0..4).filter_map(move |k| Some((first(block, k)?, k))));
        let corners: FxHashSet<u32> = corners.map(|(tile, k)| sheet.corner(tile, k)).collect();
        let mut builder = Builder {
            sheet,
            done: Self::default(),
            vertices: Default::default(),
            unpaired: Default::default(),
        };
        for (face, block) in blocks.iter().enumerate() {
            let (shell, mut uses) = (shell_of[block.tile([0; 2]).patch as usize], Vec::new());
            for side in 0..4 {
                let (mut edges, mut start) = (Vec::new(), None);
                for place in block.along(side) {
                    let tile = block.tile(place);
                    let Some(edge) = sheet.edge(tile, side) else { continue };
                    let at = |k: usize| {
                        DVec2::from(place.map(|n| n as f64)) + Outline::Quad.corners()[k % 4]
                    };
                    let from = *start.get_or_insert(at(side));
                    edges.push(edge);
                    if corners.contains(&sheet.corner(tile, side + 1)) {
                        let trace = Trace { face, ends: [from, at(side + 1)] };
                        uses.push(builder.add(shell, std::mem::take(&mut edges), trace));
                        start = None;
                    }
                }
            }
            builder.done.loops.push(uses);
        }
        builder.done
    }
}

struct Builder<'a> {
    sheet: Sheet<'a>,
    done: Network,
    /// By shell and welded control point.
    vertices: FxHashMap<[u32; 2], usize>,
    /// The runs that wait for their second face, by the edge at which that will start.
    unpaired: FxHashMap<usize, usize>,
}

impl Builder<'_> {
    fn add(&mut self, shell: u32, edges: Vec<(usize, bool)>, trace: Trace) -> Use {
        let (first, last) = (edges[0], edges[edges.len() - 1]);
        if let Some(run) = self.unpaired.remove(&first.0) {
            let [start, end] = trace.ends;
            self.done.runs[run].traces.push(Trace { ends: [end, start], ..trace });
            return Use { edge: run, is_forward: false };
        }
        let run = self.done.runs.len();
        if self.sheet.pair(last.0).is_some() {
            self.unpaired.insert(last.0, run);
        }
        let ends = [self.vertex(shell, first.0, first.1), self.vertex(shell, last.0, !last.1)];
        self.done.runs.push(Run { edges, ends, traces: vec![trace] });
        Use { edge: run, is_forward: true }
    }

    /// The vertex at the start of `edge`, or at its end.
    fn vertex(&mut self, shell: u32, edge: usize, is_end: bool) -> usize {
        let point = self.sheet.seams.points(edge)[3 * usize::from(is_end)];
        *self.vertices.entry([shell, point]).or_insert_with(|| {
            self.done.vertices.push(self.sheet.on_edge(edge, is_end.into())[0]);
            self.done.vertices.len() - 1
        })
    }
}

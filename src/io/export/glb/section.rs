//! The sections of a mesh: each part, and each run of patches that is in none.
//!
//! A section has its own list of vertices. They are copies of the plan's, to the last bit, so the
//! mesh stays closed by position wherever it is parted by index.

use std::ops::Range;

use glam::DVec2;

use crate::io::export::Mapping;
use crate::surface::Part;
use crate::tessellate::Plan;
use crate::tessellate::plan::{Grid, Span};

pub(super) struct Section<'a> {
    plan: &'a Plan,
    pub part: Option<&'a Part>,
    pub patches: Range<usize>,
    pub colour: Option<[u8; 3]>,
    /// Which of the file's pictures it shows.
    pub picture: Option<usize>,
    numbering: Numbering,
}

enum Numbering {
    /// Neighbouring patches share vertices: those that the section owns, and then the others that
    /// it uses, in rising order.
    Shared { own: Range<u32>, others: Vec<u32> },
    /// Each patch has vertices of its own, since it has its own place in the texture. This is where
    /// each one's start, and where the last one's end.
    ByPatch(Vec<u64>),
}

impl Numbering {
    fn by_patch(grids: &[Grid]) -> Self {
        let mut starts = vec![0];
        for grid in grids {
            starts.push(starts[starts.len() - 1] + u64::from(grid.vertex_count()));
        }
        Self::ByPatch(starts)
    }
}

impl<'a> Section<'a> {
    pub fn all(plan: &'a Plan) -> Vec<Self> {
        let (mut sections, mut done) = (Vec::new(), 0);
        let mut add = |part, patches: Range<usize>| {
            sections.extend((!patches.is_empty()).then(|| Self::new(plan, part, patches)));
        };
        for part in &plan.attributes.parts {
            add(None, done..part.patches.start);
            add(Some(part), part.patches.clone());
            done = part.patches.end;
        }
        add(None, done..plan.grids.len());
        sections
    }

    /// A section for each run of patches with one material. `pictures` has each material's.
    pub fn of_mapping(plan: &'a Plan, mapping: &Mapping, pictures: &[Option<usize>]) -> Vec<Self> {
        let mut done = 0;
        let section = |run: &[(_, usize)]| {
            let (patches, material) = (done..done + run.len(), run[0].1);
            done = patches.end;
            let (colour, picture) = (mapping.materials[material].colour, pictures[material]);
            let numbering = Numbering::by_patch(&plan.grids[patches.clone()]);
            Self { plan, part: None, patches, colour, picture, numbering }
        };
        mapping.quads.chunk_by(|a, b| a.1 == b.1).map(section).collect()
    }

    fn new(plan: &'a Plan, part: Option<&'a Part>, patches: Range<usize>) -> Self {
        let (paint, grids) = (plan.attributes.paint.as_deref(), &plan.grids[patches.clone()]);
        let is_painted = paint.is_some_and(|paint| patches.clone().any(|p| paint.segments(p) > 0));
        let numbering = if is_painted {
            Numbering::by_patch(grids)
        } else if grids.len() == plan.grids.len() {
            Numbering::Shared { own: 0..plan.vertex_count() as u32, others: Vec::new() }
        } else {
            // A patch's inside comes last among the vertices that it owns.
            let end_before =
                |patch: usize| plan.grids[..patch].last().map_or(0, |g| g.inside().end);
            let own = end_before(patches.start)..end_before(patches.end);
            let rims =
                grids.iter().flat_map(|grid| (0..grid.rim_count()).map(|k| grid.numbered(k).0));
            let mut others = Vec::from_iter(rims.filter(|index| !own.contains(index)));
            others.sort_unstable();
            others.dedup();
            Numbering::Shared { own, others }
        };
        let (colour, picture) = (part.and_then(|part| part.colour), is_painted.then_some(0));
        Self { plan, part, patches, colour, picture, numbering }
    }

    pub fn has_coordinates(&self) -> bool {
        matches!(self.numbering, Numbering::ByPatch(_))
    }

    pub fn vertex_count(&self) -> u64 {
        match &self.numbering {
            Numbering::Shared { own, others } => (own.len() + others.len()) as u64,
            Numbering::ByPatch(starts) => starts[starts.len() - 1],
        }
    }

    pub fn triangles(&self) -> Range<u32> {
        let bands = &self.plan.bands;
        let end_before = |patch: usize| {
            let before = &bands[..bands.partition_point(|band| (band.patch as usize) < patch)];
            before.last().map_or(0, |band| band.span().end)
        };
        end_before(self.patches.start)..end_before(self.patches.end)
    }

    /// Calls `visit` with the plan's index of each of some of the section's vertices and, if it has
    /// texture coordinates, with the vertex's patch and parameters.
    pub fn each(&self, vertices: Range<u32>, mut visit: impl FnMut(u32, Option<(usize, DVec2)>)) {
        match &self.numbering {
            Numbering::Shared { own, others } => {
                let other = |k: u32| Some(others[(k as usize).checked_sub(own.len())?]);
                vertices.for_each(|k| visit(other(k).unwrap_or(own.start + k), None));
            }
            Numbering::ByPatch(starts) => {
                let mut nth = starts.partition_point(|&start| start <= vertices.start.into()) - 1;
                for k in vertices.map(u64::from) {
                    nth += usize::from(k == starts[nth + 1]);
                    let patch = self.patches.start + nth;
                    let (index, at) = self.plan.grids[patch].numbered((k - starts[nth]) as u32);
                    visit(index, Some((patch, at)));
                }
            }
        }
    }

    /// The section's number for a vertex that `patch` uses.
    #[inline]
    pub fn number(&self, patch: usize, index: u32) -> u32 {
        match &self.numbering {
            Numbering::Shared { own, .. } if own.contains(&index) => index - own.start,
            Numbering::Shared { own, others } => {
                (own.len() + others.partition_point(|&other| other < index)) as u32
            }
            Numbering::ByPatch(starts) => {
                starts[patch - self.patches.start] as u32 + self.plan.grids[patch].number(index)
            }
        }
    }
}

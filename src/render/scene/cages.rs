//! The cages of a design, which are drawn in place of their patches' control nets.
//!
//! The table's first texel has the first patch that is of a cage, and how many are. Each of those
//! then has three texels: the x, the y and the z of its quad's corners.

use super::parts::Sample;
use crate::Result;
use crate::design::Design;
use crate::gpu::Gpu;
use crate::render::detail::Table;
use crate::render::view::space::Space;
use crate::surface::part_holding;

type Quad = [[f32; 4]; 3];

pub(crate) struct CageLayer {
    pub table: Table,
    /// Some of the vertices, for framing.
    pub samples: Vec<Sample>,
    first_patch: usize,
    /// For each patch from that on, its cage and its quad's vertices.
    quads: Vec<(u32, [u32; 4])>,
}

impl CageLayer {
    pub fn new(gpu: &Gpu, design: &Design, space: Space) -> Result<Self> {
        let mut quads = Vec::new();
        for (number, cage) in (0..).zip(&design.cages) {
            quads.extend(cage.quads().iter().map(|&quad| (number, quad)));
        }
        let (first_patch, count) = (design.patches.len(), quads.len());
        let table = Table::new::<[u32; 4]>(gpu, "texels of cages", 1 + 3 * count)?;
        table.write(gpu, 0, &[first_patch as u32, count as u32]);
        let mut layer = Self { table, samples: Vec::new(), first_patch, quads };
        layer.write(gpu, design, space, 0..count);
        layer.sample(design);
        Ok(layer)
    }

    /// Follows an edit of the `changed` patches, which are in order.
    pub fn update(&mut self, gpu: &Gpu, design: &Design, space: Space, changed: &[u32]) {
        let place = |patch: usize| patch.saturating_sub(self.first_patch).min(self.quads.len());
        for run in changed.chunk_by(|a, b| a + 1 == *b) {
            let first = run[0] as usize;
            self.write(gpu, design, space, place(first)..place(first + run.len()));
        }
        self.sample(design);
    }

    fn write(&self, gpu: &Gpu, design: &Design, space: Space, places: std::ops::Range<usize>) {
        let quad = |&(cage, corners): &(u32, [u32; 4])| -> Quad {
            let vertices = &design.cages[cage as usize].vertices;
            let corners = corners.map(|vertex| space.enter(vertices[vertex as usize]));
            std::array::from_fn(|axis| corners.map(|corner| corner[axis]))
        };
        let quads: Vec<Quad> = self.quads[places.clone()].iter().map(quad).collect();
        self.table.write(gpu, 1 + 3 * places.start, quads.as_flattened());
    }

    fn sample(&mut self, design: &Design) {
        let quads = (self.first_patch..).zip(&self.quads).step_by(self.quads.len() / 10_000 + 1);
        let corners = |(patch, &(cage, corners)): (usize, &(u32, [u32; 4]))| {
            let part = part_holding(&design.parts, patch);
            corners.map(|vertex| (design.cages[cage as usize].vertices[vertex as usize], part))
        };
        self.samples = quads.flat_map(corners).collect();
    }
}

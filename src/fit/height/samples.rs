//! A height grid made complete, so that a fit to it is separable.

use std::collections::VecDeque;

use crate::scan::HeightGrid;

pub(super) struct Samples {
    pub grid: HeightGrid,
    /// The heights, with each gap taking that of a nearest sample.
    pub filled: Vec<f64>,
    /// How far each cell is from that sample, in the grid's units.
    pub to_data: Vec<f32>,
}

impl Samples {
    pub fn new(grid: HeightGrid) -> Self {
        let [columns, rows] = grid.size;
        let (mut filled, mut to_data) = (grid.heights.clone(), vec![0.0; grid.heights.len()]);
        let mut queue: VecDeque<_> = VecDeque::new();
        let mut sources = grid.valid_cells().map(|cell| (cell, cell));
        while let Some(([x, y], source)) = sources.next().or_else(|| queue.pop_front()) {
            for [i, j] in [[x.wrapping_sub(1), y], [x + 1, y], [x, y.wrapping_sub(1)], [x, y + 1]] {
                if i < columns && j < rows && filled[j * columns + i].is_nan() {
                    let (across, up) = (i.abs_diff(source[0]) as f64, j.abs_diff(source[1]) as f64);
                    to_data[j * columns + i] =
                        (across * grid.step.x).hypot(up * grid.step.y) as f32;
                    filled[j * columns + i] = filled[y * columns + x];
                    queue.push_back(([i, j], source));
                }
            }
        }
        drop(sources);
        Self { grid, filled, to_data }
    }

    /// The differences from an entry of `values` to its two neighbours, along x and along y. They
    /// are zero at the edge.
    pub fn rises(&self, values: &[f64], at: usize) -> [[f64; 2]; 2] {
        let (cell, strides) = (self.cell(at), [1, self.grid.size[0]]);
        [0, 1].map(|axis| {
            let before = if cell[axis] > 0 { at - strides[axis] } else { at };
            let after = if cell[axis] + 1 < self.grid.size[axis] { at + strides[axis] } else { at };
            [values[at] - values[before], values[after] - values[at]]
        })
    }

    /// The column and row of an entry.
    pub fn cell(&self, at: usize) -> [usize; 2] {
        [at % self.grid.size[0], at / self.grid.size[0]]
    }
}

//! Heights on a regular grid, with gaps.

use glam::{DVec2, DVec3, USizeVec2};

use crate::mesh::Mesh;
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) struct HeightGrid {
    /// The number of samples along x and y.
    pub size: [usize; 2],
    /// The position of the first sample.
    pub origin: DVec2,
    /// The distance between samples, above zero.
    pub step: DVec2,
    /// Rows of rising x, in order of rising y. NaN where there is no data.
    pub heights: Vec<f64>,
}

impl HeightGrid {
    /// The column and row of each sample that has data.
    pub fn valid_cells(&self) -> impl Iterator<Item = [usize; 2]> {
        let valid = (0..self.heights.len()).filter(|&at| !self.heights[at].is_nan());
        valid.map(|at| [at % self.size[0], at / self.size[0]])
    }

    /// The samples that have data.
    pub fn points(&self) -> impl Iterator<Item = DVec3> {
        self.valid_cells().map(|[x, y]| {
            let place = self.origin + self.step * DVec2::new(x as f64, y as f64);
            place.extend(self.heights[y * self.size[0] + x])
        })
    }

    /// The smallest grid that holds all the data, which must span two rows and two columns.
    pub fn cropped(&self) -> Result<Self> {
        let widen = |(low, high): (USizeVec2, USizeVec2), cell| (low.min(cell), high.max(cell));
        let cells = self.valid_cells().map(USizeVec2::from_array);
        let (low, high) = cells.fold((USizeVec2::MAX, USizeVec2::ZERO), widen);
        if low.cmpge(high).any() {
            return Err(Error::invalid("the grid's data spans under two rows or two columns"));
        }
        let rows = self.heights.chunks(self.size[0]).take(high.y + 1).skip(low.y);
        Ok(Self {
            size: (high - low + 1).to_array(),
            origin: self.origin + self.step * low.as_dvec2(),
            step: self.step,
            heights: rows.flat_map(|row| &row[low.x..=high.x]).copied().collect(),
        })
    }

    /// Triangles between neighbouring samples, facing up.
    pub fn surface(&self) -> Result<Mesh> {
        let [columns, rows] = self.size;
        let mut vertex_at = vec![None; self.heights.len()];
        for ([x, y], vertex) in self.valid_cells().zip(0_u32..) {
            vertex_at[y * columns + x] = Some(vertex);
        }
        let mut triangles = Vec::new();
        for at in (0..columns * (rows - 1)).filter(|at| (at + 1) % columns != 0) {
            let corners = [at, at + 1, at + 1 + columns, at + columns];
            let valid: Vec<u32> = corners.into_iter().filter_map(|at| vertex_at[at]).collect();
            triangles.extend(valid.array_windows().skip(1).map(|&[b, c]| [valid[0], b, c]));
        }
        if triangles.is_empty() {
            return Err(Error::invalid("no three neighbouring cells of the grid have data"));
        }
        Ok(Mesh::new(self.points().collect(), triangles))
    }
}

//! Exact Euclidean distances on a grid, one axis at a time (Felzenszwalb and Huttenlocher).

use rayon::prelude::*;

/// Values on a box of nodes, x fastest.
pub(super) struct Grid<T> {
    pub size: [usize; 3],
    pub values: Vec<T>,
}

impl<T> Grid<T> {
    /// How far apart neighbours along each axis are stored.
    pub fn strides(&self) -> [usize; 3] {
        [1, self.size[0], self.size[0] * self.size[1]]
    }

    pub fn node(&self, at: usize) -> [usize; 3] {
        let [columns, rows, _] = self.size;
        [at % columns, at / columns % rows, at / columns / rows]
    }
}

impl Grid<f32> {
    /// Replaces each value by the least, over all nodes, of that node's value plus its squared
    /// distance. From zeros among infinities, that is the squared distance to the nearest zero.
    pub fn spread(&mut self) {
        let [columns, rows, layers] = self.size;
        let area = columns * rows;
        self.values.par_chunks_mut(area).for_each_init(Envelope::default, |envelope, layer| {
            layer.chunks_mut(columns).for_each(|row| envelope.lower(row, 1));
            (0..columns).for_each(|x| envelope.lower(&mut layer[x..], columns));
        });
        if layers > 1 {
            let mut envelope = Envelope::default();
            (0..area).for_each(|at| envelope.lower(&mut self.values[at..], area));
        }
    }
}

/// The parabolas that are lowest somewhere on a line: each one's apex, its value there, and the
/// place from which it is the lowest.
#[derive(Default)]
struct Envelope(Vec<[f32; 3]>);

impl Envelope {
    fn lower(&mut self, line: &mut [f32], stride: usize) {
        self.0.clear();
        for (apex, &value) in
            line.iter().step_by(stride).enumerate().filter(|(_, value)| value.is_finite())
        {
            let apex = apex as f32;
            let crossing = |&[other, height, _]: &[f32; 3]| {
                ((value - height) / (apex - other) + apex + other) / 2.0
            };
            while self.0.pop_if(|last| crossing(last) <= last[2]).is_some() {}
            self.0.push([apex, value, self.0.last().map_or(f32::NEG_INFINITY, crossing)]);
        }
        let mut rest = &self.0[..];
        for (place, value) in line.iter_mut().step_by(stride).enumerate() {
            while rest.get(1).is_some_and(|next| next[2] < place as f32) {
                rest = &rest[1..];
            }
            let Some([apex, height, _]) = rest.first() else { return };
            *value = height + (place as f32 - apex).powi(2);
        }
    }
}

//! Solves sparse, symmetric, positive definite systems by factoring them as L·D·Lᵀ.

use ldl::Marker;

/// A row, a column and a value. Only one of two mirrored entries is given, and repeats add up.
pub(crate) type Entry = (usize, usize, f64);

pub(crate) struct Cholesky {
    /// The unknowns in the order of their elimination.
    order: Vec<usize>,
    lower: Columns,
    inverse_pivots: Vec<f64>,
}

/// A matrix in compressed columns.
struct Columns {
    starts: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
}

impl Cholesky {
    /// Factors in an order that keeps the factors sparse. None if the matrix is empty, or is not
    /// positive definite.
    pub fn reordered(size: usize, entries: &[Entry]) -> Option<Self> {
        let Columns { starts, rows, .. } = Columns::upper(size, entries.iter().copied());
        let (order, place, _) = amd::order(size, &starts, &rows, &amd::Control::default()).ok()?;
        let moved = entries.iter().map(|&(row, column, value)| (place[row], place[column], value));
        Some(Self { order, ..Self::new(size, moved)? })
    }

    /// Factors in the order given, which suits a small matrix.
    pub fn new(size: usize, entries: impl Iterator<Item = Entry>) -> Option<Self> {
        if size == 0 {
            return None;
        }
        let Columns { starts, rows, values } = Columns::upper(size, entries);
        let (mut work, mut counts, mut tree) = (vec![0; 3 * size], vec![0; size], vec![None; size]);
        let total = ldl::etree(size, &starts, &rows, &mut work, &mut counts, &mut tree).ok()?;
        let mut lower =
            Columns { starts: vec![0; size + 1], rows: vec![0; total], values: vec![0.0; total] };
        let [mut pivots, mut inverse_pivots, mut column] = [(); 3].map(|()| vec![0.0; size]);
        let positive = ldl::factor(
            size,
            &starts,
            &rows,
            &values,
            &mut lower.starts,
            &mut lower.rows,
            &mut lower.values,
            &mut pivots,
            &mut inverse_pivots,
            &counts,
            &tree,
            &mut vec![Marker::Unused; size],
            &mut work,
            &mut column,
        );
        (positive == Ok(size)).then(|| Self { order: (0..size).collect(), lower, inverse_pivots })
    }

    /// The unknowns that give the right-hand side `wanted`.
    pub fn solve(&self, wanted: impl Fn(usize) -> f64) -> Vec<f64> {
        let Self { order, lower: Columns { starts, rows, values }, inverse_pivots } = self;
        let mut in_order: Vec<f64> = order.iter().map(|&row| wanted(row)).collect();
        ldl::solve(order.len(), starts, rows, values, inverse_pivots, &mut in_order);
        let mut solution = vec![0.0; order.len()];
        order.iter().zip(in_order).for_each(|(&row, value)| solution[row] = value);
        solution
    }
}

impl Columns {
    /// The upper triangle.
    fn upper(size: usize, entries: impl Iterator<Item = Entry>) -> Self {
        let mut entries: Vec<_> =
            entries.map(|(a, b, value)| (a.max(b), a.min(b), value)).collect();
        entries.sort_by_key(|&(column, row, _)| (column, row));
        entries.dedup_by(|next, kept| {
            let is_repeat = (next.0, next.1) == (kept.0, kept.1);
            kept.2 += if is_repeat { next.2 } else { 0.0 };
            is_repeat
        });
        let start = |column| entries.partition_point(|entry| entry.0 < column);
        let (rows, values) = entries.iter().map(|&(_, row, value)| (row, value)).unzip();
        Self { starts: (0..=size).map(start).collect(), rows, values }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arrow_is_solved_without_filling_in_and_an_indefinite_matrix_is_refused() {
        let spokes = (1..5).flat_map(|k| [(k, 0, 1.0), (k, k, 2.0), (0, 0, 1.0)]);
        let factors = Cholesky::reordered(5, &spokes.collect::<Vec<_>>()).unwrap();
        assert_eq!(factors.lower.values.len(), 4);
        let found = factors.solve(|row| [18.0, 5.0, 7.0, 9.0, 11.0][row]);
        assert!(found.iter().zip(1..).all(|(x, k)| (x - f64::from(k)).abs() < 1e-12), "{found:?}");
        assert!(Cholesky::new(2, [(0, 0, 1.0), (0, 1, 2.0), (1, 1, 1.0)].into_iter()).is_none());
    }
}

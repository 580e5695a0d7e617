//! One shape in any number of patches.

use std::f64::consts::TAU;

use trigsurf::design::{Cage, Design};
use trigsurf::surface::Shape;
use trigsurf::{DVec3, Result};

/// A ring with bumps of three sizes, the smallest a few pixels wide in the whole view.
pub fn ring(around: usize, across: usize) -> Result<Design> {
    let point = |i: usize, j: usize| {
        let (u, v) = (TAU * i as f64 / around as f64, TAU * j as f64 / across as f64);
        let bumps = 0.1 * (5.0 * u + 2.0 * v).sin()
            + 0.025 * (19.0 * u).sin() * (7.0 * v).cos()
            + 0.004 * (61.0 * u - 23.0 * v).sin();
        let radius = 0.8 + bumps;
        let from_axis = 2.0 + radius * v.cos();
        DVec3::new(from_axis * u.cos(), radius * v.sin(), -from_axis * u.sin())
    };
    let rows: Vec<Vec<_>> =
        (0..around).map(|i| (0..across).map(|j| point(i, j)).collect()).collect();
    let mut design = Design::default();
    design.cages.push(Cage::grid(&rows, [true; 2], Shape::Cubic([0.2; 2]))?);
    Ok(design)
}

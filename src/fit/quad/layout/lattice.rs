//! Lays a grid over the mesh, along the cross field and at the given spacing.
//!
//! Each vertex has two coordinates that are known only up to whole cells: two phases. They should
//! advance along each edge by its length in cells, and be whole on boundaries and creases.
//! (Ray et al., Periodic global parameterization, 2006; Knöppel et al., Stripe patterns, 2015.)

use std::f64::consts::TAU;

use glam::DVec2;

use super::atlas::{Aligned, Atlas, Link};
use super::phases::{Bond, synchronise};

/// How firmly a cell's length of feature line is held on a line of the grid.
const FEATURE_WEIGHT: f64 = 20.0;

pub(super) struct Lattice {
    /// Two for each vertex.
    pub phases: Vec<DVec2>,
    /// Where each vertex is from the nearest point of the grid, in cells.
    pub offsets: Vec<DVec2>,
    /// For each link, its extent in cells along the axes of its first end.
    pub steps: Vec<DVec2>,
    /// For each link, the whole number of cells between its ends' points of the grid.
    pub jumps: Vec<DVec2>,
    /// The area that each vertex stands for, in cells.
    pub areas: Vec<f64>,
}

impl Lattice {
    /// `kept` has the phases that are not to change.
    pub fn new(
        atlas: &Atlas,
        aligned: &[Aligned],
        spacing: &[DVec2],
        kept: &[Option<DVec2>],
    ) -> Self {
        let links = || atlas.links.iter().zip(aligned);
        let steps: Vec<_> = links().map(|(link, aligned)| step(link, aligned, spacing)).collect();
        let mut anchors = vec![DVec2::ZERO; 2 * spacing.len()];
        let mut bonds = Vec::with_capacity(2 * steps.len());
        for ((link, aligned), step) in links().zip(&steps) {
            for axis in [0, 1] {
                let (onward, sign) = aligned.onward(axis);
                let (from, to) = (2 * link.ends[0] + axis, 2 * link.ends[1] + onward);
                let rotation = link.weight * DVec2::from_angle(sign * TAU * step[axis]);
                bonds.push(Bond {
                    from: from as u32,
                    to: to as u32,
                    mirrored: sign < 0.0,
                    rotation,
                });
                if link.is_feature {
                    let hold = FEATURE_WEIGHT * (step[1 - axis].abs() - step[axis].abs()).max(0.0);
                    anchors[from].x += hold;
                    anchors[to].x += hold;
                }
            }
        }
        let phases = synchronise(bonds, anchors, kept);
        let offset = |pair: &[DVec2]| DVec2::new(pair[0].to_angle(), pair[1].to_angle()) / TAU;
        let offsets: Vec<_> = phases.chunks(2).map(offset).collect();
        let jumps = links().zip(&steps).map(|((link, aligned), &step)| {
            (offsets[link.ends[0]] + step - in_first_axes(aligned, offsets[link.ends[1]])).round()
        });
        let areas =
            atlas.areas.iter().zip(spacing).map(|(area, cell)| area / cell.element_product());
        Self { jumps: jumps.collect(), areas: areas.collect(), phases, offsets, steps }
    }
}

fn step(link: &Link, aligned: &Aligned, spacing: &[DVec2]) -> DVec2 {
    let [first, second] = [0, 1].map(|end| aligned.headings[end] / spacing[link.ends[end]]);
    link.length * first.midpoint(in_first_axes(aligned, second))
}

fn in_first_axes(aligned: &Aligned, vector: DVec2) -> DVec2 {
    DVec2::from([0, 1].map(|axis| aligned.onward(axis)).map(|(onward, sign)| sign * vector[onward]))
}

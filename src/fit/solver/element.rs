//! A sum of squares over the few points that define one patch.

use std::ops::{Add, AddAssign, Mul};

use glam::{DVec2, DVec3, Mat3A, Vec3A};

/// The *terms* of an element, such as a patch's control points, as blends of the unknowns.
pub(in crate::fit) struct Support {
    /// Sorted.
    pub(super) unknowns: Box<[u32]>,
    /// A row for each term.
    weights: Box<[f32]>,
}

/// A point, the term that it is a part of, and its weight there.
pub(in crate::fit) type Part = (u32, usize, f64);

impl Support {
    /// `stencil` lists the unknowns that a point blends, with their weights.
    pub fn new(mut parts: Vec<Part>, stencil: impl Fn(u32, &mut dyn FnMut(u32, f64))) -> Self {
        parts.sort_by_key(|part| part.0);
        let mut uses = Vec::new();
        for parts in parts.chunk_by(|a, b| a.0 == b.0) {
            stencil(parts[0].0, &mut |unknown, weight| uses.push((unknown, weight, parts)));
        }
        uses.sort_by_key(|entry| entry.0);
        let by_unknown = || uses.chunk_by(|a, b| a.0 == b.0);
        let unknowns: Box<[u32]> = by_unknown().map(|uses| uses[0].0).collect();
        let terms = parts.iter().map(|part| part.1 + 1).max().unwrap_or(0);
        let mut weights = vec![0.0; terms * unknowns.len()];
        for (column, uses) in by_unknown().enumerate() {
            for &(_, weight, parts) in uses {
                for &(_, term, share) in parts {
                    weights[term * unknowns.len() + column] += weight * share;
                }
            }
        }
        Self { unknowns, weights: weights.into_iter().map(|weight| weight as f32).collect() }
    }

    pub fn unknowns(&self) -> &[u32] {
        &self.unknowns
    }

    /// For each term, the weight of each unknown.
    fn rows(&self) -> impl Iterator<Item = &[f32]> {
        self.weights.chunks_exact(self.unknowns.len().max(1))
    }
}

/// A quadratic function of the moves of the unknowns in a [`Support`].
pub(in crate::fit) struct Element<'a> {
    pub(super) support: &'a Support,
    /// The lower triangle, row by row.
    blocks: Vec<Mat3A>,
    /// Multiples of the identity, to add to `blocks`.
    scalars: Vec<f32>,
    pub(super) forces: Vec<Vec3A>,
    row: Vec<f32>,
}

impl<'a> Element<'a> {
    pub(super) fn new(support: &'a Support) -> Self {
        let size = support.unknowns.len();
        Self {
            support,
            blocks: vec![Mat3A::ZERO; size * (size + 1) / 2],
            scalars: vec![0.0; size * (size + 1) / 2],
            forces: vec![Vec3A::ZERO; size],
            row: vec![0.0; size],
        }
    }

    /// Adds ½ dᵀ·stiffness·d − force·d, where d is the blend of the terms' moves by `weights`. So a
    /// blend that should move by r, as measured by M, has stiffness M and force M r.
    pub fn add(&mut self, weights: &[impl Copy + Into<f64>], stiffness: Symmetric, force: DVec3) {
        self.pull(weights, force);
        let stiffness = stiffness.to_block();
        for (row, &weight) in self.row.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            let (scaled, blocks) = (stiffness * weight, &mut self.blocks[lower_row(row)]);
            blocks.iter_mut().zip(&self.row).for_each(|(block, &other)| *block += scaled * other);
        }
    }

    /// As [`Element::add`], for a stiffness that is the same in every direction.
    pub fn add_spring(&mut self, weights: &[impl Copy + Into<f64>], stiffness: f64, force: DVec3) {
        self.pull(weights, force);
        for (row, &weight) in self.row.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            let (scaled, sums) = (stiffness as f32 * weight, &mut self.scalars[lower_row(row)]);
            sums.iter_mut().zip(&self.row).for_each(|(sum, &other)| *sum += scaled * other);
        }
    }

    /// Adds ½ stiffness·s² − force·s, where s is the sum of the terms' moves dotted with `gradient`.
    pub fn add_scalar(&mut self, gradient: &[DVec3], stiffness: f64, force: f64) {
        let mut parts = vec![Vec3A::ZERO; self.row.len()];
        for (weights, by_term) in self.support.rows().zip(gradient) {
            let by_term = by_term.as_vec3a();
            parts.iter_mut().zip(weights).for_each(|(part, &weight)| *part += weight * by_term);
        }
        for (row, &part) in parts.iter().enumerate() {
            self.forces[row] += force as f32 * part;
            let scaled = stiffness as f32 * part;
            for (block, other) in self.blocks[lower_row(row)].iter_mut().zip(&parts) {
                *block += Mat3A::from_cols(scaled * other.x, scaled * other.y, scaled * other.z);
            }
        }
    }

    /// Applies a force to a blend of the terms, and leaves that blend of the unknowns in `row`.
    #[inline]
    fn pull(&mut self, weights: &[impl Copy + Into<f64>], force: DVec3) {
        self.row.fill(0.0);
        for (blend, &weight) in self.support.rows().zip(weights) {
            let weight = weight.into() as f32;
            if weight != 0.0 {
                self.row.iter_mut().zip(blend).for_each(|(sum, &share)| *sum += weight * share);
            }
        }
        let force = force.as_vec3a();
        self.forces.iter_mut().zip(&self.row).for_each(|(sum, &weight)| *sum += weight * force);
    }

    #[inline]
    pub(super) fn block(&self, row: usize, column: usize) -> Mat3A {
        let at = lower_row(row.max(column)).start + row.min(column);
        let block = self.blocks[at] + Mat3A::IDENTITY * self.scalars[at];
        if row < column { block.transpose() } else { block }
    }
}

#[inline]
fn lower_row(row: usize) -> std::ops::Range<usize> {
    row * (row + 1) / 2..(row + 1) * (row + 2) / 2
}

/// How stiffly a point resists a move in each direction: a symmetric 3 × 3 matrix, as xx and yy,
/// zz and xy, yz and zx. Pairs fill a vector register.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit) struct Symmetric(DVec2, DVec2, DVec2);

impl Symmetric {
    pub const ZERO: Self = Self(DVec2::ZERO, DVec2::ZERO, DVec2::ZERO);
    pub const IDENTITY: Self = Self(DVec2::ONE, DVec2::X, DVec2::ZERO);

    /// v vᵀ.
    #[inline]
    pub fn outer(DVec3 { x, y, z }: DVec3) -> Self {
        Self(DVec2::new(x * x, y * y), DVec2::new(z * z, x * y), DVec2::new(y * z, z * x))
    }

    #[inline]
    fn to_block(self) -> Mat3A {
        let Self(DVec2 { x: xx, y: yy }, DVec2 { x: zz, y: xy }, DVec2 { x: yz, y: zx }) = self;
        Mat3A::from_cols_array(&[xx, xy, zx, xy, yy, yz, zx, yz, zz].map(|entry| entry as f32))
    }
}

impl Add for Symmetric {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1, self.2 + other.2)
    }
}

impl AddAssign for Symmetric {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f64> for Symmetric {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self(self.0 * factor, self.1 * factor, self.2 * factor)
    }
}

impl Mul<DVec3> for Symmetric {
    type Output = DVec3;

    #[inline]
    fn mul(self, v: DVec3) -> DVec3 {
        let Self(DVec2 { x: xx, y: yy }, DVec2 { x: zz, y: xy }, DVec2 { x: yz, y: zx }) = self;
        DVec3::new(xx, xy, zx) * v.x + DVec3::new(xy, yy, yz) * v.y + DVec3::new(zx, yz, zz) * v.z
    }
}

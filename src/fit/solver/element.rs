//! A sum of squares over a few control points.

use std::ops::{Add, AddAssign, Mul};

use glam::{DMat3, DVec2, DVec3};

/// A quadratic function of the moves of a few control points.
pub(in crate::fit) struct Element {
    /// The lower triangle, row by row.
    blocks: Vec<Symmetric>,
    forces: Vec<DVec3>,
    /// Each g stands for the matrix g gᵀ, whose blocks are not symmetric.
    pub(super) dyads: Vec<Vec<DVec3>>,
}

impl Element {
    pub fn new(control_count: usize) -> Self {
        Self {
            blocks: vec![Symmetric::ZERO; control_count * (control_count + 1) / 2],
            forces: vec![DVec3::ZERO; control_count],
            dyads: Vec::new(),
        }
    }

    /// Adds ½ dᵀ·stiffness·d − force·d, where d is the blend of the moves by `weights`. So a
    /// blend that should move by r, as measured by M, has stiffness M and force M r.
    #[inline]
    pub fn add(&mut self, weights: &[f64], stiffness: Symmetric, force: DVec3) {
        for (row, &weight) in weights.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
            self.forces[row] += weight * force;
            let scaled = stiffness * weight;
            let blocks = &mut self.blocks[row * (row + 1) / 2..][..=row];
            blocks.iter_mut().zip(weights).for_each(|(block, &other)| *block += scaled * other);
        }
    }

    /// Adds ½ stiffness·s² − force·s, where s is the sum of the moves dotted with `gradient`.
    /// Dearer to solve than [`Element::add`], so for the few terms that need it.
    pub fn add_scalar(&mut self, gradient: &[DVec3], stiffness: f64, force: f64) {
        self.forces.iter_mut().zip(gradient).for_each(|(sum, &part)| *sum += force * part);
        self.dyads.push(gradient.iter().map(|&part| stiffness.sqrt() * part).collect());
    }

    pub(super) fn size(&self) -> usize {
        self.forces.len()
    }

    pub(super) fn force(&self, control: usize) -> DVec3 {
        self.forces[control]
    }

    #[inline]
    pub(super) fn block(&self, a: usize, b: usize) -> Symmetric {
        let (row, column) = (a.max(b), a.min(b));
        self.blocks[row * (row + 1) / 2 + column]
    }
}

/// A symmetric 3 × 3 matrix: xx and yy, zz and xy, yz and zx. Pairs fill a vector register.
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

    /// The inverse, or zero if there is none.
    pub(super) fn inverse(self) -> DMat3 {
        let matrix = DMat3::from_cols(self * DVec3::X, self * DVec3::Y, self * DVec3::Z);
        if matrix.determinant() > f64::MIN_POSITIVE { matrix.inverse() } else { DMat3::ZERO }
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

//! What a patch's derivatives at one point say of a mesh whose cells span (a, b) in its parameters.
//!
//! By Taylor's theorem, a flat triangle in such a cell stays within
//!
//! ```text
//! (a²·|Suu| + 2ab·|Suv| + b²·|Svv|) / 8
//! ```
//!
//! of the surface point with the same parameters (Filip, Magedson and Markot 1986). Most of that
//! is often *sliding*: a move along the surface, which takes the mesh no further from it. So
//! while the sliding is a small part of a cell, only the derivatives' parts along the normal count.

use glam::{DVec2, DVec3};

use crate::surface::{Outline, Sample};

/// The most sliding that is left out, as a share of a cell. Up to a quarter, no edge that leaves
/// a patch's side can cross that side, and no triangle turns over.
const MOST_SLIDING: f64 = 0.25;

/// A quadratic form in (a, b): its weights of a², 2ab and b².
pub(super) type Form = DVec3;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Probe {
    /// The sizes of the second derivatives.
    pub whole: Form,
    /// Their signed parts along the normal.
    pub normal: Form,
    /// What of the rest could face along the normal before the next probe.
    pub slack: Form,
    /// Their parts along the surface, in units of u and of v. Not finite where there is no normal.
    pub sliding: [Form; 2],
    /// The square of the normal's turn.
    pub turning: Form,
}

/// A point's unit normal, and the vectors that give a tangent's parts along u and v.
#[derive(Clone, Copy)]
pub(super) struct TangentPlane {
    pub normal: DVec3,
    duals: [DVec3; 2],
}

impl TangentPlane {
    /// All NaN where the tangents span no plane. `size` is about the patch's width.
    #[inline]
    pub fn of(Sample { du, dv, .. }: &Sample, size: f64) -> Self {
        let cross = du.cross(*dv);
        let area = Some(cross.length()).filter(|&area| area > 1e-9 * size * size);
        let inverse = 1.0 / area.unwrap_or(f64::NAN);
        let normal = cross * inverse;
        Self { normal, duals: [dv.cross(normal) * inverse, normal.cross(*du) * inverse] }
    }

    /// The [`Probe::sliding`] of `sample`, whose plane this is.
    #[inline]
    pub fn sliding(&self, sample: &Sample, outline: Outline) -> [Form; 2] {
        self.duals.map(|dual| signed_form(second(sample).map(|d| d.dot(dual)), outline).abs())
    }
}

impl Probe {
    /// `swing` is the distance from the unit normal to the furthest of the neighbouring probes'.
    #[inline]
    pub fn new(sample: &Sample, plane: &TangentPlane, swing: f64, outline: Outline) -> Self {
        let [l, m, n] = second(sample).map(|d| d.dot(plane.normal));
        let [along_u, along_v] = plane.duals;
        let (nu, nv) = (l * along_u + m * along_v, m * along_u + n * along_v);
        let turning = match outline {
            Outline::Quad => Form::new(nu.length_squared(), nu.dot(nv).abs(), nv.length_squared()),
            // No edge of a stitched triangle is over √7/2 segments long, and no direction turns
            // over 2/√3 times as fast as that of some side.
            Outline::Triangle => {
                let fastest = [nu, nv, nu - nv].map(DVec3::length_squared).into_iter();
                7.0 / 3.0 * fastest.fold(0.0, f64::max) * Form::X
            }
        };
        let whole = form(second(sample), outline);
        Self {
            whole,
            normal: signed_form([l, m, n], outline),
            slack: unseen(swing) * whole,
            sliding: plane.sliding(sample, outline),
            turning,
        }
    }

    /// For a side along which the surface may end or have a crease, so that a chord can only slide
    /// along the side itself. `curve` is its first two derivatives, and `slot` is a² or b².
    pub fn of_curve([d1, d2]: [DVec3; 2], swing: f64, slot: Form) -> Self {
        let sliding = (d2.dot(d1) / d1.length_squared()).abs() * slot;
        Self {
            whole: d2.length() * slot,
            normal: d2.reject_from(d1).length() * slot,
            slack: unseen(swing) * d2.length() * slot,
            sliding: if slot.x > 0.0 { [sliding, Form::ZERO] } else { [Form::ZERO, sliding] },
            turning: Form::ZERO,
        }
    }

    /// Eight times the distance between the surface here and a mesh of `cell`s.
    #[inline]
    pub fn distance(&self, cell: &Cell) -> f64 {
        let whole = self.whole.dot(cell.squares);
        let [u, v] = [0, 1].map(|k| self.sliding[k].dot(cell.squares) * cell.rates[k] / 8.0);
        if u <= MOST_SLIDING && v <= MOST_SLIDING {
            // A cell that is unevenly paced can bend most where it is slowest.
            whole.min(self.height(cell) * (1.0 + u.max(v)) + self.slack.dot(cell.squares))
        } else {
            whole
        }
    }

    /// The same, with all sliding left out. On a saddle the two directions partly cancel.
    #[inline]
    pub fn height(&self, cell: &Cell) -> f64 {
        let DVec3 { x, y, z } = self.normal * cell.squares;
        (x + z).abs().max(x.abs()).max(z.abs()) + y.abs()
    }
}

/// One cell of an even grid.
pub(super) struct Cell {
    /// The grid's segments along u and v.
    pub rates: DVec2,
    /// a², 2ab and b².
    pub squares: DVec3,
}

impl Cell {
    pub fn new(rates: [u32; 2]) -> Self {
        let rates = DVec2::from(rates.map(f64::from));
        let DVec2 { x: a, y: b } = rates.recip();
        Self { rates, squares: DVec3::new(a * a, 2.0 * a * b, b * b) }
    }
}

/// The share of a derivative that can come to face along the normal between probes. Where the
/// normal turns slowly, it does so evenly; at a fold it passes through every direction.
#[inline]
fn unseen(swing: f64) -> f64 {
    (swing * swing).min(1.0)
}

#[inline]
fn second(sample: &Sample) -> [DVec3; 3] {
    [sample.duu, sample.duv, sample.dvv]
}

#[inline]
fn signed_form(second: [f64; 3], outline: Outline) -> Form {
    match outline {
        Outline::Quad => second.into(),
        Outline::Triangle => form(second.map(|d| d * DVec3::X), outline),
    }
}

/// The sizes of three second derivatives. A triangle has one rate, and so needs only a².
#[inline]
fn form([duu, duv, dvv]: [DVec3; 3], outline: Outline) -> Form {
    match outline {
        Outline::Quad => Form::new(duu.length(), duv.length(), dvv.length()),
        // Seen as an equilateral triangle of side 1, the error is at most half the bending times
        // the squared radius of a circle round the mesh triangle. None that is stitched needs
        // more than 7/16 of a segment².
        Outline::Triangle => {
            let mixed = (2.0 * duv - duu) / 3_f64.sqrt();
            let upward = (4.0 * (dvv - duv) + duu) / 3.0;
            // At the angle θ it is mean + half·cos 2θ + mixed·sin 2θ: an ellipse about the mean.
            let (mean, half) = ((duu + upward) / 2.0, (duu - upward) / 2.0);
            let (a, b, c) = (half.length_squared(), half.dot(mixed), mixed.length_squared());
            let spread = (((a - c) / 2.0).powi(2) + b * b).sqrt();
            7.0 / 4.0 * (mean.length() + ((a + c) / 2.0 + spread).sqrt()) * Form::X
        }
    }
}

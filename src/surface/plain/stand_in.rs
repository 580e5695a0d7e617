//! What it costs for a plain patch to stand in for a blended one: a quadratic in its control points.
//!
//! A grid of samples is held to the surface, and those on the border to the normals across the seam. Lengths
//! along the surface are in the patch's own parameters, so a narrow patch slides less across itself
//! than along, and a slope counts as the angle that it makes.

use glam::{DMat3, DVec2, DVec3, Vec3};

use crate::basis::Weights;
use crate::surface::{Domain, Net, Sample, Shape, weighted_sum};

/// The samples along each side of a patch.
const SIDE: usize = 7;

/// The cost of sliding along the surface, against leaving it. At a third of this the worst seams
/// kink more; at three times, patches lie further from the surface.
const SLIDING: f64 = 1.0;

/// The cost of an angle at a seam. With none, seams kink by 15°; three times this gains nothing.
const KINKING: f64 = 3.0;

/// The cost of a tangent at the border that is too long or short. It keeps a patch from avoiding
/// its tilt by folding.
const STRETCHING: f64 = 0.05;

/// A patch that is narrower for its length counts as this narrow, so that a pole weighs no more.
const NARROWEST: f64 = 8.0;

/// The bases along u and v at the samples.
pub(super) struct Table([[Weights; SIDE]; 2]);

impl Table {
    pub fn new(shape: Shape) -> Self {
        let Domain::Quad(u, v) = shape.domain() else { unreachable!("only quads are blended") };
        Self([u, v].map(|basis| std::array::from_fn(|k| basis.evaluate(parameter(k)))))
    }
}

/// The normal's turn from the true one, at each sample along each side.
pub(super) type Tilts = [[DVec3; SIDE]; 4];

pub(super) struct StandIn {
    gauges: [[Gauge; SIDE]; SIDE],
    width: f64,
}

/// The surface at one sample, and how errors count there.
#[derive(Clone, Copy)]
struct Gauge {
    /// The position, from the net's origin, and the two derivatives.
    target: [Vec3; 3],
    normal: Vec3,
    /// They give a tangent's parts along u and v, in widths of the patch.
    duals: [Vec3; 2],
}

impl StandIn {
    pub fn new(net: &Net) -> Self {
        let middle = net.sample(DVec2::splat(0.5));
        let width = middle.du.cross(middle.dv).length().sqrt();
        let gauge = |i, j| Gauge::new(net, [i, j], width);
        Self { gauges: std::array::from_fn(|i| std::array::from_fn(|j| gauge(i, j))), width }
    }

    /// The true normal in the middle of a side.
    pub fn normal(&self, side: usize) -> Vec3 {
        let (i, j) = on_side(side, SIDE / 2);
        self.gauges[i][j].normal
    }

    pub fn width(&self) -> f64 {
        self.width
    }

    /// To first order in `net`.
    pub fn tilts(&self, Table([along_u, along_v]): &Table, net: &[DVec3; 16]) -> Tilts {
        let rows = along_v.map(|v| [v.value, v.d1].map(|weights| contracted(net, weights)));
        let tilt = |(i, j): (usize, usize)| {
            let (u, [curve, ribbon]) = (&along_u[i], &rows[j]);
            self.gauges[i][j].tilt([weighted_sum(u.d1, curve), weighted_sum(u.value, ribbon)])
                / self.width
        };
        std::array::from_fn(|side| std::array::from_fn(|k| tilt(on_side(side, k))))
    }

    /// The gradient at `net`, with the targets times `share`. `kinks` are its tilts less those
    /// across each seam, times the width there. At the corners every patch keeps the true normal.
    pub fn gradient(
        &self,
        Table([along_u, along_v]): &Table,
        net: &[DVec3; 16],
        kinks: &Tilts,
        share: f64,
    ) -> [DVec3; 16] {
        let mut at_samples = [[DVec3::ZERO; SIDE]; SIDE];
        for (side, k) in (0..4).flat_map(|side| (0..SIDE).map(move |k| (side, k))) {
            let (i, j) = on_side(side, k);
            at_samples[i][j] += kinks[side][k];
        }
        let mut gradient = [DVec3::ZERO; 16];
        for (j, v) in along_v.iter().enumerate() {
            let (curve, ribbon) = (contracted(net, v.value), contracted(net, v.d1));
            let [mut on_curve, mut on_ribbon] = [[DVec3::ZERO; 4]; 2];
            for (i, u) in along_u.iter().enumerate() {
                let gauge = &self.gauges[i][j];
                let off = |k: usize, found: DVec3| found - share * gauge.target[k].as_dvec3();
                let pull = gauge.pull(off(0, weighted_sum(u.value, &curve)));
                (0..4).for_each(|k| on_curve[k] += u.value[k] * pull);
                if sides_at(i, j) > 0.0 {
                    let slopes = [
                        off(1, weighted_sum(u.d1, &curve)),
                        off(2, weighted_sum(u.value, &ribbon)),
                    ];
                    let [du, dv] = gauge.levers(slopes, at_samples[i][j]);
                    (0..4).for_each(|k| on_curve[k] += u.d1[k] * du);
                    (0..4).for_each(|k| on_ribbon[k] += u.value[k] * dv);
                }
            }
            for (place, sum) in gradient.iter_mut().enumerate() {
                *sum += v.value[place % 4] * on_curve[place / 4]
                    + v.d1[place % 4] * on_ribbon[place / 4];
            }
        }
        gradient
    }

    /// The cost's second derivative by each point of the net alone.
    pub fn own_stiffness(&self, Table([along_u, along_v]): &Table) -> [DMat3; 16] {
        let matrix = |map: &dyn Fn(DVec3) -> DVec3| {
            DMat3::from_cols(map(DVec3::X), map(DVec3::Y), map(DVec3::Z))
        };
        let mut blocks = [DMat3::ZERO; 16];
        for (i, j) in samples() {
            let (u, v, gauge) = (&along_u[i], &along_v[j], &self.gauges[i][j]);
            let pull = matrix(&|axis| gauge.pull(axis));
            for (place, block) in blocks.iter_mut().enumerate() {
                let (k, l) = (place / 4, place % 4);
                let (du, dv) = (u.d1[k] * v.value[l], u.value[k] * v.d1[l]);
                *block += pull * (u.value[k] * v.value[l]).powi(2);
                if sides_at(i, j) > 0.0 && (du, dv) != (0.0, 0.0) {
                    *block += matrix(&|axis| {
                        let slopes = [du * axis, dv * axis];
                        weighted_sum(
                            [du, dv],
                            &gauge.levers(slopes, sides_at(i, j) * gauge.tilt(slopes)),
                        )
                    });
                }
            }
        }
        blocks
    }
}

impl Gauge {
    fn new(net: &Net, node: [usize; 2], width: f64) -> Self {
        let at = DVec2::from(node.map(parameter));
        let (Sample { position, du, dv, .. }, normal) = (net.sample(at), net.normal(at));
        let scale = width / du.cross(dv).dot(normal);
        let duals = [scale * dv.cross(normal), scale * normal.cross(du)];
        let duals = match duals.iter().all(|dual| dual.is_finite()) {
            true => duals.map(|dual| dual.clamp_length_max(NARROWEST)),
            false => normal.any_orthonormal_pair().into(),
        };
        Self {
            target: [position - net.origin, du, dv].map(|target| target.as_vec3()),
            normal: normal.as_vec3(),
            duals: duals.map(|dual| dual.as_vec3()),
        }
    }

    /// The gradient of the cost of a sample that is `gap` from its place.
    #[inline]
    fn pull(&self, gap: DVec3) -> DVec3 {
        part(gap, self.normal) + SLIDING * (part(gap, self.duals[0]) + part(gap, self.duals[1]))
    }

    /// The normal's turn, times the patch's width, if the derivatives are these.
    #[inline]
    fn tilt(&self, [du, dv]: [DVec3; 2]) -> DVec3 {
        let normal = self.normal.as_dvec3();
        du.dot(normal) * self.duals[0].as_dvec3() + dv.dot(normal) * self.duals[1].as_dvec3()
    }

    /// The gradients of the cost of derivatives that are `off`, and make this `kink`.
    #[inline]
    fn levers(&self, off: [DVec3; 2], kink: DVec3) -> [DVec3; 2] {
        let lever = |k: usize| {
            let turning = kink.dot(self.duals[k].as_dvec3()) * self.normal.as_dvec3();
            KINKING * turning + STRETCHING * part(off[k], self.duals[k])
        };
        [lever(0), lever(1)]
    }
}

/// The four rows of `net`, each summed along v.
#[inline]
fn contracted(net: &[DVec3; 16], weights: [f64; 4]) -> [DVec3; 4] {
    std::array::from_fn(|i| weighted_sum(weights, &net[4 * i..]))
}

/// Sample `k` along a side, in the side's direction.
fn on_side(side: usize, k: usize) -> (usize, usize) {
    const LAST: usize = SIDE - 1;
    [(k, 0), (LAST, k), (LAST - k, LAST), (0, LAST - k)][side]
}

/// The number of sides that a sample is on.
fn sides_at(i: usize, j: usize) -> f64 {
    f64::from(i.is_multiple_of(SIDE - 1)) + f64::from(j.is_multiple_of(SIDE - 1))
}

#[inline]
fn part(vector: DVec3, axis: Vec3) -> DVec3 {
    axis.as_dvec3().dot(vector) * axis.as_dvec3()
}

fn samples() -> impl Iterator<Item = (usize, usize)> {
    (0..SIDE * SIDE).map(|k| (k / SIDE, k % SIDE))
}

fn parameter(sample: usize) -> f64 {
    sample as f64 / (SIDE - 1) as f64
}

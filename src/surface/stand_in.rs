//! What it costs for a plain patch to stand in for a blended one: a quadratic in its control points.
//!
//! A grid of samples is held to the surface, and those on the border to its normals too. Lengths
//! along the surface are in the patch's own parameters, so a narrow patch slides less across itself
//! than along, and a slope counts as the angle that it makes.

use glam::{DMat3, DVec2, DVec3, Vec3};

use super::{Domain, Net, Sample, Shape, weighted_sum};
use crate::basis::Weights;

/// The samples along each side of a patch.
const SIDE: usize = 7;

/// The cost of sliding along the surface, against leaving it. At a tenth, patches on a scan fold;
/// at three, they lie half as far again from the surface.
const SLIDING: f64 = 1.0;

/// The cost of a tilt of the normal at the border. With none, seams kink by 15°; at ten times this,
/// a cube's cage is three times as far from its surface.
const TILTING: f64 = 0.5;

/// The cost of a tangent at the border that is too long or short. It keeps a patch from avoiding
/// its tilt by folding.
const STRETCHING: f64 = 0.05;

/// A sample whose normal is off by over this many radians gets more weight in the next round.
const KINK: f64 = 0.02;

/// A patch that is narrower for its length counts as this narrow, so that a pole weighs no more.
const NARROWEST: f64 = 8.0;

pub(super) fn knob(k: usize) -> f64 {
    static K: std::sync::LazyLock<Vec<f64>> = std::sync::LazyLock::new(|| {
        std::env::var("K")
            .unwrap_or("1 0.5 0.05 0.02 4 15".into())
            .split(' ')
            .map(|x| x.parse().unwrap())
            .collect()
    });
    K[k]
}

/// The bases along u and v at the samples.
pub(super) struct Table([[Weights; SIDE]; 2]);

impl Table {
    pub fn new(shape: Shape) -> Self {
        let Domain::Quad(u, v) = shape.domain() else { unreachable!("only quads are blended") };
        Self([u, v].map(|basis| std::array::from_fn(|k| basis.evaluate(parameter(k)))))
    }
}

pub(super) struct StandIn {
    gauges: [[Gauge; SIDE]; SIDE],
    has_moved: bool,
}

/// The surface at one sample, and how errors count there.
#[derive(Clone, Copy)]
struct Gauge {
    /// The position, from the net's origin, and the two derivatives.
    target: [Vec3; 3],
    normal: Vec3,
    /// They give a tangent's parts along u and v, in widths of the patch.
    duals: [Vec3; 2],
    /// Of the terms in the derivatives; none inside the patch.
    weight: f64,
}

impl StandIn {
    pub fn new(net: &Net) -> Self {
        let middle = net.sample(DVec2::splat(0.5));
        let width = middle.du.cross(middle.dv).length().sqrt();
        let gauge = |i, j| Gauge::new(net, [i, j], width);
        Self {
            gauges: std::array::from_fn(|i| std::array::from_fn(|j| gauge(i, j))),
            has_moved: false,
        }
    }

    /// Minus the cost's gradient by each point of `net`. From the second call on, the samples where
    /// `net` kinks get more weight first.
    pub fn descent(&mut self, table: &Table, net: &[DVec3; 16]) -> [DVec3; 16] {
        if std::mem::replace(&mut self.has_moved, true) {
            for (i, j) in samples() {
                let ([u, v], gauge) = ([&table.0[0][i], &table.0[1][j]], &mut self.gauges[i][j]);
                let at =
                    |u, v| weighted_sum(u, &[0, 4, 8, 12].map(|row| weighted_sum(v, &net[row..])));
                let normal = at(u.d1, v.value).cross(at(u.value, v.d1)).try_normalize();
                let turn = normal.map_or(0.0, |normal| normal.distance(gauge.normal.as_dvec3()));
                gauge.weight *= (turn / knob(3)).clamp(1.0, 4.0);
            }
        }
        self.gradient(table, net, 1.0).map(|gradient| -gradient)
    }

    /// The cost's second derivative, times `moves`.
    pub fn stiffness(&self, table: &Table, moves: &[DVec3; 16]) -> [DVec3; 16] {
        self.gradient(table, moves, 0.0)
    }

    /// The gradient at `net`, with the targets times `share`.
    fn gradient(
        &self,
        Table([along_u, along_v]): &Table,
        net: &[DVec3; 16],
        share: f64,
    ) -> [DVec3; 16] {
        let mut gradient = [DVec3::ZERO; 16];
        for (j, v) in along_v.iter().enumerate() {
            let rows = |weights| [0, 4, 8, 12].map(|row| weighted_sum(weights, &net[row..]));
            let (curve, ribbon) = (rows(v.value), rows(v.d1));
            let [mut on_curve, mut on_ribbon] = [[DVec3::ZERO; 4]; 2];
            for (u, gauge) in along_u.iter().zip(self.gauges.iter().map(|row| &row[j])) {
                let off = |k: usize, found: DVec3| found - share * gauge.target[k].as_dvec3();
                let pull = gauge.pull(off(0, weighted_sum(u.value, &curve)));
                (0..4).for_each(|k| on_curve[k] += u.value[k] * pull);
                if gauge.weight > 0.0 {
                    let slopes = [
                        off(1, weighted_sum(u.d1, &curve)),
                        off(2, weighted_sum(u.value, &ribbon)),
                    ];
                    let [du, dv] = gauge.levers(slopes);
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
                if gauge.weight > 0.0 && (du, dv) != (0.0, 0.0) {
                    *block += matrix(&|axis| {
                        weighted_sum([du, dv], &gauge.levers([du * axis, dv * axis]))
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
            weight: node.iter().any(|k| k.is_multiple_of(SIDE - 1)).into(),
        }
    }

    /// The gradient of the cost of a sample that is `gap` from its place.
    #[inline]
    fn pull(&self, gap: DVec3) -> DVec3 {
        part(gap, self.normal) + knob(0) * (part(gap, self.duals[0]) + part(gap, self.duals[1]))
    }

    /// The gradients of the cost of derivatives that are off by `du` and `dv`.
    #[inline]
    fn levers(&self, [du, dv]: [DVec3; 2]) -> [DVec3; 2] {
        let (normal, [a, b]) = (self.normal.as_dvec3(), self.duals.map(|dual| dual.as_dvec3()));
        let tilt = knob(1) * (du.dot(normal) * a + dv.dot(normal) * b);
        [
            self.weight * (tilt.dot(a) * normal + knob(2) * part(du, self.duals[0])),
            self.weight * (tilt.dot(b) * normal + knob(2) * part(dv, self.duals[1])),
        ]
    }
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

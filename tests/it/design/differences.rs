//! Measures a cage's seams from positions alone, by differences taken inside each patch.

use std::collections::BTreeMap;

use trigsurf::design::Cage;
use trigsurf::surface::Model;
use trigsurf::{DVec2, DVec3};

use crate::cages::sides;

pub const CORNERS: [DVec2; 4] = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];

/// The worst over a cage's edges. Creases count only toward the gap.
#[derive(Debug, Default)]
pub struct Worst {
    pub seams: usize,
    /// As a share of the diagonal.
    pub gap: f64,
    /// In degrees.
    pub angle: f64,
    /// The jump of mean curvature, as a share of its size.
    pub curvature: f64,
}

pub fn worst_seam(cage: &Cage, model: &Model) -> Worst {
    let (quads, diagonal) = (cage.quads(), model.control_bounds().diagonal());
    let mut on_edge = BTreeMap::<_, Vec<_>>::new();
    for (patch, quad) in quads.iter().enumerate() {
        for (side, ends) in sides(quad).into_iter().enumerate() {
            on_edge.entry(ends).or_default().push((patch, side, quad[side] == ends[0]));
        }
    }
    let mut worst = Worst::default();
    // Not a number must not pass for small.
    let raise = |worst: &mut f64, x: f64| *worst = worst.max(if x.is_nan() { f64::MAX } else { x });
    for ([start, end], users) in on_edge.into_iter().filter(|([a, b], _)| a != b) {
        let [first, second] = users[..] else { continue };
        let is_smooth = !cage.creases.iter().any(|&c| c == [start, end] || c == [end, start]);
        worst.seams += usize::from(is_smooth);
        for t in [0.1, 0.5, 0.9] {
            let [a, b] = [first, second].map(|(patch, side, is_forward)| {
                let (from, along) = (CORNERS[side], CORNERS[(side + 1) % 4] - CORNERS[side]);
                let at = from + along * if is_forward { t } else { 1.0 - t };
                geometry(|s, depth| {
                    let DVec2 { x, y } = at + s * along + depth * along.perp();
                    model.evaluate(patch, x, y).position
                })
            });
            raise(&mut worst.gap, a.0.distance(b.0) / diagonal);
            if is_smooth {
                let facing = if first.2 == second.2 { -1.0 } else { 1.0 };
                raise(
                    &mut worst.angle,
                    a.1.cross(b.1).length().atan2(facing * a.1.dot(b.1)).to_degrees(),
                );
                let size = a.2.abs() + b.2.abs() + 1.0 / diagonal;
                raise(&mut worst.curvature, (a.2 - facing * b.2).abs() / size);
            }
        }
    }
    worst
}

/// The position, normal and mean curvature at (0, 0), from points with no negative depth.
fn geometry(point: impl Fn(f64, f64) -> DVec3) -> (DVec3, DVec3, f64) {
    const STEP: f64 = 2e-4;
    let origin = point(0.0, 0.0);
    let row = |s: f64| [0.0, 1.0, 2.0, 3.0].map(|k| point(s * STEP, k * STEP) - origin);
    let slope =
        |[a, b, c, d]: [DVec3; 4]| (-11.0 * a + 18.0 * b - 9.0 * c + 2.0 * d) / (6.0 * STEP);
    let (before, here @ [a, b, c, d], after) = (row(-1.0), row(0.0), row(1.0));
    let (du, dv) = ((after[0] - before[0]) / (2.0 * STEP), slope(here));
    let duu = (after[0] + before[0]) / (STEP * STEP);
    let duv = (slope(after) - slope(before)) / (2.0 * STEP);
    let dvv = (2.0 * a - 5.0 * b + 4.0 * c - d) / (STEP * STEP);
    let normal = du.cross(dv).normalize();
    let bending = dv.dot(dv) * duu - 2.0 * du.dot(dv) * duv + du.dot(du) * dvv;
    (origin, normal, bending.dot(normal) / (2.0 * du.cross(dv).length_squared()))
}

#[track_caller]
pub fn assert_g2(name: &str, cage: &Cage, model: &Model) {
    let worst = worst_seam(cage, model);
    let is_g2 = worst.gap < 1e-12 && worst.angle < 0.01 && worst.curvature < 0.01;
    assert!(worst.seams > 0 && is_g2, "{name}, {:?}: {worst:?}", cage.shape);
}

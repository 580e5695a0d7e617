//! One tangent plane at each vertex: every tangent there is a blend of the same two axes.
//!
//! Sharp edges cut a vertex's fan into sectors, each with a plane of its own. Two neighbouring
//! planes share the axis along the edge between them.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3};

/// A sector within this angle of a half turn is bounded by a curve rather than a corner.
const STRAIGHT: f64 = 0.6;

/// An edge as it leaves a vertex.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spoke {
    /// The tangent to come near to.
    pub wanted: DVec3,
    /// Whether the edge is open or sharp.
    pub is_feature: bool,
}

/// A tangent as a blend of two axes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tangent {
    pub axes: [u32; 2],
    pub weights: DVec2,
}

impl Tangent {
    pub fn of(self, axes: &[DVec3]) -> DVec3 {
        let [u, v] = self.axes.map(|axis| axes[axis as usize]);
        self.weights.x * u + self.weights.y * v
    }
}

/// The blend for each of a vertex's `spokes`, which run anticlockwise, over new `axes`. Tangents
/// that already lie in their planes stay as they are.
pub(super) fn blend_spokes(spokes: &[Spoke], is_open: bool, axes: &mut Vec<DVec3>) -> Vec<Tangent> {
    let cuts: Vec<usize> = (0..spokes.len()).filter(|&n| spokes[n].is_feature).collect();
    let sector_count = cuts.len() - usize::from(is_open);
    if sector_count <= 1 {
        return one_plane(spokes, is_open, axes);
    }
    let ends = cuts.iter().copied().skip(1).chain([cuts[0] + spokes.len()]);
    let sectors = cuts.iter().zip(ends).map(|(&first, last)| Sector::new(spokes, first, last));
    several_planes(spokes, &sectors.take(sector_count).collect::<Vec<_>>(), axes)
}

/// The spokes from one to another, unrolled into a plane. Indices wrap round.
struct Sector {
    first: usize,
    last: usize,
    /// For each spoke, the share of the sector's angle that comes before it.
    shares: Vec<f64>,
    angle: f64,
}

impl Sector {
    fn new(spokes: &[Spoke], first: usize, last: usize) -> Self {
        let wanted = |n: usize| spokes[n % spokes.len()].wanted;
        let (mut shares, mut angle) = (vec![0.0], 0.0);
        for n in first..last {
            // No corner of a patch may be closed, or opened flat.
            let (a, b) = (wanted(n), wanted(n + 1));
            angle += a.cross(b).length().atan2(a.dot(b)).clamp(0.05, 0.85 * PI);
            shares.push(angle);
        }
        shares.iter_mut().for_each(|share| *share /= angle);
        Self { first, last, shares, angle }
    }

    fn is_straight(&self) -> bool {
        self.shares.len() > 2 && (self.angle - PI).abs() < STRAIGHT
    }

    /// Each spoke between the first and the last, with its share of the angle.
    fn inner(&self, spoke_count: usize) -> impl Iterator<Item = (usize, f64)> {
        (self.first + 1..self.last).map(move |n| (n % spoke_count, self.shares[n - self.first]))
    }
}

fn one_plane(spokes: &[Spoke], is_open: bool, axes: &mut Vec<DVec3>) -> Vec<Tangent> {
    let sector = Sector::new(spokes, 0, spokes.len() - usize::from(is_open));
    let angle = match is_open {
        false => TAU,
        true if sector.is_straight() => PI,
        true => sector.angle.min(0.95 * TAU),
    };
    let unrolled =
        |(spoke, share): (&Spoke, f64)| spoke.wanted.length() * DVec2::from_angle(angle * share);
    let weights: Vec<_> = spokes.iter().zip(even_out(sector.shares, angle)).map(unrolled).collect();

    // The turn of the plane that brings the blends nearest to the wanted tangents.
    let moment = |k: usize| weights.iter().zip(spokes).map(|(w, s)| w[k] * s.wanted).sum::<DVec3>();
    let (u, v) = (moment(0), moment(1));
    let normal = u.cross(v).normalize_or(DVec3::Z);
    let u = (u + v.cross(normal)).normalize_or(DVec3::X);
    let axes = [u, normal.cross(u)].map(|axis| push(axes, axis));
    weights.into_iter().map(|weights| Tangent { axes, weights }).collect()
}

/// Moves `shares` towards even spacing, as far as it takes to keep each corner well below a half
/// turn: at a spike, a few narrow corners are opened to make a whole turn.
fn even_out(mut shares: Vec<f64>, angle: f64) -> Vec<f64> {
    let (even, allowed) = (1.0 / (shares.len() - 1) as f64, 0.86 * PI / angle);
    let widest = shares.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    if widest > allowed && allowed > even {
        let pull = (widest - allowed) / (widest - even);
        shares.iter_mut().zip(0..).for_each(|(s, n)| *s += pull * (f64::from(n) * even - *s));
    }
    shares
}

fn several_planes(spokes: &[Spoke], sectors: &[Sector], axes: &mut Vec<DVec3>) -> Vec<Tangent> {
    let count = spokes.len();
    let bounds = |sector: &Sector| [sector.first, sector.last % count];
    let direction = |n: usize| spokes[n].wanted.normalize_or_zero();
    let deviation = |sector: &&Sector| (sector.angle - PI).abs().to_bits();
    let line = sectors.iter().filter(|s| s.is_straight()).min_by_key(deviation).map(bounds);

    // The axis that each feature runs along, and which way. The halves of a line share theirs.
    let mut rays = vec![None; count];
    if let Some([ahead, back]) = line {
        let axis = push(axes, (direction(ahead) - direction(back)).normalize_or_zero());
        (rays[ahead], rays[back]) = (Some((axis, 1.0)), Some((axis, -1.0)));
    }
    let mut blends = vec![Tangent::default(); count];
    for sector in sectors {
        let [(u, u_sign), (v, v_sign)] = bounds(sector).map(|n| {
            let (axis, sign) = *rays[n].get_or_insert_with(|| (push(axes, direction(n)), 1.0));
            blends[n] = Tangent { axes: [axis; 2], weights: DVec2::X * sign };
            (axis, sign)
        });
        let (pair, signs, angle, between) = if u == v {
            let inward: DVec3 = sector.inner(count).map(|(n, _)| direction(n)).sum();
            let across = inward.reject_from_normalized(axes[u as usize]).normalize_or_zero();
            ([u, push(axes, across)], DVec2::new(u_sign, 1.0), PI, PI / 2.0)
        } else {
            // Two axes that are nearly parallel span no plane.
            let (low, high) = if sector.angle < PI { (0.0, 0.9) } else { (1.1, 1.9) };
            let angle = sector.angle.clamp(low * PI, high * PI);
            ([u, v], DVec2::new(u_sign, v_sign), angle, angle)
        };
        for (n, share) in sector.inner(count) {
            let oblique = DVec2::new((between - share * angle).sin(), (share * angle).sin());
            blends[n] = Tangent { axes: pair, weights: signs * oblique / between.sin() };
        }
    }
    blends.iter_mut().zip(spokes).for_each(|(blend, s)| blend.weights *= s.wanted.length());
    blends
}

fn push(axes: &mut Vec<DVec3>, axis: DVec3) -> u32 {
    axes.push(axis);
    axes.len() as u32 - 1
}

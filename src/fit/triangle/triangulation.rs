//! Triangular patches in a form that survives edits: a mesh, with a tangent at each end of each
//! edge. A tangent or centre that is not given is guessed.

use std::f64::consts::PI;

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::Result;
use crate::fit::goal::Goal;
use crate::fit::target::{Target, flatten_flaps};
use crate::mesh::{Decimation, Manifold, decimate, refine};
use crate::surface::{Net, Shape};

pub(super) struct Triangulation {
    /// Compact.
    pub mesh: Manifold,
    pub vertices: Vec<Vertex>,
    /// The derivative of the edge from one vertex to another, at the first.
    pub tangents: FxHashMap<[u32; 2], DVec3>,
    /// The middle control point of the triangle with these corners.
    pub centres: FxHashMap<[u32; 3], DVec3>,
}

/// What the fit has chosen at a vertex.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vertex {
    /// The shape parameter of every corner here.
    pub shape: f64,
    /// What the bending energy of the patches here is multiplied by.
    pub stiffness: f64,
    /// What the squared angles of the seams here are multiplied by.
    pub seam_factor: f64,
}

impl Vertex {
    /// With the shape parameter whose curvature ripples least.
    const FIRST: Self = Self { shape: 0.1, stiffness: 1.0, seam_factor: 1.0 };

    /// For a new vertex on the edge between two.
    pub fn between(self, other: Self) -> Self {
        Self {
            shape: Self::FIRST.shape,
            stiffness: self.stiffness.min(other.stiffness),
            seam_factor: self.seam_factor.min(other.seam_factor),
        }
    }
}

impl Triangulation {
    /// A simplified scan, with room left in the budget to refine it.
    pub fn coarse(target: &Target, goal: Goal) -> Result<Self> {
        let mesh = simplify(target, goal);
        let count = mesh.triangles().count();
        if count > goal.budget && goal.is_budget_firm {
            return Err(goal.too_few_patches(count));
        }
        let features = mesh.edges().filter(|&edge| mesh.is_feature(edge));
        let both_ways = features.map(|edge| mesh.ends(edge)).flat_map(|[a, b]| [[a, b], [b, a]]);
        let along = |ends: [u32; 2]| (ends, feature_tangent(target, ends.map(|v| mesh.point(v))));
        Ok(Self {
            tangents: both_ways.map(along).collect(),
            centres: FxHashMap::default(),
            vertices: vec![Vertex::FIRST; mesh.points.len()],
            mesh,
        })
    }

    pub fn patch_count(&self) -> usize {
        self.mesh.half_edge_slots() / 3
    }

    pub fn tangent(&self, from: u32, to: u32) -> DVec3 {
        let chord = || self.mesh.point(to) - self.mesh.point(from);
        self.tangents.get(&[from, to]).copied().unwrap_or_else(chord)
    }

    /// The tangents at the start and the end of a half-edge, both pointing into it.
    pub fn tangents_of(&self, edge: u32) -> [DVec3; 2] {
        let [from, to] = self.mesh.ends(edge);
        [self.tangent(from, to), self.tangent(to, from)]
    }

    pub fn net(&self, triangle: u32) -> Net<'static> {
        let (vertices, corners) = (self.mesh.triangle(triangle), self.mesh.corners(triangle));
        let tangents = [0, 1, 2].map(|side| self.tangents_of(3 * triangle + side));
        let centre = self.centres.get(&vertices).copied();
        let shapes = vertices.map(|vertex| self.vertices[vertex as usize].shape);
        hermite_net(shapes, corners, tangents, centre.unwrap_or(fair_centre(corners, tangents)))
    }
}

/// The share of a tangent at which an edge's next control point lies.
pub(super) fn reach(shape: f64) -> f64 {
    1.0 / (PI * (1.0 + shape))
}

/// The patch with these `tangents` at the two ends of each side.
pub(super) fn hermite_net(
    shapes: [f64; 3],
    corners: [DVec3; 3],
    tangents: [[DVec3; 2]; 3],
    centre: DVec3,
) -> Net<'static> {
    let handle = |corner: usize, tangent| corners[corner] + reach(shapes[corner]) * tangent;
    Net::new(Shape::Triangle(shapes), |place| match (place / 3, place % 3) {
        (3, _) => centre,
        (side, 0) => corners[side],
        (side, 1) => handle(side, tangents[side][0]),
        (side, _) => handle((side + 1) % 3, tangents[side][1]),
    })
}

/// The middle control point with which a cubic triangle would reproduce quadratics.
pub(super) fn fair_centre(corners: [DVec3; 3], tangents: [[DVec3; 2]; 3]) -> DVec3 {
    corners.iter().sum::<DVec3>() / 3.0 + tangents.as_flattened().iter().sum::<DVec3>() / 12.0
}

/// The way that the scan's open or sharp edge leaves `from`: it tells a corner from a curve.
fn feature_tangent(target: &Target, [from, to]: [DVec3; 2]) -> DVec3 {
    let chord = to - from;
    let ahead = target.features.closest(from + 0.2 * chord);
    let tangent = ahead.map(|hit| (hit.position - from).normalize_or_zero() * chord.length());
    tangent.filter(|tangent| tangent.dot(chord) > 0.6 * chord.length_squared()).unwrap_or(chord)
}

/// The share of the budget that the first layout takes. Splits spend the rest.
const FIRST_SHARE: f64 = 0.75;

/// The bend in radians from which an edge is a knife edge.
const KNIFE: f64 = 1.2;

const LIMITS: Decimation = Decimation {
    vertices: 0,
    error: f64::INFINITY,
    longest_edge: f64::INFINITY,
    evenness: 3e-4,
    roundness: 0.4,
    sharpest: KNIFE,
};

/// The scan, simplified as far as smooth patches can follow. It has more triangles than the budget
/// only if no way was found to fewer.
///
/// A patch can bend far more than a flat triangle, but not round a knife edge. And where two sheets
/// lie close, plain decimation lets them cross, which leaves a twist that no fit can undo. So
/// knife edges are worn down first, and no collapse may make a new one.
fn simplify(target: &Target, goal: Goal) -> Manifold {
    let wanted = FIRST_SHARE * goal.budget as f64;
    let spacing = (2.0 * target.area / wanted).sqrt().max(1.0 / wanted);
    // The longest edge, and how far a knife edge may be worn down.
    let (longest, depth) = match goal.tolerance {
        None => (spacing.min(0.05), spacing / 10.0),
        Some(tolerance) => (0.025, 1.5 * tolerance),
    };
    let mut mesh = target.mesh.clone();
    // A modeller's mesh has long, thin triangles, which collapses alone would never make round.
    refine(&mut mesh, &mut vec![(); target.mesh.points.len()], |()| longest, |_, _, _| ());
    flatten_flaps(&mut mesh, KNIFE, |_| depth.min(0.01));

    if let Some(tolerance) = goal.tolerance {
        // As triangles shrink, a patch's error falls faster than theirs.
        let error = tolerance.max(0.15 * tolerance.powf(2.0 / 3.0));
        // Evenness counts as error too, and must not keep flat parts fine.
        let evenness = LIMITS.evenness.min((error / 0.1).powi(2));
        decimate(&mut mesh, Decimation { error, evenness, longest_edge: 0.25, ..LIMITS });
    }
    reduce_to_budget(&mut mesh, wanted as usize, goal.budget);
    mesh
}

/// Aims at `wanted` triangles, and accepts ever worse ones while there are over `budget`.
fn reduce_to_budget(mesh: &mut Manifold, wanted: usize, budget: usize) {
    for attempt in 0..8 {
        let count = mesh.triangles().count();
        if count <= if attempt == 0 { wanted } else { budget } {
            return;
        }
        // Each vertex that goes takes two triangles with it, or one on an open edge.
        let vertices = mesh.points.len().saturating_sub((count - wanted).div_ceil(2));
        let roundness = LIMITS.roundness * 0.5f64.powi(attempt);
        let sharpest = (KNIFE * 1.25f64.powi(attempt)).min(PI);
        decimate(mesh, Decimation { vertices, roundness, sharpest, ..LIMITS });
    }
}

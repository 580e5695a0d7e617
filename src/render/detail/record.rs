//! What the shaders know of one patch: its net, and the measures from which they choose its rates.
//!
//! A curve drawn with n segments strays from them by about its *bend* over n². The bend is taken
//! from the second differences of the control points. It is an estimate, not a bound.

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, Vec3, Vec4};

use super::LONGEST;
use super::corners::normal_from_legs;
use super::facing::{self, Outside};
use crate::basis::ShapeRange;
use crate::gpu::Shader;
use crate::render::space::{Space, enclose};
use crate::surface::{Model, Seams, Shape};

/// Flag: the normals at its corners differ from the shared ones.
pub(super) const OWN_NORMALS: u16 = 1;
/// Flag: at some corner the tangents give no normal.
const HAS_POLE: u16 = 2;
/// Flags: it is part of a solid, and this side is the outside.
const FRONT_IS_OUTSIDE: u16 = 4;
const BACK_IS_OUTSIDE: u16 = 8;

#[derive(Clone, Copy)]
enum Kind {
    Bezier,
    Cubic,
    Quadratic,
    Rational,
    Triangle,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Record {
    /// A triangle repeats its last corner.
    corners: [u32; 4],
    /// Of the side from each of `corners` to the next.
    side_bends: [f32; 4],
    pub sphere: Vec4,
    /// Of the inside, along u and v.
    bends: [f32; 2],
    kind: u16,
    pub flags: u16,
    /// Holds its normals.
    cone: [i8; 4],
    /// For each side, the side that defines its edge: patch, side and whether it runs the other
    /// way, in 29, 2 and 1 bits.
    owners: [u32; 4],
    /// The parameters at the two ends along u, then along v; or at a triangle's corners.
    shape: [f32; 4],
    /// For each four control points, less the sphere's centre: their x, their y and their z.
    net: [[[f32; 4]; 3]; 4],
}

pub(super) fn with_constants(shader: Shader) -> Shader {
    let sides = |shape: Shape| -> [[u32; 4]; 4] {
        std::array::from_fn(|k| shape.sides()[k % shape.sides().len()].map(|place| place as u32))
    };
    shader
        .constant("RECORD_TEXELS", (size_of::<Record>() / 16) as u32)
        .constant("OWN_NORMALS", u32::from(OWN_NORMALS))
        .constant("HAS_POLE", u32::from(HAS_POLE))
        .constant("FRONT_IS_OUTSIDE", u32::from(FRONT_IS_OUTSIDE))
        .constant("BACK_IS_OUTSIDE", u32::from(BACK_IS_OUTSIDE))
        .constant("BEZIER", Kind::Bezier as u32)
        .constant("QUADRATIC", Kind::Quadratic as u32)
        .constant("RATIONAL", Kind::Rational as u32)
        .constant("TRIANGLE", Kind::Triangle as u32)
        .constant("QUAD_SIDES", sides(Shape::Bezier))
        .constant("TRIANGLE_SIDES", sides(Shape::Triangle([0.0; 3])))
}

impl Record {
    pub fn new(
        model: &Model,
        seams: &Seams,
        space: Space,
        index: usize,
        corners: [u32; 4],
    ) -> Self {
        let patch = &model.patches()[index];
        let (shape, side_count) = (patch.shape(), patch.shape().sides().len());
        let points = patch.indices().iter().map(|&i| model.points()[i as usize]);
        let sphere = bounding_sphere(model, space, index);
        let centre = space.leave(sphere.truncate());
        let mut offsets = [Vec3::ZERO; 16];
        for (offset, point) in offsets.iter_mut().zip(points) {
            *offset = ((point - centre) / space.radius).as_vec3();
        }

        let (mut owners, mut side_bends) = ([0; 4], [0.0; 4]);
        for side in 0..side_count {
            let (edge, reversed) = seams.edge_of(index, side);
            let owner = seams.sides(edge)[0];
            owners[side] = owner.patch << 3 | u32::from(owner.side) << 1 | u32::from(reversed);
            side_bends[side] = side_bend(model, space, owner.patch as usize, owner.side.into());
        }
        if shape.is_triangle() {
            side_bends.swap(2, 3);
        }
        let has_pole = (0..side_count).any(|k| normal_from_legs(model, patch, k).is_none());
        let (kind, parameters) = kind_and_parameters(shape);
        Self {
            corners,
            side_bends,
            sphere,
            bends: inner_bends(shape, &offsets).map(|bend| bend * stiffness(shape)),
            kind: kind as u16,
            flags: if has_pole { HAS_POLE } else { 0 },
            cone: cone(shape, &offsets),
            owners,
            shape: parameters.map(|parameter| parameter as f32),
            net: std::array::from_fn(|row| {
                std::array::from_fn(|axis| std::array::from_fn(|k| offsets[4 * row + k][axis]))
            }),
        }
    }

    /// Lets the patch be left out when its outside faces away.
    pub fn set_outside(&mut self, outside: Outside) {
        self.flags |= match outside {
            Outside::Front => FRONT_IS_OUTSIDE,
            Outside::Back => BACK_IS_OUTSIDE,
            Outside::Both => 0,
        };
    }

    /// The tolerance from which every rate is 1.
    pub fn flat_at(&self, corner_positions: &[Vec3]) -> f32 {
        let corners = self.corners.map(|corner| corner_positions[corner as usize]);
        let chords = (0..4).map(|k| corners[k].distance(corners[(k + 1) % 4]) / LONGEST);
        chords.chain(self.side_bends).chain(self.bends).fold(0.0, f32::max)
    }
}

fn kind_and_parameters(shape: Shape) -> (Kind, [f64; 4]) {
    match shape {
        Shape::Bezier => (Kind::Bezier, [0.0; 4]),
        Shape::Cubic([u, v]) => (Kind::Cubic, [u, u, v, v]),
        Shape::Quadratic([u, v]) => (Kind::Quadratic, [u, u, v, v]),
        Shape::Rational(ends) => (Kind::Rational, ends),
        Shape::Triangle([lambda, mu, gamma]) => (Kind::Triangle, [lambda, mu, gamma, 0.0]),
    }
}

/// Each σ in r′(0) = (π/2) σ (P1 − P0). All are 2 for a circle.
pub(super) fn end_speeds(shape: Shape) -> impl Iterator<Item = f64> {
    let (kind, parameters) = kind_and_parameters(shape);
    parameters.into_iter().map(move |parameter| match kind {
        Kind::Bezier | Kind::Cubic => 2.0 + parameter,
        Kind::Quadratic => 2.0 - parameter,
        Kind::Rational | Kind::Triangle => 2.0 + 2.0 * parameter,
    })
}

/// How much more sharply than a circle this shape turns within the same control points.
fn stiffness(shape: Shape) -> f32 {
    end_speeds(shape).map(|speed| 1.0 + 0.5 * (speed - 2.0).abs()).fold(1.0, f64::max) as f32
}

fn bounding_sphere(model: &Model, space: Space, index: usize) -> Vec4 {
    const STEPS: u8 = 8;
    let patch = &model.patches()[index];
    let dot = |point: DVec3| space.enter(point).extend(1e-7);
    let hull = enclose(patch.indices().iter().map(|&i| dot(model.points()[i as usize])));
    if patch.shape().check(ShapeRange::Standard).is_ok() {
        return hull;
    }
    // With negative weights the surface can leave the hull.
    let net = model.net(index);
    let nodes = (0..=STEPS).flat_map(|i| (0..=STEPS).map(move |j| (i, j)));
    let inside = nodes.filter(|(i, j)| !net.shape.is_triangle() || i + j <= STEPS);
    let samples =
        inside.map(|(i, j)| dot(net.position(DVec2::new(i.into(), j.into()) / f64::from(STEPS))));
    enclose(samples.chain([hull])) * Vec4::new(1.0, 1.0, 1.0, 1.25)
}

fn side_bend(model: &Model, space: Space, patch: usize, side: usize) -> f32 {
    let patch = &model.patches()[patch];
    let points =
        patch.shape().sides()[side].map(|place| model.points()[patch.indices()[place] as usize]);
    bend(&points.map(|point| ((point - points[0]) / space.radius).as_vec3()))
        * stiffness(patch.shape())
}

/// The largest second difference, less its part along the chord, which only spaces the samples.
fn bend(points: &[Vec3]) -> f32 {
    let chord = (points[points.len() - 1] - points[0]).normalize_or_zero();
    let differences = points.windows(3).map(|p| p[0] - 2.0 * p[1] + p[2]);
    differences.map(|d| d.reject_from_normalized(chord).length_squared()).fold(0.0, f32::max).sqrt()
}

/// Inside a cell the errors of both directions add up, and so does the twist across its diagonal.
fn inner_bends(shape: Shape, net: &[Vec3; 16]) -> [f32; 2] {
    let largest = |bends: &mut dyn Iterator<Item = f32>| bends.fold(0.0, f32::max);
    if shape.is_triangle() {
        let sides = shape.sides().iter().map(|side| bend(&side.map(|place| net[place])));
        let middles =
            [[8, 9, 4], [1, 9, 5], [2, 9, 7]].map(|row| bend(&row.map(|place| net[place])));
        return [1.5 * largest(&mut sides.chain(middles)); 2];
    }
    let along_u = largest(&mut (0..4).map(|j| bend(&[0, 4, 8, 12].map(|row| net[row + j]))));
    let along_v = largest(&mut net.chunks(4).map(bend));
    let twist = largest(&mut [0, 1, 2, 4, 5, 6, 8, 9, 10].into_iter().map(|first| {
        let [a, b, c, d] = [0, 1, 4, 5].map(|step| net[first + step]);
        (a - b - c + d).dot((d - a).cross(c - b).normalize_or_zero()).abs()
    }));
    // A cell of the net spans a third of each parameter, and a diagonal is off by a quarter.
    [along_u, along_v].map(|own| own + along_u.min(along_v) + twist * 9.0 / 4.0)
}

/// From the corners of the net's cells.
fn cone(shape: Shape, net: &[Vec3; 16]) -> [i8; 4] {
    const TRIANGLES: [[usize; 3]; 9] = [
        [0, 1, 8],
        [1, 2, 9],
        [2, 3, 4],
        [9, 4, 5],
        [7, 5, 6],
        [8, 9, 7],
        [1, 9, 8],
        [2, 4, 9],
        [9, 5, 7],
    ];
    let facet = |[a, b, c]: [usize; 3]| (net[b] - net[a]).cross(net[c] - net[a]);
    if shape.check(ShapeRange::Standard).is_err() {
        facing::cone(std::iter::empty())
    } else if shape.is_triangle() {
        facing::cone(TRIANGLES.into_iter().map(facet))
    } else {
        let cells = [0, 1, 2, 4, 5, 6, 8, 9, 10].into_iter();
        facing::cone(cells.flat_map(|k| [[k, k + 4, k + 1], [k + 5, k + 1, k + 4]]).map(facet))
    }
}

//! How large a patch is, how much it bends and which way it faces.
//!
//! A curve drawn with n segments deviates from them by about its *bend* over n². A plain patch's
//! bends are taken from the second differences of its control points, and any other's from
//! its second derivatives at a few samples. They are estimates, not bounds.

use glam::{DVec3, Vec3, Vec4};

use crate::basis::ShapeRange;
use crate::surface::{Corner, Model, Net, Outline, Sample, Shape, enclose};

/// Steps between the samples along each side of a patch that is not plain.
const STEPS: u32 = 4;

/// A bend for each unit of second derivative, as a cubic's second differences have it.
const BEND_SHARE: f64 = 1.0 / 6.0;

/// The middle of a triangle is 4/3 as far from a sphere as the middles of its sides are, and a
/// little further if it is stitched.
const IN_TRIANGLES: f32 = 1.5;

/// A cone that holds every direction.
const ANY_WAY: [i8; 4] = [0, 0, 0, 127];

pub(crate) struct Estimate {
    pub sphere: Vec4,
    /// Of the inside, along u and v.
    pub bends: [f32; 2],
    /// Holds the normals: an axis and the sine of the half angle, in 127ths. A sine of 1 stands
    /// for any wider cone.
    pub cone: [i8; 4],
}

impl Estimate {
    /// Lengths are in `unit`s, and the sphere is relative to `centre`.
    pub fn of(net: &Net, centre: DVec3, unit: f64) -> Self {
        let (shape, outline) = (net.shape, net.shape.outline());
        let dot = |point: DVec3| ((point - centre) * unit.recip()).as_vec3().extend(1e-7);
        let points = net.offsets[..shape.point_count()].iter().map(|&p| dot(net.origin + p));
        let mut estimate = if !net.is_plain() {
            let samples: Vec<Sample> = outline.grid(STEPS).map(|at| net.sample(at)).collect();
            let sphere = enclose(points.chain(samples.iter().map(|sample| dot(sample.position))));
            Self::of_samples(outline, &samples, sphere, unit)
        } else {
            let offsets = net.offsets.map(|offset| (offset / unit).as_vec3());
            Self {
                sphere: enclose(points),
                bends: inner_bends(outline, &offsets).map(|bend| bend * stiffness(shape)),
                cone: cone_of_net(outline, &offsets),
            }
        };
        if shape.check(ShapeRange::Standard).is_err() {
            // With negative weights the surface can leave the hull, and turn any way.
            let samples = outline.grid(8).map(|at| dot(net.position(at)));
            let sphere = enclose(samples.chain([estimate.sphere]));
            (estimate.sphere, estimate.cone) = (sphere * Vec4::new(1.0, 1.0, 1.0, 1.25), ANY_WAY);
        }
        estimate
    }

    /// `sphere` holds the samples. Near an irregular vertex the second derivatives grow without
    /// bound along the surface, which only spaces the mesh, so their normal parts are taken.
    fn of_samples(outline: Outline, samples: &[Sample], sphere: Vec4, unit: f64) -> Self {
        // A pole's cross product is all rounding.
        let least = 1e-7 * (f64::from(sphere.w) * unit).powi(2);
        let normal = |s: &Sample| Some(s.du.cross(s.dv)).filter(|n| n.length() > least);
        let normals = samples.iter().filter_map(|s| Some((s, normal(s)?.normalize())));
        let bending = |(s, normal): (&Sample, DVec3)| {
            let third = match outline {
                Outline::Quad => s.duv,
                Outline::Triangle => s.duu - 2.0 * s.duv + s.dvv,
            };
            DVec3::from([s.duu, s.dvv, third].map(|d| d.dot(normal))).abs()
        };
        let largest = normals.clone().map(bending).fold(DVec3::ZERO, DVec3::max) / unit;
        let [along_u, along_v] = (BEND_SHARE * largest.truncate()).as_vec2().to_array();
        let bends = match outline {
            Outline::Quad => in_cells(along_u, along_v, largest.z as f32),
            Outline::Triangle => [IN_TRIANGLES * (BEND_SHARE * largest.max_element()) as f32; 2],
        };
        // The surface leaves the samples' mesh by what any mesh of their rate does.
        let margin = 2.0 * bends[0].max(bends[1]) / STEPS.pow(2) as f32;
        let cone = cone(normals.map(|(_, normal)| normal.as_vec3()));
        Self { sphere: sphere + margin * Vec4::W, bends, cone }
    }
}

impl Model {
    /// The bend of one side of a patch, in `unit`s.
    pub(crate) fn side_bend(&self, patch: usize, side: usize, unit: f64) -> f32 {
        let is_irregular = |corner: &Corner| matches!(corner, Corner::Fan { .. });
        let ends = self.blends().of(patch).map(|blend| [side, (side + 1) % 4].map(|k| blend.0[k]));
        if ends.iter().flatten().any(is_irregular) {
            return (spoke_bend(&self.net(patch), side) / unit) as f32;
        }
        let patch = &self.patches()[patch];
        let points =
            patch.shape().sides()[side].map(|place| self.points()[patch.indices()[place] as usize]);
        bend(points.map(|point| ((point - points[0]) / unit).as_vec3())) * stiffness(patch.shape())
    }
}

/// A side that ends at an irregular vertex is not the curve of its control points.
fn spoke_bend(net: &Net, side: usize) -> f64 {
    let samples: [Sample; STEPS as usize + 1] =
        std::array::from_fn(|k| net.sample(net.shape.on_side(side, k as f64 / f64::from(STEPS))));
    let chord = (samples[STEPS as usize].position - samples[0].position).normalize_or_zero();
    let across = |s: Sample| [s.duu, s.dvv][side % 2].reject_from_normalized(chord).length();
    BEND_SHARE * samples.map(across).into_iter().fold(0.0, f64::max)
}

/// How much more sharply than a circle this shape turns within the same control points.
fn stiffness(shape: Shape) -> f32 {
    shape.end_speeds().map(|speed| 1.0 + 0.5 * (speed - 2.0).abs()).fold(1.0, f32::max)
}

/// The second differences, less their parts along the chord, which only space the samples.
fn differences<const N: usize>(points: [Vec3; N]) -> impl Iterator<Item = Vec3> {
    let chord = (points[N - 1] - points[0]).normalize_or_zero();
    (2..N).map(move |k| {
        (points[k] - 2.0 * points[k - 1] + points[k - 2]).reject_from_normalized(chord)
    })
}

fn bend<const N: usize>(points: [Vec3; N]) -> f32 {
    differences(points).map(Vec3::length_squared).fold(0.0, f32::max).sqrt()
}

/// The normal of a quad's net at a control point, if its neighbours there span a plane.
fn net_normal(net: &[Vec3; 16], place: usize) -> Option<Vec3> {
    let (i, j) = (place / 4, place % 4);
    let du = net[4 * (i + 1).min(3) + j] - net[4 * i.saturating_sub(1) + j];
    let dv = net[4 * i + (j + 1).min(3)] - net[4 * i + j.saturating_sub(1)];
    du.cross(dv).try_normalize()
}

fn inner_bends(outline: Outline, net: &[Vec3; 16]) -> [f32; 2] {
    let largest = |bends: &mut dyn Iterator<Item = f32>| bends.fold(0.0, f32::max);
    match outline {
        Outline::Triangle => {
            let sides = outline.sides().iter().map(|side| bend(side.map(|place| net[place])));
            let middles =
                [[8, 9, 4], [1, 9, 5], [2, 9, 7]].map(|row| bend(row.map(|place| net[place])));
            [IN_TRIANGLES * largest(&mut sides.chain(middles)); 2]
        }
        Outline::Quad => {
            let normals: [_; 16] = std::array::from_fn(|place| net_normal(net, place));
            let [along_u, along_v] = [[4, 1], [1, 4]].map(|[along, across]| {
                largest(&mut (0..4).flat_map(|row| {
                    let places = [0, 1, 2, 3].map(|k| k * along + row * across);
                    let differences = differences(places.map(|place| net[place]));
                    // Inside a patch, a row that bends along the surface moves nothing off it.
                    differences.zip([places[1], places[2]]).map(|(difference, place)| {
                        normals[place].map_or(difference.length(), |n| difference.dot(n).abs())
                    })
                }))
            });
            let twist = largest(&mut QUAD_CELLS.into_iter().map(|first| {
                let [a, b, c, d] = [0, 1, 4, 5].map(|step| net[first + step]);
                (a - b - c + d).dot((d - a).cross(c - b).normalize_or_zero()).abs()
            }));
            // A cell of the net spans a third of each parameter.
            in_cells(along_u, along_v, 9.0 * twist)
        }
    }
}

/// Inside a cell the errors of both directions add up, and its diagonal is off by a quarter of
/// the `twist`, which is the normal part of ∂²/∂u∂v.
fn in_cells(along_u: f32, along_v: f32, twist: f32) -> [f32; 2] {
    [along_u, along_v].map(|own| own + along_u.min(along_v) + twist / 4.0)
}

/// The first place of each cell of a quad's net.
const QUAD_CELLS: [usize; 9] = [0, 1, 2, 4, 5, 6, 8, 9, 10];

/// The places of each cell of a triangle's.
#[rustfmt::skip]
const TRIANGLE_CELLS: [[usize; 3]; 9] = [
    [0, 1, 8], [1, 2, 9], [2, 3, 4], [9, 4, 5], [7, 5, 6], [8, 9, 7], [1, 9, 8], [2, 4, 9], [9, 5, 7],
];

fn cone_of_net(outline: Outline, net: &[Vec3; 16]) -> [i8; 4] {
    let facet = |[a, b, c]: [usize; 3]| (net[b] - net[a]).cross(net[c] - net[a]).try_normalize();
    match outline {
        Outline::Triangle => cone(TRIANGLE_CELLS.map(facet).into_iter().flatten()),
        Outline::Quad => {
            let halves = QUAD_CELLS.map(|k| [[k, k + 4, k + 1], [k + 5, k + 1, k + 4]].map(facet));
            cone(halves.as_flattened().iter().flatten().copied())
        }
    }
}

/// From some unit normals of the patch.
fn cone(normals: impl Iterator<Item = Vec3> + Clone) -> [i8; 4] {
    /// The surface turns further between them. The margin, in radians, is for rounding the axis
    /// and for triangles that are not quite tangent.
    const WIDENING: f32 = 1.5;
    const MARGIN: f32 = 0.1;
    let Some(axis) = normals.clone().sum::<Vec3>().try_normalize() else { return ANY_WAY };
    let cosine = normals.map(|normal| normal.dot(axis)).fold(1.0, f32::min).max(0.0);
    let sine = (WIDENING * cosine.acos() + MARGIN).min(std::f32::consts::FRAC_PI_2).sin();
    (127.0 * axis.extend(sine)).round().as_i8vec4().to_array()
}

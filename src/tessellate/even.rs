//! A mesh of even triangles for solvers and printers, with every vertex on the true surface.
//!
//! A fine mesh of the model guides the remeshing, and each point is then taken from it to its patch.
//! The distance to the surface is measured at samples; unlike a plan's, it is not a bound.

use glam::{DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Facets, Options};
use crate::mesh::{
    Bvh, Guide, Manifold, Mesh, OnSurface, Remesher, area_vector, connected, least_angle, next,
    previous,
};
use crate::surface::colour::PLAIN;
use crate::surface::{Attributes, Contents, Model, Outline, Paint, Part, Patch, Shape};
use crate::{Error, Result, Tolerance};

/// In degrees: the least angle of a triangle, unless a corner of the model has a smaller one.
pub(crate) const LEAST_ANGLE: f64 = 20.0;
/// In degrees: patches that meet at more than this have a crease. Plain patches that stand in for a
/// smooth surface kink by up to 12°.
const CREASE: f64 = 15.0;
/// Each takes about 1 kB on its way to a file.
const MOST_TRIANGLES: f64 = 5e6;
/// How often sizes shrink. Each time they lose at least a quarter.
const MOST_TRIES: usize = 12;

/// Even triangles, and what was measured on them.
pub(crate) struct EvenMesh {
    /// A patch for each triangle, with the surface's own positions, normals and colours at its corners.
    /// One segment a side gives the mesh, in any format.
    pub triangles: Model,
    /// In degrees.
    pub least_angle: f64,
    pub mean_edge: f64,
    pub distance: f64,
    /// What that was to stay within.
    pub tolerance: Option<f64>,
    /// Pairs of triangles.
    pub crossings: usize,
}

impl EvenMesh {
    pub fn new(model: &Model, length: f64, tolerance: Option<f64>) -> Result<Self> {
        let diagonal = model.sampled_bounds().diagonal();
        let fineness =
            (length / 20.0).min(2e-4 * diagonal).min(tolerance.unwrap_or(f64::INFINITY) / 2.0);
        let fineness = fineness.max(1e-5 * diagonal);
        let facets =
            Facets::new(model, Options::tolerance(Tolerance::Absolute(fineness)).angle(30.0))?;
        let (mesh, corners) = with_features(&facets)?;
        let area: f64 = mesh.triangles().map(|triangle| mesh.area_vector(triangle).length()).sum();
        check_count(area / (length * length * 3_f64.sqrt() / 4.0))?;
        let surface = TrueSurface::new(facets, &mesh, fineness);

        let mut remesher = Remesher::new(mesh, &corners, &surface, length);
        remesher.run(6);
        // Smaller triangles do not remove every fault, so the best try is kept.
        let mut best: Option<(f64, Remesher, Survey)> = None;
        for _ in 0..MOST_TRIES {
            let survey = Survey::of(&remesher, &surface);
            let (faults, weight) = survey.faults(&remesher, &surface, length, tolerance);
            let least = best.as_ref().map_or(f64::INFINITY, |best| best.0);
            if weight < least {
                best = Some((weight, remesher.clone(), survey));
            }
            if faults.is_empty() || weight > 2.0 * least + 20.0 {
                break;
            }
            faults.into_iter().for_each(|(vertex, size)| remesher.shrink(vertex, size));
            let squares = |v| remesher.mesh.vertex_area(v) / remesher.size(v).powi(2);
            check_count(remesher.mesh.vertices().map(squares).sum::<f64>() * 4.0 / 3_f64.sqrt())?;
            remesher.run(3);
        }
        let (_, remesher, survey) = best.expect("the first try is the best so far");
        let mesh = &remesher.mesh;
        Ok(Self {
            triangles: as_patches(&remesher, &surface)?,
            least_angle: mesh
                .triangles()
                .map(|t| least_angle(mesh.corners(t)))
                .fold(f64::MAX, f64::min)
                .to_degrees(),
            mean_edge: mesh.edges().map(|edge| mesh.vector(edge).length()).sum::<f64>()
                / mesh.edges().count() as f64,
            distance: survey.distances.iter().copied().fold(0.0, f64::max),
            tolerance,
            crossings: survey.crossings.len(),
        })
    }
}

fn check_count(triangles: f64) -> Result<()> {
    if triangles <= MOST_TRIANGLES {
        return Ok(());
    }
    Err(Error::limit(format!(
        "that takes about {triangles:.0} even triangles, over the limit of {MOST_TRIANGLES}"
    )))
}

/// The fine mesh in double precision with its creases marked, and which vertices are corners.
fn with_features(facets: &Facets) -> Result<(Manifold, Vec<bool>)> {
    let cause = "even triangles need a surface with two sides, and at most two patches on an edge";
    let mut mesh = connected(&facets.mesh).ok_or_else(|| Error::invalid(cause))?;
    let triangle = |half: u32| half as usize / 3;
    // The point and the normal at a share of the way along a half-edge.
    let along = |half: u32, share: f64| {
        let at = facets.ends(half)[0].lerp(facets.ends(half)[1], share);
        (facets.net(triangle(half)).position(at), facets.normal(triangle(half), at))
    };
    let start =
        |vertex: u32| mesh.outgoing(vertex).next().map_or(DVec3::ZERO, |half| along(half, 0.0).0);
    mesh.points = (0..mesh.points.len() as u32).into_par_iter().map(start).collect();
    let is_crease = |&edge: &u32| {
        let other = mesh
            .twin(edge)
            .filter(|&twin| facets.patch(triangle(twin)) != facets.patch(triangle(edge)));
        other.is_some_and(|twin| {
            along(edge, 0.5).1.dot(along(twin, 0.5).1) < CREASE.to_radians().cos()
        })
    };
    let creases: Vec<u32> =
        Vec::from_iter(mesh.edges()).into_par_iter().filter(is_crease).collect();
    creases.into_iter().for_each(|edge| mesh.set_sharp(edge, true));

    let is_corner = |vertex: u32| {
        const STEP: f64 = 1e-3;
        let direction = |(_, half): (u32, u32)| {
            let share = if mesh.from(half) == vertex { STEP } else { 1.0 - STEP };
            (along(half, share).0 - mesh.point(vertex)).normalize_or_zero()
        };
        let features = mesh.spokes(vertex).filter(|&(_, half)| mesh.is_feature(half));
        match Vec::from_iter(features.map(direction))[..] {
            // The angles round the tip of a cone add up to much less than a turn.
            [] => {
                mesh.outgoing(vertex)
                    .map(|h| mesh.vector(h).angle_between(-mesh.vector(previous(h))))
                    .sum::<f64>()
                    < 300_f64.to_radians()
            }
            [a, b] => a.dot(-b) < (2.0 * CREASE).to_radians().cos(),
            _ => true,
        }
    };
    let corners = (0..mesh.points.len() as u32).into_par_iter().map(is_corner).collect();
    Ok((mesh, corners))
}

/// A point of the model: on the patch of one of the fine triangles, at these parameters.
#[derive(Clone, Copy)]
struct Foot {
    triangle: usize,
    at: DVec2,
}

struct TrueSurface<'a> {
    facets: Facets<'a>,
    bvh: Bvh,
    fronts: Vec<DVec3>,
    /// The fine mesh's half-edges on creases and boundaries, as triangles with no width.
    features: (Vec<u32>, Bvh),
    /// The name of each fine triangle's connected piece.
    pieces: Vec<u32>,
    /// The pieces that cross, either way round, which no remeshing can undo.
    crossed: FxHashSet<[u32; 2]>,
    /// How far the fine mesh may be from the model.
    fineness: f64,
}

impl<'a> TrueSurface<'a> {
    /// `connected` is the facets' mesh, with its features marked.
    fn new(facets: Facets<'a>, connected: &Manifold, fineness: f64) -> Self {
        let (mesh, bvh, names) = (&facets.mesh, Bvh::new(&facets.mesh), connected.pieces());
        let fronts =
            connected.triangles().map(|t| connected.area_vector(t).normalize_or_zero()).collect();
        let pieces = Vec::from_iter(
            (0..mesh.triangles.len() as u32).map(|t| names[connected.from(3 * t) as usize]),
        );
        let pairs = bvh.crossing_pairs().into_iter().map(|pair| pair.map(|t| pieces[t]));
        let crossed = pairs.flat_map(|[a, b]| [[a, b], [b, a]]).collect();
        let halves = Vec::from_iter(connected.edges().filter(|&edge| connected.is_feature(edge)));
        let lines = halves.iter().map(|&half| connected.ends(half)).map(|[a, b]| [a, b, b]);
        let lines = Bvh::new(&Mesh::new(connected.points.clone(), lines.collect()));
        Self { facets, bvh, fronts, features: (halves, lines), pieces, crossed, fineness }
    }

    /// The foot of a point on one of the even triangles.
    fn foot_from(&self, point: DVec3, even: &Remesher, triangle: u32) -> Foot {
        let area = even.mesh.area_vector(triangle);
        self.foot(point, even.piece(even.mesh.from(3 * triangle)), area, area.length().sqrt())
    }

    fn foot(&self, point: DVec3, piece: u32, facing: DVec3, reach: f64) -> Foot {
        // A surface that faces elsewhere is the far side of a wall, of a gap or of a crease.
        let penalty = |triangle: usize| match self.fronts[triangle].dot(facing) {
            _ if self.pieces[triangle] != piece => f64::INFINITY,
            ..0.0 => (reach + 2.0 * self.fineness).powi(2),
            _ => 0.0,
        };
        let hit = self.bvh.closest_by(point, penalty).expect("a piece has triangles");
        let (net, [a, b, c]) =
            (self.facets.net(hit.triangle), self.facets.parameters(hit.triangle));
        let start = hit.weights.x * a + hit.weights.y * b + hit.weights.z * c;
        let step = |at: DVec2| {
            let sample = net.sample(at);
            let (gap, normal) = (point - sample.position, sample.du.cross(sample.dv));
            let step =
                DVec2::new(gap.cross(sample.dv).dot(normal), sample.du.cross(gap).dot(normal));
            let to = (at + step / normal.length_squared()).clamp(DVec2::ZERO, DVec2::ONE);
            if net.shape.outline() == Outline::Triangle {
                to / to.element_sum().max(1.0)
            } else {
                to
            }
        };
        Foot {
            triangle: hit.triangle,
            at: nearest(start, step, |at| net.position(at).distance(point)),
        }
    }

    fn position(&self, foot: Foot) -> DVec3 {
        self.facets.net(foot.triangle).position(foot.at)
    }
}

/// Takes up to three steps of Newton's method, while they lower the `distance`.
fn nearest<T: Copy>(start: T, step: impl Fn(T) -> T, distance: impl Fn(T) -> f64) -> T {
    let better = |&(at, before): &(T, f64)| {
        Some(step(at)).map(|to| (to, distance(to))).filter(|&(_, after)| after < 0.999 * before)
    };
    std::iter::successors(Some((start, distance(start))), better)
        .take(4)
        .last()
        .map_or(start, |best| best.0)
}

impl Guide for TrueSurface<'_> {
    fn project(&self, point: DVec3, piece: u32, facing: DVec3, reach: f64) -> OnSurface {
        let foot = self.foot(point, piece, facing, reach);
        OnSurface {
            position: self.position(foot),
            normal: self.facets.normal(foot.triangle, foot.at),
        }
    }

    fn project_on_feature(&self, point: DVec3, along: DVec3) -> DVec3 {
        let (halves, lines) = &self.features;
        // Two features run close together only near a corner, where their directions differ.
        let penalty = |line: usize| {
            let (corners, half) =
                (self.facets.mesh.corners(halves[line] as usize / 3), halves[line]);
            let own = corners[next(half) as usize % 3] - corners[half as usize % 3];
            0.1 * along.cross(own.normalize_or_zero()).length_squared()
        };
        let Some(hit) = lines.closest_by(point, penalty) else { return point };
        let half = halves[hit.triangle];
        let (net, [from, to]) = (self.facets.net(half as usize / 3), self.facets.ends(half));
        let step = |share: f64| {
            let sample = net.sample(from.lerp(to, share));
            let speed = (to - from).x * sample.du + (to - from).y * sample.dv;
            (share + (point - sample.position).dot(speed) / speed.length_squared()).clamp(0.0, 1.0)
        };
        let position = |share| net.position(from.lerp(to, share));
        position(nearest(1.0 - hit.weights.x, step, |share| position(share).distance(point)))
    }
}

/// What was measured on a compact mesh.
struct Survey {
    /// For each triangle: the largest distance that was found, either way.
    distances: Vec<f64>,
    /// The fine triangle under its middle.
    under: Vec<usize>,
    crossings: Vec<[usize; 2]>,
}

impl Survey {
    fn of(even: &Remesher, surface: &TrueSurface) -> Self {
        let plain = even.mesh.to_mesh();
        let measure = |triangle: usize| {
            let [a, b, c] = plain.corners(triangle);
            let feet = [(a + b + c) / 3.0, a.midpoint(b), b.midpoint(c), c.midpoint(a)]
                .map(|at| (at, surface.foot_from(at, even, triangle as u32)));
            (
                feet.iter()
                    .map(|&(at, foot)| surface.position(foot).distance(at))
                    .fold(0.0, f64::max),
                feet[0].1.triangle,
            )
        };
        let (mut distances, under): (Vec<f64>, _) =
            (0..plain.triangles.len()).into_par_iter().map(measure).unzip();
        let bvh = Bvh::new(&plain);
        for hit in surface
            .facets
            .mesh
            .vertices
            .par_iter()
            .filter_map(|&at| bvh.closest(at))
            .collect::<Vec<_>>()
        {
            distances[hit.triangle] = distances[hit.triangle].max(hit.distance);
        }
        Self { distances, under, crossings: bvh.crossing_pairs() }
    }

    /// The vertices that must have smaller sizes, with those sizes; and the weight of all the faults.
    fn faults(
        &self,
        remesher: &Remesher,
        surface: &TrueSurface,
        length: f64,
        tolerance: Option<f64>,
    ) -> (Vec<(u32, f64)>, f64) {
        /// The share of a tolerance that samples are held to. The rest is for what lies between them.
        const AIM: f64 = 0.9;
        /// With no tolerance, as a share of the length: a part that is thinner still keeps its shape.
        const LOOSEST: f64 = 0.25;
        /// Below this share of the length, a fault is the surface's own.
        const SMALLEST: f64 = 1.0 / 32.0;
        let (mesh, allowed) =
            (&remesher.mesh, tolerance.map_or(f64::INFINITY, |t| AIM * t).min(LOOSEST * length));
        let mut crosses = vec![false; self.distances.len()];
        for pair in &self.crossings {
            if !surface.crossed.contains(&pair.map(|t| remesher.piece(mesh.from(3 * t as u32)))) {
                pair.iter().for_each(|&triangle| crosses[triangle] = true);
            }
        }
        let mut weight = 0.0;
        let of_triangle = |triangle: u32| {
            let (corners, index) = (mesh.corners(triangle), triangle as usize);
            let is_forced = (3 * triangle..3 * triangle + 3)
                .any(|half| mesh.is_feature(half) && mesh.is_feature(next(half)));
            let is_thin = least_angle(corners) < LEAST_ANGLE.to_radians() && !is_forced;
            let is_turned = area_vector(corners).dot(surface.fronts[self.under[index]]) <= 0.0;
            let size = mesh
                .triangle(triangle)
                .map(|vertex| remesher.size(vertex))
                .into_iter()
                .fold(length, f64::min);
            let is_far = self.distances[index] > allowed;
            let is_missed = tolerance.is_some_and(|asked| self.distances[index] > asked);
            weight += f64::from(is_thin || is_turned || is_missed || crosses[index])
                + 0.01 * f64::from(is_far);
            // The distance goes as the square of the size.
            let factor = match (allowed / self.distances[index]).sqrt() {
                far @ ..1.0 if size > allowed / 2.0 => (0.85 * far).clamp(0.3, 0.75),
                _ if (is_thin || is_turned || crosses[index]) && size > SMALLEST * length => 0.7,
                _ => return None,
            };
            Some(mesh.triangle(triangle).map(|vertex| (vertex, factor * size)))
        };
        (mesh.triangles().filter_map(of_triangle).flatten().collect(), weight)
    }
}

/// See [`EvenMesh::triangles`]. The points along each side leave its ends in the tangent planes there.
fn as_patches(even: &Remesher, surface: &TrueSurface) -> Result<Model> {
    let (mesh, model) = (&even.mesh, surface.facets.model);
    // A crease parts a vertex's triangles into fans, each with its own normal.
    let fans = |vertex: u32| {
        let mut halves = Vec::from_iter(mesh.outgoing(vertex));
        let first = halves.iter().position(|&half| mesh.is_feature(half)).unwrap_or(0);
        halves.rotate_left(first);
        let foot = |fan: &[u32]| {
            let (middle, point) = (fan[fan.len() / 2] / 3, mesh.point(vertex));
            let inward = mesh.corners(middle).into_iter().sum::<DVec3>() / 3.0 - point;
            let nudge = if mesh.is_feature(fan[0]) { 0.02 } else { 0.0 };
            let foot = surface.foot_from(point + nudge * inward, even, middle);
            Vec::from_iter(fan.iter().map(|&half| (half, foot)))
        };
        Vec::from_iter(halves.chunk_by(|_, &half| !mesh.is_feature(half)).flat_map(foot))
    };
    let mut feet: Vec<(u32, Foot)> =
        (0..mesh.points.len() as u32).into_par_iter().flat_map_iter(fans).collect();
    feet.sort_unstable_by_key(|&(half, _)| half);
    let normals: Vec<DVec3> =
        feet.par_iter().map(|(_, foot)| surface.facets.normal(foot.triangle, foot.at)).collect();

    let (mut points, mut along) = (mesh.points.clone(), FxHashMap::default());
    for edge in mesh.edges() {
        let twin = mesh.twin(edge);
        for (own, other, sign) in [(edge, twin.map(next), 1.0), (next(edge), twin, -1.0)] {
            let (step, normal) = (sign * mesh.vector(edge) / 3.0, normals[own as usize]);
            let crease = other
                .and_then(|half| normal.cross(normals[half as usize]).try_normalize())
                .filter(|_| mesh.is_sharp(edge));
            let tangent = crease.map_or(step.reject_from_normalized(normal), |line| {
                step.project_onto_normalized(line)
            });
            along.insert(
                [mesh.from(own), mesh.from(edge) ^ mesh.to(edge) ^ mesh.from(own)],
                points.len() as u32,
            );
            points.push(mesh.point(mesh.from(own)) + tangent);
        }
    }

    let middle = |triangle: u32| mesh.corners(triangle).into_iter().sum::<DVec3>() / 3.0;
    let part = |triangle: u32| {
        model.part_of(
            surface.facets.patch(surface.foot_from(middle(triangle), even, triangle).triangle),
        )
    };
    let mut order: Vec<_> =
        (0..feet.len() as u32 / 3).into_par_iter().map(|t| (part(t), t)).collect();
    order.sort_unstable();
    let (mut patches, mut parts, mut paint) = (Vec::new(), Vec::new(), Paint::default());
    for run in order.chunk_by(|a, b| a.0 == b.0) {
        let range = patches.len()..patches.len() + run.len();
        parts.extend(run[0].0.map(|part| Part { patches: range, ..model.parts()[part].clone() }));
        for &(_, triangle) in run {
            let [a, b, c] = mesh.triangle(triangle);
            let [ab, ba, bc, cb, ca, ac] =
                [[a, b], [b, a], [b, c], [c, b], [c, a], [a, c]].map(|ends| along[&ends]);
            patches.push(Patch::new(
                Shape::Triangle([0.0; 3]),
                &[a, ab, ba, b, bc, cb, c, ca, ac, points.len() as u32],
            )?);
            points.push(middle(triangle));
            if model.paint().is_some() {
                let colour = |corner: u32| {
                    let Foot { triangle, at } = feet[(3 * triangle + corner) as usize].1;
                    model.colour(surface.facets.patch(triangle), at.x, at.y).unwrap_or(PLAIN)
                };
                let mut samples = [PLAIN; 4];
                for (corner, at) in (0..).zip(Outline::Triangle.corners()) {
                    samples[2 * at.x as usize + at.y as usize] = colour(corner);
                }
                paint.push(Outline::Triangle, &samples);
            }
        }
    }
    let attributes = Attributes { parts, paint: model.paint().map(|_| paint.into()) };
    Ok(Model::from_contents(Contents { points, patches, attributes, ..Contents::default() }))
}

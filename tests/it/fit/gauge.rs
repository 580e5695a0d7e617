//! Distances, volumes and crossings of triangle meshes, by brute force and none of the fit's code.

use trigsurf::DVec3;
use trigsurf::mesh::Mesh;
use trigsurf::surface::{Model, Shape};

use super::shapes::{sheet, union};

/// Each patch of a model of quads as a grid of `cells` by `cells`.
pub fn tessellated(model: &Model, cells: u32) -> Mesh {
    let patches = 0..model.patches().len();
    union(patches.map(|patch| sheet([cells; 2], |u, v| model.evaluate(patch, u, v).position)))
}

/// The patches in which neighbouring cells of a grid face opposite ways. It uses positions alone,
/// and shares no inner node with the grid of eighths that a fit keeps sound.
pub fn turned_over(model: &Model) -> Vec<usize> {
    const CELLS: u32 = 21;
    let has_fold = |&patch: &usize| {
        let is_triangle = matches!(model.patches()[patch].shape(), Shape::Triangle(_));
        let at = |i: u32, j: u32| {
            let [u, v] = [i, j].map(|k| f64::from(k) / f64::from(CELLS));
            model.evaluate(patch, u, v).position
        };
        let area = |i: u32, j: u32| {
            let is_inside = if is_triangle { i + j < CELLS } else { i.max(j) < CELLS };
            is_inside.then(|| (at(i + 1, j) - at(i, j)).cross(at(i, j + 1) - at(i, j)))
        };
        let areas =
            Vec::from_iter((0..=CELLS).map(|i| Vec::from_iter((0..=CELLS).map(|j| area(i, j)))));
        let oppose =
            |a: Option<DVec3>, b: Option<DVec3>| a.zip(b).is_some_and(|(a, b)| a.dot(b) < 0.0);
        areas.windows(2).any(|rows| {
            (0..CELLS as usize)
                .any(|j| oppose(rows[0][j], rows[1][j]) || oppose(rows[0][j], rows[0][j + 1]))
        })
    };
    (0..model.patches().len()).filter(has_fold).collect()
}

pub fn triangles(mesh: &Mesh) -> impl Iterator<Item = [DVec3; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|vertex| mesh.vertices[vertex as usize]))
}

/// The distances to `to` from about `count` of the vertices that `from` uses.
pub fn distances(from: &Mesh, to: &Mesh, count: usize) -> Vec<f64> {
    let mut used = from.triangles.concat();
    used.sort_unstable();
    used.dedup();
    let with_radius = |[a, b, c]: [DVec3; 3]| ([a, b, c], a.distance(b).max(a.distance(c)));
    let others: Vec<_> = triangles(to).map(with_radius).collect();
    let distance = |point: DVec3| {
        others.iter().fold(f64::INFINITY, |least, &(corners, radius)| {
            let is_far = corners[0].distance_squared(point) > (least + radius).powi(2);
            if is_far { least } else { least.min(to_triangle(point, corners)) }
        })
    };
    let picked = used.iter().step_by((used.len() / count) | 1);
    picked.map(|&vertex| distance(from.vertices[vertex as usize])).collect()
}

pub fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|x| x * x).sum::<f64>() / values.len() as f64).sqrt()
}

/// The largest of [`distances`], both ways.
pub fn hausdorff(a: &Mesh, b: &Mesh, count: usize) -> f64 {
    [distances(a, b, count), distances(b, a, count)].concat().into_iter().fold(0.0, f64::max)
}

fn to_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a), [(a, b), (b, c), (c, a)]);
    if sides.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal.normalize()).abs();
    }
    let to_side = |(from, to): (DVec3, DVec3)| {
        let share = (point - from).dot(to - from) / from.distance_squared(to).max(1e-300);
        point.distance(from.lerp(to, share.clamp(0.0, 1.0)))
    };
    sides.map(to_side).into_iter().fold(f64::INFINITY, f64::min)
}

/// Whether any two of the triangles pass through each other.
pub fn has_crossing(triangles: Vec<[DVec3; 3]>) -> bool {
    let corners = || triangles.as_flattened().iter().copied();
    let (Some(low), Some(high)) = (corners().reduce(DVec3::min), corners().reduce(DVec3::max))
    else {
        return false;
    };
    let halves = (0..3).map(|axis| {
        let middle = low[axis].midpoint(high[axis]);
        [-1.0, 1.0].map(|side| -> Vec<_> {
            let reaches = |corner: &DVec3| side * (corner[axis] - middle) >= 0.0;
            triangles.iter().copied().filter(|corners| corners.iter().any(reaches)).collect()
        })
    });
    let work = |halves: &[Vec<_>; 2]| halves[0].len().pow(2) + halves[1].len().pow(2);
    match halves.min_by_key(work).filter(|halves| work(halves) < triangles.len().pow(2)) {
        Some(halves) if triangles.len() > 16 => halves.into_iter().any(has_crossing),
        _ => triangles.iter().any(|&a| triangles.iter().any(|&b| pierces(a, b))),
    }
}

/// Möller and Trumbore's test, for each side of the first triangle. Touching does not count.
fn pierces([p, q, r]: [DVec3; 3], [a, b, c]: [DVec3; 3]) -> bool {
    [(p, q), (q, r), (r, p)].into_iter().any(|(from, to)| {
        let system = glam::DMat3::from_cols(b - a, c - a, from - to);
        let size = a.distance(b) * a.distance(c) * from.distance(to);
        system.determinant().abs() > 1e-6 * size && {
            let DVec3 { x, y, z } = system.inverse() * (from - a);
            [x, y, 1.0 - x - y, z, 1.0 - z].iter().all(|&share| share > 1e-5)
        }
    })
}

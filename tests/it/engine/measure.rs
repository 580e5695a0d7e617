//! Measures a mesh with none of the crate's code.

use std::collections::HashMap;

use trigsurf::surface::{Model, Shape};
use trigsurf::tessellate::{Options, Plan, Tessellation, Tessellator};
use trigsurf::{DVec2, DVec3};

pub fn vector(v: [f32; 3]) -> DVec3 {
    v.map(f64::from).into()
}

pub fn positions(mesh: &Tessellation) -> Vec<DVec3> {
    mesh.vertices.iter().map(|vertex| mesh.origin + vector(vertex.position)).collect()
}

pub fn facets(mesh: &Tessellation) -> Vec<[DVec3; 3]> {
    let positions = positions(mesh);
    mesh.triangles.iter().map(|triangle| triangle.map(|k| positions[k as usize])).collect()
}

/// Panics unless the triangles are a closed, oriented surface; returns its Euler number.
#[track_caller]
pub fn euler_number_of_closed(triangles: &[[u32; 3]], what: &str) -> i64 {
    let mut edges: Vec<_> =
        triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    edges.sort_unstable();
    assert!(edges.iter().all(|(a, b)| a != b), "{what}: a collapsed triangle");
    assert!(edges.windows(2).all(|pair| pair[0] != pair[1]), "{what}: an edge used twice one way");
    assert!(
        edges.iter().all(|&(a, b)| edges.binary_search(&(b, a)).is_ok()),
        "{what}: an open edge"
    );
    let vertices = edges.chunk_by(|a, b| a.0 == b.0).count();
    vertices as i64 - edges.len() as i64 / 2 + triangles.len() as i64
}

/// Indices for the corners, equal only where the positions are equal to the last bit.
pub fn welded(facets: &[[DVec3; 3]]) -> Vec<[u32; 3]> {
    let mut known = HashMap::new();
    let mut index = |corner: DVec3| {
        let next = known.len() as u32;
        *known.entry((corner + 0.0).to_array().map(f64::to_bits)).or_insert(next)
    };
    facets.iter().map(|facet| facet.map(&mut index)).collect()
}

pub fn volume(facets: &[[DVec3; 3]]) -> f64 {
    let apex = facets[0][0];
    facets.iter().map(|[a, b, c]| (a - apex).dot((b - apex).cross(c - apex)) / 6.0).sum()
}

/// The patch and the parameters of an even grid of `n` segments on every patch.
pub fn grid(model: &Model, n: u32) -> impl Iterator<Item = (usize, f64, f64)> {
    model.patches().iter().enumerate().flat_map(move |(index, patch)| {
        let is_triangle = matches!(patch.shape(), Shape::Triangle(_));
        let cells = (0..=n).flat_map(move |i| (0..=n).map(move |j| (i, j)));
        let inside = cells.filter(move |(i, j)| !is_triangle || i + j <= n);
        inside.map(move |(i, j)| (index, f64::from(i) / f64::from(n), f64::from(j) / f64::from(n)))
    })
}

/// The largest distance from samples of the surface to the mesh.
pub fn distance_to_mesh(model: &Model, mesh: &Tessellation) -> f64 {
    let points = grid(model, 23).map(|(patch, u, v)| model.evaluate(patch, u, v).position);
    furthest(points, &facets(mesh))
}

/// Both distances between surface and mesh, from far more samples: an even grid on each patch and
/// rings that close in on its corners, and 15 points of each of the mesh's triangles.
pub fn dense_distances(model: &Model, mesh: &Tessellation) -> [f64; 2] {
    let rings = model.patches().iter().enumerate().flat_map(|(index, patch)| {
        let corners = match patch.shape() {
            Shape::Triangle(_) => &[DVec2::ZERO, DVec2::X, DVec2::Y][..],
            _ => &[DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y],
        };
        let count = corners.len();
        (0..count * 24 * 9).map(move |n| {
            let (k, ring, spoke) = (n / 216, n / 9 % 24, n % 9);
            let far =
                corners[(k + 1) % count].lerp(corners[(k + count - 1) % count], spoke as f64 / 8.0);
            let at = corners[k].lerp(far, 0.25 * 0.75_f64.powi(ring as i32));
            (index, at.x, at.y)
        })
    });
    let samples: Vec<_> = grid(model, 47).chain(rings).collect();
    let points = samples.iter().map(|&(patch, u, v)| model.evaluate(patch, u, v).position);
    let inside = |[a, b, c]: [DVec3; 3]| {
        let nodes = (0..=4).flat_map(|i| (0..=4 - i).map(move |j| [i, j].map(f64::from)));
        nodes.map(move |[i, j]| a + (i * (b - a) + j * (c - a)) / 4.0)
    };
    let own = facets(mesh);
    [furthest(points, &own), furthest(own.iter().copied().flat_map(inside), &finer(model, mesh))]
}

/// The largest distance from the middles of the mesh's triangles and edges to the surface, which a
/// far finer mesh stands for.
pub fn distance_from_mesh(model: &Model, mesh: &Tessellation) -> f64 {
    let middles =
        |[a, b, c]: [DVec3; 3]| [(a + b + c) / 3.0, a.midpoint(b), b.midpoint(c), c.midpoint(a)];
    furthest(facets(mesh).into_iter().flat_map(middles), &finer(model, mesh))
}

fn finer(model: &Model, mesh: &Tessellation) -> Vec<[DVec3; 3]> {
    let per_patch = mesh.triangles.len() / model.patches().len();
    let options = Options::segments((4 * per_patch.isqrt() as u32).clamp(24, 200));
    let fine = Tessellator::cpu().tessellate(&Plan::new(model, &options).unwrap()).unwrap();
    facets(&fine)
}

/// The largest distance from any of `points` to its nearest facet.
fn furthest(points: impl Iterator<Item = DVec3>, facets: &[[DVec3; 3]]) -> f64 {
    let ball = |group: &[[DVec3; 3]]| {
        let centre = group[group.len() / 2][0];
        (centre, group.as_flattened().iter().map(|p| p.distance(centre)).fold(0.0, f64::max))
    };
    let groups: Vec<_> = facets.chunks(48).map(|group| (ball(group), group)).collect();
    let mut last = 0;
    points.fold(0.0, |worst, point| {
        let mut nearest = f64::INFINITY;
        // The search spreads from the last hit, and stops once this point cannot be the worst.
        let steps =
            (0..groups.len()).map(|k| if k % 2 == 0 { k / 2 } else { groups.len() - 1 - k / 2 });
        let start = last;
        for index in steps.map(|step| (start + step) % groups.len()) {
            let ((centre, radius), group) = groups[index];
            if point.distance(centre) - radius < nearest {
                nearest =
                    group.iter().map(|&f| distance_to_facet(point, f)).fold(nearest, f64::min);
            }
            if nearest <= worst {
                last = index;
                return worst;
            }
        }
        nearest
    })
}

fn distance_to_facet(point: DVec3, [a, b, c]: [DVec3; 3]) -> f64 {
    let (normal, sides) = ((b - a).cross(c - a), [(a, b), (b, c), (c, a)]);
    if sides.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) > 0.0) {
        return (point - a).dot(normal).abs() / normal.length();
    }
    let to_side = |(from, to): (DVec3, DVec3)| {
        let t = (point - from).dot(to - from) / from.distance_squared(to);
        point.distance(from.lerp(to, t.clamp(0.0, 1.0)))
    };
    sides.map(to_side).into_iter().fold(f64::INFINITY, f64::min)
}

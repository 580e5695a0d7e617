//! Closes holes with a surface that continues the curvature round them.
//!
//! A hole's rim is spanned by the triangles of least area, which are then cut to the size of the
//! scan's (Liepa, Filling holes in meshes, 2003). The new vertices go where the mean curvature
//! changes least, Δ³x = 0. That equation takes its slope and curvature from three rings of
//! vertices, whose noise it would magnify; so a wider collar is smoothed along with the hole, and
//! then put back.

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::connect;
use crate::mesh::{Manifold, Mesh, area_vector, previous, refine};
use crate::util::cholesky::{Cholesky, Entry};

/// Closes the holes of a compact mesh that are at most `widest` across, and counts them.
pub(crate) fn fill_holes(mesh: &mut Manifold, widest: f64) -> usize {
    let rims = holes(mesh, widest);
    let caps: Vec<Mesh> = rims.par_iter().map(|rim| cap(mesh, rim)).collect();
    let mut whole = mesh.to_mesh();
    let mut filled = Vec::new();
    for (rim, cap) in rims.iter().zip(caps) {
        let first = whole.vertices.len() as u32;
        let number = |v: u32| rim.get(v as usize).copied().unwrap_or(first + v - rim.len() as u32);
        filled.push(whole.triangles.len()..whole.triangles.len() + cap.triangles.len());
        whole.triangles.extend(cap.triangles.iter().map(|corners| corners.map(number)));
        whole.vertices.extend(&cap.vertices[rim.len()..]);
    }
    let first_new = mesh.half_edge_slots() / 3;
    // Triangles keep their numbers, but vertices do not.
    *mesh = connect(whole, &mut Default::default());
    let is_new = |&vertex: &u32| mesh.outgoing(vertex).all(|edge| edge as usize / 3 >= first_new);
    let faired = filled.into_par_iter().flat_map_iter(|triangles| {
        let mut inside =
            Vec::from_iter(triangles.flat_map(|t| mesh.triangle(t as u32)).filter(is_new));
        inside.sort_unstable();
        inside.dedup();
        let points = fair(mesh, &inside);
        inside.into_iter().zip(points)
    });
    for (vertex, point) in faired.collect::<Vec<_>>() {
        mesh.points[vertex as usize] = point;
    }
    rims.len()
}

/// The vertices round each hole, in the order of the triangles that will close it.
fn holes(mesh: &Manifold, widest: f64) -> Vec<Vec<u32>> {
    /// A cap on the end of a tube is square to it, and one over a sheet's own outline lies back on
    /// the sheet. This is the mean cosine between cap and surface that tells them apart.
    const OUTLINE: f64 = -0.15;
    let length = |rim: &[u32]| rim.iter().map(|&edge| mesh.vector(edge).length()).sum::<f64>();
    let (mut rims, pieces) = (mesh.boundary_loops(), mesh.pieces());
    rims.sort_by_cached_key(|rim| !length(rim).to_bits());
    let mut has_longer = vec![false; pieces.len()];
    rims.retain(|rim| {
        let points = Vec::from_iter(rim.iter().map(|&edge| mesh.point(mesh.from(edge))));
        let fan = |&edge: &u32| {
            area_vector([points[0], mesh.point(mesh.to(edge)), mesh.point(mesh.from(edge))])
        };
        let facing = rim.iter().map(fan).sum::<DVec3>().normalize_or_zero();
        let cosine =
            |&edge: &u32| mesh.normal(mesh.from(edge)).dot(facing) * mesh.vector(edge).length();
        let piece = pieces[mesh.from(rim[0]) as usize] as usize;
        let is_longest = !std::mem::replace(&mut has_longer[piece], true);
        let is_outline = is_longest && rim.iter().map(cosine).sum::<f64>() < OUTLINE * length(rim);
        !is_outline && points.iter().all(|a| points.iter().all(|b| a.distance(*b) <= widest))
    });
    rims.iter().map(|rim| rim.iter().rev().map(|&edge| mesh.from(edge)).collect()).collect()
}

/// A mesh that spans a rim, whose vertices come first.
fn cap(mesh: &Manifold, rim: &[u32]) -> Mesh {
    /// The most edges across a hole. More would only make the solve slow and ill-conditioned.
    const MOST_ACROSS: f64 = 60.0;
    let points = Vec::from_iter(rim.iter().map(|&vertex| mesh.point(vertex)));
    let is_taken = |a: u32, b: u32| mesh.neighbours(rim[a as usize]).any(|v| v == rim[b as usize]);
    let mut triangles = Vec::new();
    span(&Vec::from_iter(0..rim.len() as u32), &points, &is_taken, &mut triangles);
    let span = Mesh::new(points, triangles);
    let mut cap = connect(span.clone(), &mut Default::default());
    let mut order = vec![0; cap.points.len()];
    for (edge, &place) in (0..).zip(span.triangles.as_flattened()) {
        order[cap.from(edge) as usize] = place;
    }
    let area: f64 = cap.triangles().map(|triangle| cap.area_vector(triangle).length()).sum();
    // No side of the rim may be split, so each vertex allows the longer of its two.
    let allowed = |v: u32| {
        cap.feature_neighbours(v).map(|n| cap.point(n).distance(cap.point(v))).fold(0.0, f64::max)
    };
    let mut lengths = Vec::from_iter(cap.vertices().map(|v| 1.3 * allowed(v)));
    let least = area.sqrt() / MOST_ACROSS;
    refine(
        &mut cap,
        &mut lengths,
        |&length| length,
        |_, _, [a, b]| a.midpoint(*b).max(least.min(1.5 * a.max(*b))),
    );
    let place = |v: u32| order.get(v as usize).copied().unwrap_or(v);
    let triangles = cap.triangles().map(|triangle| cap.triangle(triangle).map(place)).collect();
    Mesh::new([&span.vertices, &cap.points[rim.len()..]].concat(), triangles)
}

/// Adds the triangles of least area over a polygon, with no side that `is_taken` by the mesh. The
/// search is cubic, so a long polygon is spanned through some of its corners first.
fn span(
    polygon: &[u32],
    points: &[DVec3],
    is_taken: &dyn Fn(u32, u32) -> bool,
    triangles: &mut Vec<[u32; 3]>,
) {
    const MOST_CORNERS: usize = 300;
    /// All ways to span a flat polygon have the same area. This much of their squared sides decides.
    const ROUNDNESS: f64 = 0.02;
    let step = polygon.len().div_ceil(MOST_CORNERS);
    if step > 1 {
        let closed = [polygon, &polygon[..1]].concat();
        for start in (0..polygon.len()).step_by(step) {
            span(&closed[start..closed.len().min(start + step + 1)], points, is_taken, triangles);
        }
    }
    let corners = Vec::from_iter(polygon.iter().copied().step_by(step));
    let n = corners.len();
    // For the part cut off by each chord: its cost, and the corner across the chord.
    let mut best = vec![(0.0, 0); n * n];
    for (i, j) in (2..n).flat_map(|gap| (0..n - gap).map(move |i| (i, i + gap))) {
        let through = |k: usize| {
            let triangle @ [a, b, c] = [i, k, j].map(|at| points[corners[at] as usize]);
            let own = area_vector(triangle).length()
                + ROUNDNESS * (a.distance_squared(b) + b.distance_squared(c));
            (own + best[i * n + k].0 + best[k * n + j].0, k)
        };
        let (cost, k) =
            (i + 1..j).map(through).min_by(|a, b| a.0.total_cmp(&b.0)).expect("a gap of 2 or more");
        let is_barred = j - i < n - 1 && is_taken(corners[i], corners[j]);
        best[i * n + j] = (if is_barred { f64::INFINITY } else { cost }, k);
    }
    let mut chords = vec![(0, n - 1)];
    while let Some((i, j)) = chords.pop() {
        if j > i + 1 {
            let k = best[i * n + j].1;
            triangles.push([i, k, j].map(|at| corners[at]));
            chords.extend([(i, k), (k, j)]);
        }
    }
}

/// The places of the vertices `inside` a hole. The weights of Δ depend on them, so it is solved a
/// few times.
fn fair(mesh: &Manifold, inside: &[u32]) -> Vec<DVec3> {
    const ROUNDS: usize = 4;
    /// The collar's rings, and the three beyond it that hold it.
    const COLLAR: usize = 6;
    let mut vertices = inside.to_vec();
    let mut numbers = FxHashMap::from_iter(inside.iter().copied().zip(0..));
    let mut ends = vec![0, inside.len()];
    for ring in 0..COLLAR + 3 {
        for at in ends[ring]..ends[ring + 1] {
            for other in mesh.neighbours(vertices[at]) {
                numbers.entry(other).or_insert_with(|| {
                    vertices.push(other);
                    vertices.len() - 1
                });
            }
        }
        ends.push(vertices.len());
    }
    let found = Vec::from_iter(vertices.iter().map(|&vertex| mesh.point(vertex)));
    let mut points = found.clone();
    let free = ends[COLLAR + 1];
    for _ in 0..if inside.is_empty() { 0 } else { ROUNDS } {
        let laplacian = Laplacian::new(mesh, &vertices[..ends[COLLAR + 3]], &numbers, &points);
        // The collar is smoothed over about an eighth of the hole's width, but at most one edge.
        let area: f64 = laplacian.areas[..inside.len()].iter().sum();
        let (mut entries, mut pulls) = (Vec::<Entry>::new(), vec![DVec3::ZERO; free]);
        for row in 0..free {
            let mut terms = laplacian.cubed(row);
            let own = laplacian.areas[row];
            if row >= inside.len() {
                let hold = own / (area / 64.0).min(own).powi(3);
                *terms.entry(row).or_default() += hold;
                pulls[row] += hold * (found[row] - found[0]);
            }
            for (column, weight) in terms {
                if column >= free {
                    pulls[row] -= weight * (found[column] - found[0]);
                } else if column <= row {
                    entries.push((row, column, weight));
                }
            }
        }
        // If slivers leave no solution, the hole is still closed, by the last surface found.
        let Some(factors) = Cholesky::reordered(free, &entries) else { break };
        let [x, y, z] = [0, 1, 2].map(|axis| factors.solve(|row| pulls[row][axis]));
        (0..free).for_each(|row| points[row] = found[0] + DVec3::new(x[row], y[row], z[row]));
    }
    points
}

/// The cotangent Laplacian K, and the areas M, on some of a mesh's vertices.
struct Laplacian {
    rows: Vec<Vec<(usize, f64)>>,
    areas: Vec<f64>,
}

impl Laplacian {
    /// `numbers` gives the place in `points` of each of `vertices` and of their neighbours.
    fn new(
        mesh: &Manifold,
        vertices: &[u32],
        numbers: &FxHashMap<u32, usize>,
        points: &[DVec3],
    ) -> Self {
        /// Keeps the weights positive and the slivers from being rigid.
        const RANGE: [f64; 2] = [0.02, 4.0];
        let corners = |half: u32| {
            [mesh.apex(half), mesh.from(half), mesh.to(half)].map(|v| points[numbers[&v]])
        };
        let cotangent = |half: u32| {
            let [apex, a, b] = corners(half);
            (a - apex).dot(b - apex) / (a - apex).cross(b - apex).length().max(f64::MIN_POSITIVE)
        };
        let row = |&vertex: &u32| {
            let weight = |edge| {
                (0.5 * mesh.halves(edge).map(cotangent).sum::<f64>()).clamp(RANGE[0], RANGE[1])
            };
            let mut row = Vec::from_iter(
                mesh.spokes(vertex).map(|(other, edge)| (numbers[&other], -weight(edge))),
            );
            row.push((numbers[&vertex], -row.iter().map(|entry| entry.1).sum::<f64>()));
            row
        };
        let area = |&vertex: &u32| {
            let thirds = mesh
                .outgoing(vertex)
                .map(|half| area_vector(corners(previous(half))).length() / 3.0);
            thirds.sum::<f64>().max(1e-30)
        };
        Self {
            rows: vertices.iter().map(row).collect(),
            areas: vertices.iter().map(area).collect(),
        }
    }

    /// A row of K M⁻¹ K M⁻¹ K.
    fn cubed(&self, row: usize) -> FxHashMap<usize, f64> {
        (0..2).fold(self.rows[row].iter().copied().collect(), |terms: FxHashMap<usize, f64>, _| {
            let mut product = FxHashMap::default();
            for (middle, weight) in terms {
                for &(column, entry) in &self.rows[middle] {
                    *product.entry(column).or_default() += weight / self.areas[middle] * entry;
                }
            }
            product
        })
    }
}

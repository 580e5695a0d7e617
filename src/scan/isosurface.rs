//! Marching cubes with no case table, and always a manifold result.
//!
//! The surface's trace on a face depends only on that face's four values, so neighbouring cubes
//! agree. The traces on a cube's six faces join into loops, and each loop is filled.

use glam::{DAffine3, DMat3, DVec3, IVec3};
use rustc_hash::FxHashMap;

use crate::mesh::Mesh;
use crate::util::memory;
use crate::{Error, Result};

/// More than this from one field is noise, and would exhaust memory in smoothing and fitting.
const MOST_TRIANGLES: usize = 40_000_000;

/// The corners of each face, anticlockwise from outside: −x, +x, −y, +y, −z, +z.
pub(super) const FACES: [[usize; 4]; 6] =
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// Where a corner is, from a cube's first.
pub(super) fn corner_offset(corner: usize) -> IVec3 {
    IVec3::new(corner as i32 & 1, corner as i32 >> 1 & 1, corner as i32 >> 2)
}

/// Fields are zero or more inside. NaN is outside, with the surface half-way to it.
pub(super) fn is_inside(value: f32) -> bool {
    value >= 0.0
}

/// An edge of a cube, as its lower corner and its axis.
type Edge = (usize, usize);

/// Gathers a surface cube by cube, in grid coordinates.
#[derive(Default)]
pub(super) struct Isosurface {
    mesh: Mesh,
    vertex_on: FxHashMap<(IVec3, u8), u32>,
}

impl Isosurface {
    /// The closed surface in a box of samples. `layer(z)` gives rows of `size[0]` values.
    pub fn of_layers(size: [usize; 3], mut layer: impl FnMut(usize) -> Vec<f32>) -> Result<Mesh> {
        let [columns, rows, layers] = size;
        let width = columns + 2;
        let outside = vec![f32::NAN; width * (rows + 2)];
        let mut surface = Self::default();
        let mut below = outside.clone();
        for z in 0..=layers {
            let mut above = outside.clone();
            if z < layers {
                for (padded, row) in above.chunks_mut(width).skip(1).zip(layer(z).chunks(columns)) {
                    padded[1..=columns].copy_from_slice(row);
                }
            }
            for (y, x) in (0..=rows).flat_map(|y| (0..=columns).map(move |x| (y, x))) {
                let square = |of: &[f32]| [0, 1, width, width + 1].map(|to| of[y * width + x + to]);
                let ([a, b, c, d], [e, f, g, h]) = (square(&below), square(&above));
                let first = IVec3::new(x as i32, y as i32, z as i32) - 1;
                surface.add_cube(first, [a, b, c, d, e, f, g, h]);
            }
            surface.check_size()?;
            below = above;
        }
        Ok(surface.mesh)
    }

    #[inline]
    pub fn add_cube(&mut self, first: IVec3, values: [f32; 8]) {
        if !matches!(values.iter().filter(|&&value| is_inside(value)).count(), 0 | 8) {
            self.add_crossed_cube(first, values);
        }
    }

    pub fn check_size(&self) -> Result<()> {
        check_triangles(self.mesh.triangles.len())
    }

    pub fn into_mesh(self) -> Mesh {
        self.mesh
    }

    fn add_crossed_cube(&mut self, first: IVec3, values: [f32; 8]) {
        if let Some(corner) = lone_diagonal(values) {
            return self.add_tube(first, corner, values);
        }
        let mut next = traces(values);
        let mut ring = Vec::with_capacity(12);
        for mut edge in (0..8).flat_map(|corner| (0..3).map(move |axis| (corner, axis))) {
            ring.clear();
            while let Some(following) = next[edge.0][edge.1].take() {
                ring.push(self.vertex(first, edge, values));
                edge = following;
            }
            self.fill(&ring);
        }
    }

    /// Joins the triangles that would cut off `corner` and its opposite, in their place.
    fn add_tube(&mut self, first: IVec3, corner: usize, values: [f32; 8]) {
        let mut ring = |corner: usize| {
            [0, 1, 2].map(|axis| self.vertex(first, (corner & !(1 << axis), axis), values))
        };
        let (near, far) = (ring(corner), ring(7 - corner));
        for (a, b, c) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
            // Seen along the diagonal, each vertex of one ring lies between two of the other.
            let (a, b) = if corner.count_ones().is_multiple_of(2) { (a, b) } else { (b, a) };
            self.mesh.triangles.extend([[near[a], near[b], far[c]], [far[b], far[a], near[c]]]);
        }
    }

    fn vertex(&mut self, first: IVec3, (corner, axis): Edge, values: [f32; 8]) -> u32 {
        /// Keeps vertices off the corners, where several would coincide.
        const MARGIN: f32 = 0.02;
        let start = first + corner_offset(corner);
        *self.vertex_on.entry((start, axis as u8)).or_insert_with(|| {
            let t = values[corner] / (values[corner] - values[corner | 1 << axis]);
            let t = if t.is_nan() { 0.5 } else { t.clamp(MARGIN, 1.0 - MARGIN) };
            self.mesh.vertices.push(start.as_dvec3() + f64::from(t) * DVec3::AXES[axis]);
            self.mesh.vertices.len() as u32 - 1
        })
    }

    fn fill(&mut self, ring: &[u32]) {
        let Mesh { vertices, triangles } = &mut self.mesh;
        let span = |a: u32, b: u32| vertices[a as usize].distance_squared(vertices[b as usize]);
        match *ring {
            [a, b, c, d] if span(b, d) < span(a, c) => triangles.extend([[a, b, d], [b, c, d]]),
            // Such a loop may cross a face twice; a diagonal there could be the next cube's too.
            [_, _, _, _, _, _, ..] => {
                let sum: DVec3 = ring.iter().map(|&vertex| vertices[vertex as usize]).sum();
                let (centre, n) = (vertices.len() as u32, ring.len());
                vertices.push(sum / n as f64);
                triangles.extend((0..n).map(|at| [centre, ring[at], ring[(at + 1) % n]]));
            }
            _ => triangles.extend(ring.array_windows().skip(1).map(|&[b, c]| [ring[0], b, c])),
        }
    }
}

fn check_triangles(count: usize) -> Result<()> {
    if count > MOST_TRIANGLES {
        return Err(Error::limit(format!("the surface has over {MOST_TRIANGLES} triangles")));
    }
    Ok(())
}

/// Refuses the surface that [`Isosurface::of_layers`] would make if it is too large, before any
/// of it is made. It has about two triangles for each pair of neighbours that it passes between.
pub(super) fn check_layers(
    size: [usize; 3],
    mut layer: impl FnMut(usize) -> Vec<f32>,
) -> Result<()> {
    /// What a triangle takes while it is found, cleaned and smoothed.
    const BYTES_EACH: usize = 100;
    let differing = |a: &[bool], b: &[bool]| a.iter().zip(b).filter(|(a, b)| a != b).count();
    let (mut below, mut crossings) = (vec![false; size[0] * size[1]], 0);
    for z in 0..size[2] {
        let here: Vec<bool> = layer(z).into_iter().map(is_inside).collect();
        crossings += differing(&here, &below)
            + differing(&here, &here[1..])
            + differing(&here, &here[size[0]..]);
        check_triangles(2 * crossings)?;
        below = here;
    }
    memory::check(2 * crossings, BYTES_EACH)
}

/// One of two voxels of a mask that touch only at the middle of this cube. They are joined, as
/// those that share only an edge are, so that a slanting line of voxels is one tube.
fn lone_diagonal(values: [f32; 8]) -> Option<usize> {
    let corner = values.iter().position(|&value| is_inside(value))?;
    let expected = |at: usize| if at == corner || at == 7 - corner { 1.0 } else { -1.0 };
    (0..8).all(|at| values[at] == expected(at)).then_some(corner)
}

/// For each crossed edge of a cube, the next one anticlockwise round the surface's front.
fn traces(values: [f32; 8]) -> [[Option<Edge>; 3]; 8] {
    let mut next = [[None; 3]; 8];
    for face in FACES {
        let value = |at: usize| values[face[at % 4]];
        let inside = |at: usize| is_inside(value(at));
        let edge = |at: usize| {
            let (a, b) = (face[at % 4], face[(at + 1) % 4]);
            (a.min(b), (a ^ b).trailing_zeros() as usize)
        };
        for entry in (0..4).filter(|&at| !inside(at) && inside(at + 1)) {
            // Opposite inside corners join if the bilinear saddle is inside. On a tie they do,
            // which keeps a sloping sheet of single voxels whole.
            let joined = inside(entry + 3)
                && !inside(entry + 2)
                && value(entry + 1) * value(entry + 3) >= value(entry) * value(entry + 2);
            let first_exit = (entry + 1..entry + 3).find(|&at| !inside(at + 1) && !joined);
            let (corner, axis) = edge(entry);
            next[corner][axis] = Some(edge(first_exit.unwrap_or(entry + 3)));
        }
    }
    next
}

/// Takes a mesh from grid coordinates to the scan's, keeping its front outward in a mirror.
pub(super) fn place(mesh: Mesh, to_world: DAffine3) -> Mesh {
    place_by(mesh, to_world.matrix3, |vertex| to_world.transform_point3(vertex))
}

/// As [`place`], for a grid that need only be roughly along `axes`.
pub(super) fn place_by(mut mesh: Mesh, axes: DMat3, to_world: impl Fn(DVec3) -> DVec3) -> Mesh {
    mesh.vertices.iter_mut().for_each(|vertex| *vertex = to_world(*vertex));
    if axes.determinant() < 0.0 {
        mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    mesh
}

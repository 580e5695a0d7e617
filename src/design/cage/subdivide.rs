//! A cage from polygons. Unless all are quads, one step of Catmull–Clark subdivision makes them so.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{Cage, check_face};
use crate::surface::Shape;
use crate::{Error, Result};

/// The sum and number of some points.
#[derive(Clone, Copy, Default)]
struct Mean(DVec3, f64);

impl Mean {
    fn add(&mut self, point: DVec3) {
        *self = Self(self.0 + point, self.1 + 1.0);
    }

    fn value(self) -> DVec3 {
        self.0 / self.1
    }
}

/// An edge, with the centres of the faces on it.
struct Edge {
    ends: [u32; 2],
    centres: Mean,
}

/// What lies around a vertex.
#[derive(Clone, Copy, Default)]
struct Ring {
    centres: Mean,
    neighbours: Mean,
    on_boundary: Mean,
}

impl Cage {
    pub(crate) fn from_polygons(
        vertices: Vec<DVec3>,
        polygons: &[&[u32]],
        shape: Shape,
    ) -> Result<Self> {
        for (index, polygon) in polygons.iter().enumerate() {
            let checked = match polygon.len() {
                0..3 => Err(Error::invalid("it has fewer than three corners")),
                _ => check_face(polygon, vertices.len()),
            };
            checked.map_err(|error| error.at(format_args!("face {index} (counting from 0)")))?;
        }
        let quads = polygons.iter().map(|&polygon| polygon.try_into().ok()).collect();
        let (vertices, quads) = match quads {
            Some(quads) => (vertices, quads),
            None => subdivide(&vertices, polygons),
        };
        Ok(Self::new(vertices, quads, shape))
    }
}

/// The new vertices are the old ones moved, then one a face, then one an edge.
fn subdivide(vertices: &[DVec3], polygons: &[&[u32]]) -> (Vec<DVec3>, Vec<[u32; 4]>) {
    let at = |vertex: u32| vertices[vertex as usize];
    let first_on_edge = (vertices.len() + polygons.len()) as u32;
    let (mut edges, mut numbers) = (Vec::new(), FxHashMap::default());
    let (mut centres, mut quads) = (Vec::new(), Vec::new());
    for (face, polygon) in (vertices.len() as u32..).zip(polygons) {
        let n = polygon.len();
        let centre = polygon.iter().map(|&vertex| at(vertex)).sum::<DVec3>() / n as f64;
        let on_side = |k: usize| {
            let (a, b) = (polygon[k], polygon[(k + 1) % n]);
            let edge = *numbers.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                edges.push(Edge { ends: [a, b], centres: Mean::default() });
                edges.len() - 1
            });
            edges[edge].centres.add(centre);
            first_on_edge + edge as u32
        };
        let sides: Vec<u32> = (0..n).map(on_side).collect();
        quads.extend((0..n).map(|k| [polygon[k], sides[k], face, sides[(k + n - 1) % n]]));
        centres.push(centre);
    }

    let mut rings = vec![Ring::default(); vertices.len()];
    for &Edge { ends: [a, b], centres } in &edges {
        for (vertex, other) in [(a, at(b)), (b, at(a))] {
            let ring = &mut rings[vertex as usize];
            ring.centres.add(centres.value());
            ring.neighbours.add(other);
            if centres.1 != 2.0 {
                ring.on_boundary.add(other);
            }
        }
    }
    let moved = vertices.iter().zip(rings).map(|(&vertex, ring)| moved_vertex(vertex, ring));
    let on_edges = edges.iter().map(|&Edge { ends: [a, b], centres }| {
        let middle = at(a).midpoint(at(b));
        if centres.1 == 2.0 { middle.midpoint(centres.value()) } else { middle }
    });
    (moved.chain(centres).chain(on_edges).collect(), quads)
}

fn moved_vertex(vertex: DVec3, Ring { centres, neighbours, on_boundary }: Ring) -> DVec3 {
    let valence = neighbours.1;
    if valence > 2.0 && on_boundary.1 == 2.0 {
        0.75 * vertex + 0.25 * on_boundary.value()
    } else if valence > 0.0 && on_boundary.1 == 0.0 {
        ((valence - 2.0) * vertex + neighbours.value() + centres.value()) / valence
    } else {
        vertex
    }
}

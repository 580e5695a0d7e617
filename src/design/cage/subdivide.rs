//! A cage from polygons. Unless all are quads, one step of Catmull–Clark subdivision makes them so.
//!
//! That step would turn a fan of triangles into a star of ridges. So in a blended cage, the
//! triangles round a pole count as collapsed quads.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::{Cage, Faces, check_face};
use crate::error::check_index;
use crate::util::groups::Groups;
use crate::{Error, Result};

/// Up to four triangles subdivide with no ridges.
const FEWEST_AT_POLE: usize = 5;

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
    is_crease: bool,
}

impl Edge {
    fn is_sharp(&self) -> bool {
        self.is_crease || self.centres.1 != 2.0
    }
}

/// What lies around a vertex.
#[derive(Clone, Copy, Default)]
struct Ring {
    centres: Mean,
    neighbours: Mean,
    on_boundary: Mean,
}

impl Cage {
    /// This cage with `polygons` for faces. It has as many quads unless it had to be subdivided,
    /// which keeps its creases and corners sharp.
    pub(crate) fn with_polygons(self, polygons: &[&[u32]]) -> Result<Self> {
        let Self { vertices, blend, .. } = &self;
        for (index, polygon) in polygons.iter().enumerate() {
            let checked = match polygon.len() {
                0..3 => Err(Error::invalid("it has fewer than three corners")),
                _ => check_face(polygon, vertices.len()),
            };
            checked.map_err(|error| error.at(format_args!("face {index} (counting from 0)")))?;
        }
        let is_pole = if *blend { poles(vertices.len(), polygons) } else { Vec::new() };
        let collapsed = |&polygon: &&[u32]| {
            let k = polygon.iter().position(|&v| is_pole.get(v as usize) == Some(&true))?;
            Some([0, 1, 2, 0].map(|step| polygon[(k + step) % 3]))
        };
        let collapsed: Vec<_> = polygons.iter().map(collapsed).collect();
        let polygons = polygons.iter().zip(&collapsed);
        let polygons: Vec<&[u32]> =
            polygons.map(|(&whole, quad)| quad.as_ref().map_or(whole, |quad| quad)).collect();
        let quads = polygons.iter().map(|&polygon| polygon.try_into().ok()).collect();
        match quads {
            Some(quads) => Ok(Self { faces: Faces::Quads(quads), ..self }),
            None => subdivide(self, &polygons),
        }
    }
}

/// Which vertices are poles: those ringed by nothing but triangles, unless a neighbour is so too
/// and has over half as many. So a mesh of even triangles has none, and no two are neighbours.
fn poles(vertex_count: usize, polygons: &[&[u32]]) -> Vec<bool> {
    let corners = polygons
        .iter()
        .zip(0..)
        .flat_map(|(polygon, face)| polygon.iter().map(move |&vertex| (vertex as usize, face)));
    let faces: Groups = Groups::new(vertex_count, corners);
    let at = |vertex: usize| faces.of(vertex).iter().map(|&face| polygons[face as usize]);
    let has_only_triangles: Vec<bool> =
        (0..vertex_count).map(|vertex| at(vertex).all(|face| face.len() == 3)).collect();
    let is_pole = |vertex: usize| {
        let mut ring: Vec<usize> = at(vertex).flatten().map(|&other| other as usize).collect();
        ring.retain(|&other| other != vertex);
        ring.sort_unstable();
        let count = faces.of(vertex).len();
        let is_rival =
            |other: usize| has_only_triangles[other] && 2 * faces.of(other).len() > count;
        count >= FEWEST_AT_POLE
            && ring.chunk_by(|a, b| a == b).all(|uses| uses.len() == 2 && !is_rival(uses[0]))
    };
    (0..vertex_count).map(|vertex| has_only_triangles[vertex] && is_pole(vertex)).collect()
}

/// The new vertices are the old ones moved, then one a face, then one an edge.
fn subdivide(cage: Cage, polygons: &[&[u32]]) -> Result<Cage> {
    let vertices = &cage.vertices;
    let at = |vertex: u32| vertices[vertex as usize];
    let first_on_edge = (vertices.len() + polygons.len()) as u32;
    let (mut edges, mut numbers) = (Vec::new(), FxHashMap::default());
    let (mut centres, mut quads) = (Vec::new(), Vec::new());
    let mut is_pole = vec![false; vertices.len()];
    for (face, polygon) in (vertices.len() as u32..).zip(polygons) {
        let n = polygon.len();
        let centre = polygon.iter().map(|&vertex| at(vertex)).sum::<DVec3>() / n as f64;
        let on_side = |k: usize| {
            let (a, b) = (polygon[k], polygon[(k + 1) % n]);
            if a == b {
                is_pole[a as usize] = true;
                return a;
            }
            let edge = *numbers.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                edges.push(Edge { ends: [a, b], centres: Mean::default(), is_crease: false });
                edges.len() - 1
            });
            edges[edge].centres.add(centre);
            first_on_edge + edge as u32
        };
        let sides: Vec<u32> = (0..n).map(on_side).collect();
        quads.extend((0..n).map(|k| match [polygon[k], sides[k], face, sides[(k + n - 1) % n]] {
            [pole, same, centre, spoke] if pole == same => [pole, centre, spoke, pole],
            quad => quad,
        }));
        centres.push(centre);
    }

    let mut creases = Vec::new();
    for (index, &[a, b]) in cage.creases.iter().enumerate() {
        let no_edge =
            || Error::invalid(format!("no edge joins {a} and {b}")).at_item("crease", index);
        let edge = *numbers.get(&[a.min(b), a.max(b)]).ok_or_else(no_edge)?;
        edges[edge].is_crease = true;
        creases.extend([a, b].map(|end| [end, first_on_edge + edge as u32]));
    }
    let mut rings = vec![Ring::default(); vertices.len()];
    for edge @ &Edge { ends: [a, b], centres, .. } in &edges {
        for (vertex, other) in [(a, at(b)), (b, at(a))] {
            let ring = &mut rings[vertex as usize];
            ring.centres.add(centres.value());
            ring.neighbours.add(other);
            if edge.is_sharp() {
                ring.on_boundary.add(other);
            }
        }
    }
    let moved = rings.into_iter().enumerate().map(|(index, ring)| match is_pole[index] {
        // As for a curve, since each meridian runs on through the pole.
        true => 0.75 * vertices[index] + 0.25 * ring.neighbours.value(),
        false => moved_vertex(vertices[index], ring),
    });
    let on_edges = edges.iter().map(|edge @ &Edge { ends: [a, b], centres, .. }| {
        let middle = at(a).midpoint(at(b));
        if edge.is_sharp() { middle } else { middle.midpoint(centres.value()) }
    });
    let mut all = Vec::from_iter(moved.chain(centres).chain(on_edges));
    for (index, &corner) in cage.corners.iter().enumerate() {
        check_index(corner as usize, vertices.len(), "vertices")
            .map_err(|e| e.at_item("corner", index))?;
        all[corner as usize] = at(corner);
    }
    Ok(Cage { vertices: all, faces: Faces::Quads(quads), creases, ..cage })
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

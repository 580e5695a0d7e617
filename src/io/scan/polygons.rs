//! Faces with any number of corners, and how they are cut into triangles.

use glam::{DVec2, DVec3};

use crate::mesh::Mesh;
use crate::scan::{Cloud, Content, Scan, area_vector};
use crate::wording::counted;
use crate::{Error, Frame, Result};

/// Vertices and faces in a file's own order. With no faces, a point cloud.
#[derive(Default)]
pub(crate) struct Polygons {
    pub vertices: Vec<DVec3>,
    /// One for each vertex, or none.
    pub(super) normals: Vec<DVec3>,
    /// What the header says.
    pub frame: Frame,
    /// What was left out.
    pub(super) notes: Vec<String>,
    corners: Vec<u32>,
    sizes: Vec<u32>,
    /// How many faces had under three corners.
    slivers: usize,
}

impl Polygons {
    /// The vertex indices of each face.
    pub fn faces(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = self.corners.as_slice();
        self.sizes.iter().map_while(move |&size| rest.split_off(..size as usize))
    }

    pub(super) fn push_face(&mut self, corners: &[u32]) {
        if corners.len() < 3 {
            self.slivers += 1;
        } else {
            self.corners.extend(corners);
            self.sizes.push(corners.len() as u32);
        }
    }

    /// Adds a triangle strip, less the empty triangles that stitch strips together.
    pub(super) fn push_strip(&mut self, strip: &[u32]) {
        for (place, &[a, b, c]) in strip.array_windows().enumerate() {
            if a != b && b != c && c != a {
                self.push_face(&if place % 2 == 0 { [a, b, c] } else { [b, a, c] });
            }
        }
    }

    pub(super) fn into_scan(mut self) -> Scan {
        if self.slivers > 0 {
            self.notes.push(format!(
                "left out {} with under three corners",
                counted(self.slivers, "face")
            ));
        }
        let content = if self.sizes.is_empty() {
            Content::Cloud(Cloud::without_gaps(self.vertices, self.normals, &mut self.notes))
        } else {
            let mut triangles = Vec::with_capacity(self.corners.len() - 2 * self.sizes.len());
            self.faces().for_each(|face| triangulate(face, &self.vertices, &mut triangles));
            Content::Mesh(Mesh::new(self.vertices, triangles))
        };
        content.into_scan(self.frame, self.notes)
    }
}

/// A stored number as an index, counted from 0, of one of `count` vertices.
#[inline]
pub(super) fn vertex_index(value: f64, count: usize) -> Result<u32> {
    if (value as u32) as f64 == value && (value as usize) < count {
        Ok(value as u32)
    } else {
        Err(Error::invalid(format!(
            "vertex index {value} is out of range: there are {count} vertices, counted from 0"
        )))
    }
}

/// Clips ears, so that a concave face keeps its outline.
fn triangulate(face: &[u32], vertices: &[DVec3], triangles: &mut Vec<[u32; 3]>) {
    /// Ear clipping takes up to cubic time; a larger face becomes a fan.
    const LARGEST: usize = 2000;
    if let &[a, b, c] = face {
        return triangles.push([a, b, c]);
    }
    let points: Vec<DVec3> = face.iter().map(|&index| vertices[index as usize]).collect();
    let normal = area_vector(&points).try_normalize().unwrap_or(DVec3::Z);
    let u = normal.any_orthonormal_vector();
    let flat = |p: DVec3| DVec2::new((p - points[0]).dot(u), (p - points[0]).dot(normal.cross(u)));
    let mut ring: Vec<(u32, DVec2)> =
        face.iter().zip(&points).map(|(&i, &p)| (i, flat(p))).collect();
    let mut from = 1;
    while (4..=LARGEST).contains(&ring.len()) {
        let n = ring.len();
        let Some(ear) = (from..from + n).map(|at| at % n).find(|&at| is_ear(&ring, at)) else {
            break;
        };
        triangles.push([ear + n - 1, ear, ear + 1].map(|at| ring[at % n].0));
        ring.remove(ear);
        from = ear + 1;
    }
    triangles.extend(ring[1..].array_windows().map(|[b, c]| [ring[0].0, b.0, c.0]));
}

fn is_ear(ring: &[(u32, DVec2)], at: usize) -> bool {
    let n = ring.len();
    let [a, b, c] = [at + n - 1, at, at + 1].map(|at| ring[at % n].1);
    let turn = |from: DVec2, to: DVec2, p: DVec2| (to - from).perp_dot(p - from);
    let inside = |p| turn(a, b, p) >= 0.0 && turn(b, c, p) >= 0.0 && turn(c, a, p) >= 0.0;
    turn(a, b, c) > 0.0 && !ring.iter().any(|&(_, p)| inside(p) && ![a, b, c].contains(&p))
}

//! A flat chart round each vertex of a mesh, and how each edge looks from its two ends.
//!
//! A chart spreads the angles at its vertex over a full turn. It uses lengths only, never
//! normals, so the rim of a thin plate is no different from the middle. Directions are unit
//! complex numbers, held as `DVec2`.

use std::f64::consts::TAU;

use glam::DVec2;

use crate::mesh::{Manifold, next, previous};

/// An edge of the mesh.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub half_edge: u32,
    pub ends: [usize; 2],
    /// The direction from the first end to the second, in the chart of each.
    pub headings: [DVec2; 2],
    pub length: f64,
    /// The cotangent weight, kept positive.
    pub weight: f64,
    pub is_feature: bool,
}

impl Link {
    /// What turns a direction in the first end's chart into the same one in the second's.
    pub fn transport(&self) -> DVec2 {
        self.headings[1].rotate(conjugate(self.headings[0]))
    }
}

pub(super) struct Atlas {
    pub links: Vec<Link>,
    pub areas: Vec<f64>,
}

impl Atlas {
    /// The mesh must be compact.
    pub fn new(mesh: &Manifold) -> Self {
        let corner = |half: u32| {
            let (a, b) = (mesh.vector(half), -mesh.vector(previous(half)));
            a.cross(b).length().atan2(a.dot(b)).max(1e-6)
        };
        let angles: Vec<f64> = mesh.half_edges().map(corner).collect();
        // The chart angles of the two sides of each corner.
        let mut sides = vec![[0.0; 2]; angles.len()];
        for vertex in mesh.vertices() {
            let total: f64 = mesh.outgoing(vertex).map(|half| angles[half as usize]).sum();
            let stretch = if mesh.is_on_boundary(vertex) { 1.0 } else { TAU / total };
            mesh.outgoing(vertex).fold(0.0, |start, half| {
                sides[half as usize] = [start, start + stretch * angles[half as usize]];
                sides[half as usize][1]
            });
        }
        let link = |edge: u32| {
            let cotangent = |half| 0.5 / angles[previous(half) as usize].tan();
            let (ahead, back) = (sides[edge as usize][0], sides[next(edge) as usize][1]);
            Link {
                half_edge: edge,
                ends: mesh.ends(edge).map(|end| end as usize),
                headings: [DVec2::from_angle(ahead), -DVec2::from_angle(back)],
                length: mesh.vector(edge).length().max(1e-12),
                weight: mesh.halves(edge).map(cotangent).sum::<f64>().clamp(0.1, 3.0),
                is_feature: mesh.is_feature(edge),
            }
        };
        let areas = mesh.vertices().map(|vertex| mesh.vertex_area(vertex).max(1e-24)).collect();
        Self { links: mesh.edges().map(link).collect(), areas }
    }

    /// The ends and the length of each link.
    pub fn steps(&self) -> Vec<([usize; 2], f64)> {
        self.links.iter().map(|link| (link.ends, link.length)).collect()
    }

    /// Each link with its ends' axes matched up, given the direction of axis 0 at each vertex.
    pub fn align(&self, axes: &[DVec2]) -> Vec<Aligned> {
        let align = |link: &Link| {
            let headings =
                [0, 1].map(|end| link.headings[end].rotate(conjugate(axes[link.ends[end]])));
            let quarters = headings[0].angle_to(headings[1]) / (TAU / 4.0);
            let whole = quarters.round();
            Aligned {
                headings,
                quarters: (whole + 4.0) as usize % 4,
                twist: (whole - quarters) * TAU / 4.0,
            }
        };
        self.links.iter().map(align).collect()
    }
}

/// A link in terms of a field of crosses.
#[derive(Clone, Copy, Debug)]
pub(super) struct Aligned {
    /// The link's direction along the two axes, at each end.
    pub headings: [DVec2; 2],
    /// The angle by which the cross turns along the link.
    pub twist: f64,
    quarters: usize,
}

impl Aligned {
    /// The axis at the second end that continues `axis` of the first, and -1 if it is reversed.
    pub fn onward(&self, axis: usize) -> (usize, f64) {
        let turned = (axis + self.quarters) % 4;
        (turned % 2, if turned < 2 { 1.0 } else { -1.0 })
    }
}

#[inline]
pub(super) fn conjugate(z: DVec2) -> DVec2 {
    DVec2::new(z.x, -z.y)
}

#[inline]
pub(super) fn square(z: DVec2) -> DVec2 {
    z.rotate(z)
}

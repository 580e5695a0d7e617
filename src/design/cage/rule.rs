//! The cage rule: every control point as a weighted mean of a few cage vertices.
//!
//! On a cage edge D0–D1, the inner points of a segment are (1−ℓ)D0 + ℓD1 and its mirror image,
//! and each end point is the mean of its two neighbours. One ℓ makes that C²: 1/(2m+3) in the
//! cubic basis. A quad's four inner points are the bilinear blends at ℓ, with the nearest corner
//! weighted by its valence over 4; edge and corner points are means of the inner points around
//! them. Boundaries and creases follow the rule for curves.
//!
//! Control points are numbered: four a quad, then two an edge, then one a vertex.

use glam::DVec3;
use rayon::prelude::*;

use super::Cage;
use super::connectivity::{Connectivity, Vertex, turn};
use crate::basis::Basis;
use crate::design::check_index;
use crate::surface::{Domain, Patch, Shape};
use crate::{Error, Result};

/// The place in a patch of the inner point nearest to each corner.
const INNER_PLACES: [usize; 4] = [5, 9, 10, 6];

/// The linear map from a cage's vertices to its patches' control points.
#[derive(Clone, Debug)]
pub(crate) struct CageRule {
    cage: Connectivity,
    shape: Shape,
    /// ℓ along u and along v.
    ratios: [f64; 2],
}

impl CageRule {
    /// Checks everything about `cage` but its coordinates and the range of its shape parameters.
    pub fn new(cage: &Cage) -> Result<Self> {
        let mut rule = Self { cage: Connectivity::new(cage)?, shape: cage.shape, ratios: [0.0; 2] };
        rule.set_shape(cage.shape)?;
        for (index, offset) in cage.offsets.iter().enumerate() {
            check_index(offset.quad as usize, rule.quad_count(), "quads")
                .and(check_index(offset.place.into(), 16, "places in a patch"))
                .map_err(|error| error.at(format_args!("offset {index}")))?;
        }
        Ok(rule)
    }

    /// Makes this the rule of the same cage with another shape. An error changes nothing.
    pub fn set_shape(&mut self, shape: Shape) -> Result<()> {
        (self.ratios, self.shape) = (self.ratios_for(shape)?, shape);
        Ok(())
    }

    /// ℓ along u and along v, if this cage can have `shape`.
    pub fn ratios_for(&self, shape: Shape) -> Result<[f64; 2]> {
        let Domain::Quad(u, v) = shape.domain() else {
            return Err(Error::invalid("a cage cannot have the triangle basis"));
        };
        if u != v {
            self.check_directions_agree()?;
        }
        Ok([ratio(u)?, ratio(v)?])
    }

    pub fn quad_count(&self) -> usize {
        self.cage.vertex_at.len() / 4
    }

    pub fn control_count(&self) -> usize {
        self.first_on_vertex() as usize + self.cage.vertices.len()
    }

    /// The control points of a quad's patch, in the order of [`Patch::new`].
    pub fn controls(&self, quad: usize) -> [u32; 16] {
        let mut controls = [0; 16];
        for (k, places) in self.shape.sides().iter().enumerate() {
            let wedge = 4 * quad + k;
            let (vertex, edge) = (self.cage.vertex_at[wedge], self.cage.edge_at[wedge]);
            let far_end = self.cage.vertex_at[turn(wedge as u32, 1) as usize];
            controls[INNER_PLACES[k]] = wedge as u32;
            controls[places[0]] = self.first_on_vertex() + vertex;
            controls[places[1]] = self.on_edge(edge, vertex);
            controls[places[2]] = self.on_edge(edge, far_end);
        }
        controls
    }

    /// The patches, over the control points of [`CageRule::positions`].
    pub fn patches(&self) -> Vec<Patch> {
        self.patches_from(0).collect()
    }

    /// The patches, for a model in which the cage's control points start at index `first`.
    pub fn patches_from(&self, first: u32) -> impl Iterator<Item = Patch> {
        (0..self.quad_count()).map(move |quad| {
            Patch::new(self.shape, &self.controls(quad).map(|control| first + control))
                .expect("a cage's shape is a quad's")
        })
    }

    pub fn corners(&self, quad: usize) -> &[u32] {
        &self.cage.vertex_at[4 * quad..][..4]
    }

    /// The quads whose patches can depend on `vertex`, sorted: two rings of them.
    pub fn quads_near(&self, vertex: u32) -> Vec<u32> {
        let around = |vertex: u32| self.cage.around_vertex.of(vertex).iter().map(|w| w / 4);
        let neighbours = around(vertex).flat_map(|quad| self.corners(quad as usize)).copied();
        let mut quads: Vec<u32> = neighbours.flat_map(around).collect();
        quads.sort_unstable();
        quads.dedup();
        quads
    }

    /// Calls `term` with each vertex and weight that make up `control`. A vertex may repeat.
    #[inline]
    pub fn stencil(&self, control: u32, mut term: impl FnMut(u32, f64)) {
        if let Some(vertex) = control.checked_sub(self.first_on_vertex()) {
            self.vertex_stencil(vertex, &mut term);
        } else if let Some(index) = control.checked_sub(self.first_on_edge()) {
            let (edge, end) = (index / 2, index as usize % 2);
            self.edge_stencil(edge, self.cage.edges[edge as usize][end], 1.0, &mut term);
        } else {
            self.inner_stencil(control, 1.0, &mut term);
        }
    }

    #[inline]
    pub fn position(&self, control: u32, vertices: &[DVec3]) -> DVec3 {
        let mut sum = DVec3::ZERO;
        self.stencil(control, |vertex, weight| sum += weight * vertices[vertex as usize]);
        sum
    }

    /// Where the rule puts every control point.
    pub fn positions(&self, vertices: &[DVec3]) -> Vec<DVec3> {
        let controls = (0..self.control_count() as u32).into_par_iter().with_min_len(4096);
        controls.map(|control| self.position(control, vertices)).collect()
    }

    fn first_on_edge(&self) -> u32 {
        self.cage.vertex_at.len() as u32
    }

    fn first_on_vertex(&self) -> u32 {
        self.first_on_edge() + 2 * self.cage.edges.len() as u32
    }

    /// The control point on `edge` that is nearer to `vertex`.
    fn on_edge(&self, edge: u32, vertex: u32) -> u32 {
        self.first_on_edge() + 2 * edge + u32::from(self.cage.edges[edge as usize][1] == vertex)
    }

    #[inline]
    fn inner_stencil(&self, wedge: u32, share: f64, term: &mut impl FnMut(u32, f64)) {
        let direction = wedge as usize % 2;
        let (ahead, behind) = (self.ratios[direction], self.ratios[1 - direction]);
        let weights = [
            (1.0 - ahead) * (1.0 - behind) * f64::from(self.cage.weight_at[wedge as usize]),
            ahead * (1.0 - behind),
            ahead * behind,
            (1.0 - ahead) * behind,
        ];
        let scale = share / weights.iter().sum::<f64>();
        for (steps, weight) in (0..).zip(weights) {
            term(self.cage.vertex_at[turn(wedge, steps) as usize], scale * weight);
        }
    }

    #[inline]
    fn edge_stencil(&self, edge: u32, near: u32, share: f64, term: &mut impl FnMut(u32, f64)) {
        let sides = self.cage.along_edge.of(edge);
        if self.cage.is_sharp[edge as usize] {
            let [a, b] = self.cage.edges[edge as usize];
            let ratio = self.ratios[sides[0] as usize % 2];
            term(near, share * (1.0 - ratio));
            term(if near == a { b } else { a }, share * ratio);
        } else {
            for &side in sides {
                self.inner_stencil(self.cage.wedge_at(side, near), share / 2.0, term);
            }
        }
    }

    #[inline]
    fn vertex_stencil(&self, vertex: u32, term: &mut impl FnMut(u32, f64)) {
        match self.cage.vertices[vertex as usize] {
            Vertex::Corner => term(vertex, 1.0),
            Vertex::Between(edges) => {
                for edge in edges {
                    self.edge_stencil(edge, vertex, 0.5, term);
                }
            }
            Vertex::Smooth => {
                let wedges = self.cage.around_vertex.of(vertex);
                for &wedge in wedges {
                    self.inner_stencil(wedge, 1.0 / wedges.len() as f64, term);
                }
            }
        }
    }

    /// Refuses a cage in which an edge runs along u in one quad and along v in another.
    fn check_directions_agree(&self) -> Result<()> {
        let edges = 0..self.cage.edges.len() as u32;
        let mut pairs = edges.flat_map(|edge| self.cage.along_edge.of(edge).windows(2));
        match pairs.find(|sides| sides[0] % 2 != sides[1] % 2) {
            Some(sides) => Err(Error::invalid(format!(
                "quads {} and {} meet u to v, so both directions need the same shape parameters",
                sides[0] / 4,
                sides[1] / 4
            ))),
            None => Ok(()),
        }
    }
}

/// The ℓ at which the points 0, ℓ, 1 − ℓ, 1 of an evenly spaced cage have no end acceleration.
fn ratio(basis: Basis) -> Result<f64> {
    let [_, a1, a2, a3] = basis.evaluate(0.0).d2;
    let ratio = (a2 + a3) / (a2 - a1);
    let cause = match basis {
        Basis::Cubic(m) if m <= -0.5 => {
            format!("a cage needs m above -0.5, not {m}: its control points would cross")
        }
        Basis::Rational(lambda, mu) if lambda != mu => {
            format!("a cage needs λ = μ, not {lambda} and {mu}: its edges have no direction")
        }
        _ if ratio > 0.0 && ratio < 1.0 => return Ok(ratio),
        _ => "with these shape parameters the control points would leave the cage".to_owned(),
    };
    Err(Error::invalid(cause))
}

//! The cage rule: every control point as a weighted mean of a few cage vertices.
//!
//! On a cage edge D0–D1, the inner points of a segment are (1−ℓ)D0 + ℓD1 and its mirror image,
//! and each end point is the mean of its two neighbours. One ℓ makes that C²: 1/(2m+3) in the
//! cubic basis. A quad's four inner points are the bilinear blends at ℓ, perhaps with the nearest
//! corner weighted by its valence over 4; edge and corner points are means of the inner points
//! around them. Boundaries and creases follow the rule for curves.

mod positions;

use std::ops::Range;

use glam::{DVec3, DVec4};

use super::Cage;
use super::blending::Stencils;
use super::connectivity::{Connectivity, Vertex, axis_of, turn};
use super::controls::{self, first_on_edge, first_on_vertex};
use super::fans::{Fans, Form};
use crate::basis::Basis;
use crate::error::check_index;
use crate::surface::{Blend, Contents, Domain, Model, Patch, Shape};
use crate::util::pages;
use crate::{Error, Result};

/// The linear map from a cage's vertices to its patches' control points and blends.
#[derive(Clone, Debug)]
pub(crate) struct CageRule {
    cage: Connectivity,
    shape: Shape,
    /// ℓ along u and along v.
    ratios: [f64; 2],
    /// The weight of each wedge's own vertex in its inner point. Empty if all are 1.
    valence_weights: Vec<f32>,
    /// For each point on an edge, the wedges on its two sides. On a sharp edge they are the same.
    beside_edges: Vec<[u32; 2]>,
    /// For each smooth vertex of four quads, their wedges; zeros for any other.
    round_vertices: Vec<[u32; 4]>,
    stencils: Stencils,
    /// For each quad, [`Contents::is_inside`].
    is_inside: Vec<bool>,
}

/// What a control point is a mean of.
#[derive(Clone, Copy)]
enum Source {
    Vertex(u32),
    /// The inner point of a wedge.
    Inner(u32),
}

impl CageRule {
    /// Checks everything about `cage` but its coordinates and the range of its shape parameters.
    pub fn new(of: &Cage) -> Result<Self> {
        let cage = Connectivity::new(of)?;
        let (bases, ratios) = bases_and_ratios(&cage, of.shape)?;
        let quad_count = cage.vertex_at.len() / 4;
        for (index, offset) in of.offsets.iter().enumerate() {
            check_index(offset.quad as usize, quad_count, "quads")
                .and(check_index(offset.place.into(), 16, "places in a patch"))
                .map_err(|error| error.at_item("offset", index))?;
        }
        let fans = Fans::of(&cage);
        let is_weighed = of.weigh_valence && !of.blend;
        Ok(Self {
            shape: of.shape,
            ratios,
            valence_weights: if is_weighed { fans.valence_weights(&cage) } else { Vec::new() },
            beside_edges: beside_edges(&cage),
            round_vertices: round_vertices(&cage),
            stencils: if of.blend {
                Stencils::new(&cage, &fans, bases)
            } else {
                Stencils::default()
            },
            is_inside: inside_quads(of, &cage, &fans),
            cage,
        })
    }

    /// Makes this the rule of the same cage with another shape. An error changes nothing.
    pub fn set_shape(&mut self, shape: Shape) -> Result<()> {
        let (bases, ratios) = bases_and_ratios(&self.cage, shape)?;
        self.stencils.set_bases(bases);
        (self.ratios, self.shape) = (ratios, shape);
        Ok(())
    }

    /// ℓ along u and along v, if this cage can have `shape`.
    pub fn ratios_for(&self, shape: Shape) -> Result<[f64; 2]> {
        Ok(bases_and_ratios(&self.cage, shape)?.1)
    }

    pub fn quad_count(&self) -> usize {
        self.cage.vertex_at.len() / 4
    }

    pub fn control_count(&self) -> usize {
        first_on_vertex(&self.cage) as usize + self.cage.vertices.len()
    }

    /// The control points of a quad's patch, in the order of [`Patch::new`].
    #[inline]
    pub fn controls(&self, quad: usize) -> [u32; 16] {
        controls::of_quad(&self.cage, quad)
    }

    /// The patches, for a model in which the cage's control points start at index `first`.
    fn patches_from(&self, first: u32) -> impl Iterator<Item = Patch> {
        (0..self.quad_count()).map(move |quad| {
            let mut controls = self.controls(quad);
            controls.iter_mut().for_each(|control| *control += first);
            Patch::quad(self.shape, controls)
        })
    }

    pub fn corners(&self, quad: usize) -> &[u32] {
        &self.cage.vertex_at[4 * quad..][..4]
    }

    /// The quads whose control points can depend on `vertex`, sorted: two rings of them.
    pub fn quads_near(&self, vertex: u32) -> Vec<u32> {
        self.widened(self.cage.around_vertex.of(vertex as usize).iter().map(|wedge| wedge / 4))
    }

    /// The quads that share a vertex with any of `quads`, sorted.
    fn widened(&self, quads: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut vertices: Vec<u32> =
            quads.flat_map(|q| self.corners(q as usize)).copied().collect();
        vertices.sort_unstable();
        vertices.dedup();
        let wedges = vertices.into_iter().flat_map(|v| self.cage.around_vertex.of(v as usize));
        let mut quads: Vec<u32> = wedges.map(|wedge| wedge / 4).collect();
        quads.sort_unstable();
        quads.dedup();
        quads
    }

    /// Calls `term` with each vertex and weight that make up `control`. A vertex may repeat.
    #[inline]
    pub fn stencil(&self, control: u32, mut term: impl FnMut(u32, f64)) {
        self.sources(control, |source, share| {
            self.stencil_of(source, |vertex, weight| term(vertex, share * weight));
        });
    }

    /// The surface of these vertices, with no offsets.
    pub fn model(&self, vertices: &[DVec3]) -> Model {
        let mut contents = Contents::default();
        self.append(self.positions(vertices), &mut contents);
        Model::from_contents(contents)
    }

    /// Adds the surface of these control points to a model.
    pub(in crate::design) fn append(&self, controls: Vec<DVec3>, model: &mut Contents) {
        // Saves a copy in the usual case of one large cage and nothing else.
        let append =
            |all: &mut Vec<_>, more| if all.is_empty() { *all = more } else { all.extend(more) };
        model.blends.append(model.patches.len(), &self.stencils.blends);
        model.is_inside.resize(model.patches.len(), false);
        model.is_inside.extend_from_slice(&self.is_inside);
        if model.patches.is_empty() {
            model.patches = pages::with_room(self.quad_count());
        }
        model.patches.extend(self.patches_from(model.points.len() as u32));
        append(&mut model.vectors, self.vectors(&controls));
        append(&mut model.points, controls);
    }

    #[inline]
    fn stencil_of(&self, source: Source, mut term: impl FnMut(u32, f64)) {
        let wedge = match source {
            Source::Vertex(vertex) => return term(vertex, 1.0),
            Source::Inner(wedge) => wedge,
        };
        let weights = self.with_valence(self.bilinear_weights(axis_of(wedge)), wedge);
        for (steps, weight) in (0..).zip(weights) {
            term(self.cage.vertex_at[turn(wedge, steps) as usize], weight);
        }
    }

    /// The weights of a quad's corners in an inner point, going round from the nearest. The side
    /// that starts there runs along `axis`.
    #[inline]
    fn bilinear_weights(&self, axis: usize) -> [f64; 4] {
        let (ahead, behind) = (self.ratios[axis], self.ratios[1 - axis]);
        let own = (1.0 - ahead) * (1.0 - behind);
        [own, ahead * (1.0 - behind), ahead * behind, (1.0 - ahead) * behind]
    }

    #[inline(always)]
    fn with_valence(&self, mut weights: [f64; 4], wedge: u32) -> [f64; 4] {
        let Some(&weight) = self.valence_weights.get(wedge as usize) else { return weights };
        weights[0] *= f64::from(weight);
        let weights = DVec4::from_array(weights);
        (weights * weights.element_sum().recip()).into()
    }

    #[inline(always)]
    fn sources(&self, control: u32, mut term: impl FnMut(Source, f64)) {
        let cage = &self.cage;
        if let Some(vertex) = control.checked_sub(first_on_vertex(cage)) {
            self.on_vertex(vertex, &mut term);
        } else if let Some(index) = control.checked_sub(first_on_edge(cage)) {
            self.on_edge(index as usize, 1.0, &mut term);
        } else {
            term(Source::Inner(control), 1.0);
        }
    }

    #[inline(always)]
    fn on_vertex(&self, vertex: u32, term: &mut impl FnMut(Source, f64)) {
        if let wedges @ [first, second, ..] = self.round_vertices[vertex as usize]
            && first != second
        {
            for wedge in wedges {
                term(Source::Inner(wedge), 0.25);
            }
            return;
        }
        match self.cage.vertices[vertex as usize] {
            Vertex::Corner => term(Source::Vertex(vertex), 1.0),
            Vertex::Between(edges) => {
                for edge in edges {
                    let end = usize::from(self.cage.edges[edge as usize][0] != vertex);
                    self.on_edge(2 * edge as usize + end, 0.5, term);
                }
            }
            Vertex::Smooth | Vertex::Dart(_) => {
                let wedges = self.cage.around_vertex.of(vertex as usize);
                let share = 1.0 / wedges.len() as f64;
                for &wedge in wedges {
                    term(Source::Inner(wedge), share);
                }
            }
        }
    }

    /// The sources of one of the points on edges, times `share`.
    #[inline(always)]
    fn on_edge(&self, index: usize, share: f64, term: &mut impl FnMut(Source, f64)) {
        let [first, second] = self.beside_edges[index];
        if first != second {
            term(Source::Inner(first), share / 2.0);
            term(Source::Inner(second), share / 2.0);
        } else {
            let (edge, end) = (index / 2, index % 2);
            let (ends, ratio) =
                (self.cage.edges[edge], self.ratios[axis_of(self.cage.first_side[edge])]);
            term(Source::Vertex(ends[end]), share * (1.0 - ratio));
            term(Source::Vertex(ends[1 - end]), share * ratio);
        }
    }
}

fn beside_edges(cage: &Connectivity) -> Vec<[u32; 2]> {
    let of_edge = |(ends, &side): (&[u32; 2], &u32)| {
        let other = cage.across(side).unwrap_or(side);
        ends.map(|near| [cage.wedge_at(side, near), cage.wedge_at(other, near)])
    };
    Vec::from_iter(cage.edges.iter().zip(&cage.first_side).map(of_edge)).into_flattened()
}

fn round_vertices(cage: &Connectivity) -> Vec<[u32; 4]> {
    let of_vertex = |(vertex, class): (usize, &Vertex)| match cage.around_vertex.of(vertex) {
        &[a, b, c, d] if *class == Vertex::Smooth => [a, b, c, d],
        _ => [0; 4],
    };
    cage.vertices.iter().enumerate().map(of_vertex).collect()
}

/// Which quads have one tangent plane with all their neighbours, wherever the vertices are.
fn inside_quads(of: &Cage, cage: &Connectivity, fans: &Fans) -> Vec<bool> {
    let mut is_inside = vec![of.offsets.is_empty(); cage.vertex_at.len() / 4];
    let mut discs = fans.fans.iter().filter(|fan| fan.form == Form::Disc).peekable();
    for &vertex in &fans.unusual {
        let disc = discs.next_if(|fan| fan.vertex == vertex);
        if !disc.is_some_and(|disc| of.blend && disc.quads.len() > 2) {
            let wedges = cage.around_vertex.of(vertex as usize);
            wedges.iter().for_each(|&wedge| is_inside[wedge as usize / 4] = false);
        }
    }
    is_inside
}

fn bases_and_ratios(cage: &Connectivity, shape: Shape) -> Result<([Basis; 2], [f64; 2])> {
    let Domain::Quad(u, v) = shape.domain() else {
        return Err(Error::invalid("a cage cannot have the triangle basis"));
    };
    if u != v {
        cage.check_directions_agree()?;
    }
    Ok(([u, v], [ratio(u)?, ratio(v)?]))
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

impl CageRule {
    pub fn blend(&self, quad: usize) -> Option<Blend> {
        self.stencils.blends.of(quad).copied()
    }

    pub fn vectors_of(&self, quad: usize) -> Range<usize> {
        self.stencils.blends.vectors_of(quad)
    }

    pub fn vector_count(&self) -> usize {
        self.stencils.blends.vector_count()
    }

    /// All the vectors, for control points at these positions.
    pub fn vectors(&self, controls: &[DVec3]) -> Vec<DVec3> {
        let mut vectors = pages::zeros(self.vector_count());
        self.fill_vectors(controls, &mut vectors);
        vectors
    }

    pub fn fill_vectors(&self, controls: &[DVec3], out: &mut [DVec3]) {
        self.stencils.fill(controls, out);
    }

    /// Brings `vectors` up to date after `vertex` has moved, and returns the quads whose changed.
    pub fn refresh_vectors(
        &self,
        vertex: u32,
        controls: &[DVec3],
        vectors: &mut [DVec3],
    ) -> Vec<u32> {
        let quads = self.widened(self.quads_near(vertex).into_iter());
        self.stencils.refresh(quads, controls, vectors)
    }

    /// Calls `term` with each of a quad's vectors, counted from 0, and each control point and
    /// weight that make it up. A control point may repeat.
    pub fn vector_stencils(&self, quad: usize, term: impl FnMut(usize, u32, f64)) {
        self.stencils.stencils(quad, term);
    }
}

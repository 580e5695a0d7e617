//! The mesh that layouts are traced on, and the size of patch wanted at each of its vertices.

use rayon::prelude::*;

use super::atlas::Atlas;
use super::curvature::{Tensor, squared_curvature};
use super::fields::{Fields, Placement, Request};
use super::quads::Layout;
use super::sizes::{Scale, WIDER_IF_FLAT, grade};
use crate::fit::goal::Goal;
use crate::fit::target::{Target, flatten_flaps};
use crate::mesh::{Decimation, Manifold, decimate, decimate_to_scale, refine};

/// What the size of the patches is multiplied by where they have a fault.
const FINER: f64 = 0.6;

/// In patches. A cell of the lattice is two wide, and must hold a vertex.
const LONGEST_EDGE: f64 = 1.4;

/// An edge that bends by more than this, 120° in radians, is part of a flap.
const FLAP: f64 = 2.1;

/// The limits for a mesh with even triangles, whose edges are at most 1 long.
const EVEN: Decimation = Decimation {
    vertices: 0,
    error: 0.03,
    longest_edge: 1.0,
    evenness: 1e-3,
    roundness: 0.4,
    sharpest: 1.1,
};

/// The scan, without the detail that no patch will follow.
#[derive(Clone)]
pub(in crate::fit::quad) struct Guide {
    mesh: Manifold,
    scale: Scale,
    spots: Vec<Spot>,
    /// What the last layout multiplied all sizes by, to meet its count.
    stretch: f64,
}

/// What is known at a vertex.
#[derive(Clone, Copy, Debug)]
struct Spot {
    /// What the size that suits the curvature is multiplied by.
    zoom: f64,
    /// The widest that a patch can be here and still be sound, whatever the zoom.
    limit: f64,
    /// In the last layout.
    placement: Option<Placement>,
}

impl Guide {
    pub fn new(target: &Target, scale: Scale) -> Self {
        /// Even a piece smaller than the smallest patch gets this many, so that it can be round.
        const FEWEST_PATCHES: f64 = 60.0;
        let mut mesh = target.mesh.clone();
        let (error, longest_edge) = (scale.moderate / 50.0, scale.largest / 3.0);
        decimate(&mut mesh, Decimation { error, longest_edge, ..EVEN });
        let limit = |area: f64| (area / FEWEST_PATCHES).sqrt().max(scale.tiniest());
        let spot = |area| Spot { zoom: 1.0, limit: limit(area), placement: None };
        let spots = piece_areas(&mesh).into_iter().map(spot).collect();
        let mut guide = Self { mesh, scale, spots, stretch: 1.0 };
        guide.refine(vec![scale.largest / WIDER_IF_FLAT; guide.spots.len()]);
        guide.flatten_flaps();
        for (tensor, vertex) in guide.bending().1.into_iter().zip(0..) {
            let limit = &mut guide.spots[vertex].limit;
            *limit = limit.min(scale.round_a_tube(tensor.greatest()));
        }
        guide
    }

    fn flatten_flaps(&mut self) {
        // All of a tiny piece is sharply bent, and flattening would shrink it to a point.
        let (most, areas) = (self.scale.moderate / 4.0, piece_areas(&self.mesh));
        let is_allowed = |vertex: usize| areas[vertex] > 30.0 * most * most;
        let reach = |vertex: u32| if is_allowed(vertex as usize) { most } else { 0.0 };
        flatten_flaps(&mut self.mesh, FLAP, reach);
    }

    /// Multiplies the sizes under each quad of the last layout by its factor, for the next.
    pub fn resize(&mut self, last: &Layout, factors: &[f64]) {
        let mut logs = vec![(0.0, 0.0); last.vertices.len()];
        for (quad, factor) in last.quads.iter().zip(factors) {
            let (sum, count) = &mut logs[quad[0] as usize];
            (*sum, *count) = (*sum + factor.ln(), *count + 1.0);
        }
        for spot in &mut self.spots {
            let (sum, count) = spot.placement.map_or((0.0, 1.0), |old| logs[old.cell as usize]);
            spot.zoom *= (sum / count).exp();
        }
    }

    /// A new layout within the budget, as far as the topology allows. Unless the budget is firm,
    /// thin parts may take more.
    pub fn lay_out(&mut self, goal: Goal) -> Layout {
        const MOST_TRIES: u8 = 12;
        /// The share of a budget that counts as spending it, in the first tries.
        const SPENT: f64 = 0.97;
        let (budget, must_spend, is_firm) =
            (goal.budget as f64, goal.spends_budget(), goal.is_budget_firm);
        self.spots.iter_mut().for_each(|spot| spot.placement = None);
        self.zoom_to(budget, must_spend, is_firm);
        let fields = self.fields();
        let budget = if is_firm { budget } else { f64::INFINITY };
        let aim = if must_spend { budget } else { fields.count().min(budget) };
        let mut stretch = (fields.count() / aim).sqrt();
        // The most within the budget, or else the fewest.
        let merit = |count: f64| if count <= budget { count } else { -count };
        let mut best = (f64::NEG_INFINITY, stretch, Default::default());
        for attempt in 1..=MOST_TRIES {
            // Counts scatter by a few in a hundred, so where they matter two are tried at once.
            let spread: &[f64] = if aim > 0.9 * budget { &[1.0, 1.01] } else { &[1.0] };
            let lay_out = |by: &f64| (by * stretch, fields.lay_out(&self.mesh, by * stretch));
            let tries: Vec<_> = spread.par_iter().map(lay_out).collect();
            let squares =
                tries.iter().map(|(stretch, laid)| stretch * stretch * laid.0.quads.len() as f64);
            // Each try aims lower than the last, by 0.2%, 1%, 4% and so on, so that one must fit.
            let wanted = aim * (1.0 - 0.01 * f64::from(attempt - 1).powi(2).max(0.2)).max(0.3);
            stretch = (squares.sum::<f64>() / spread.len() as f64 / wanted).sqrt();
            for (stretch, laid) in tries {
                let merit = merit(laid.0.quads.len() as f64);
                if merit > best.0 {
                    best = (merit, stretch, laid);
                }
            }
            if best.0 > if must_spend && attempt < 3 { SPENT * aim } else { 0.0 } {
                break;
            }
        }
        self.stretch = best.1;
        self.remember(best.2)
    }

    /// The last layout, finer at these of its `quads` and the same elsewhere; or none if they are
    /// all narrower than `smallest` already.
    pub fn lay_out_finer(
        &mut self,
        last: &Layout,
        quads: &[usize],
        smallest: f64,
    ) -> Option<Layout> {
        let is_picked = last.corners_of(quads.iter().copied());
        let mut has_narrowed = false;
        for spot in &mut self.spots {
            let Some(old) = spot.placement.filter(|old| is_picked[old.cell as usize]) else {
                continue;
            };
            if self.stretch * old.size.min_element() > smallest {
                spot.limit = spot.limit.min(FINER * old.size.min_element());
                has_narrowed = true;
            }
        }
        if !has_narrowed {
            return None;
        }
        self.grade_limits(&Atlas::new(&self.mesh));
        let mesh = &self.mesh;
        let longest_edge = |(spot, vertex): (&mut Spot, u32)| {
            spot.placement.take_if(|old| 0.95 * old.size.min_element() > spot.limit);
            let lengths = mesh.spokes(vertex).map(|(_, edge)| mesh.vector(edge).length());
            spot.placement.map_or(self.stretch * spot.limit, |_| lengths.fold(0.0, f64::max))
        };
        let longest_edges = self.spots.iter_mut().zip(0..).map(longest_edge).collect();
        self.refine(longest_edges);
        let laid = self.fields().lay_out(&self.mesh, self.stretch);
        Some(self.remember(laid))
    }

    fn remember(&mut self, (layout, placements): (Layout, Vec<Placement>)) -> Layout {
        self.spots.iter_mut().zip(placements).for_each(|(spot, new)| spot.placement = Some(new));
        layout
    }

    /// Scales the sizes roughly to the budget, and makes the mesh just fine enough for them.
    fn zoom_to(&mut self, budget: f64, must_spend: bool, is_firm: bool) {
        /// How much longer than wide a patch is, on average.
        const ASPECT: f64 = 1.4;
        let (atlas, bending) = self.bending();
        self.grade_limits(&atlas);
        for round in 0..3 {
            let sizes = self.least_sizes(&atlas, &bending);
            let squares: f64 = atlas.areas.iter().zip(sizes).map(|(area, s)| area / (s * s)).sum();
            let factor = (squares / ASPECT / budget).sqrt();
            if must_spend || factor > 1.0 {
                self.spots.iter_mut().for_each(|spot| spot.zoom *= factor);
            }
            // If zooming has not met a firm budget, the thin parts must get wider patches too.
            if round == 2 && is_firm && factor > 1.2 {
                self.spots.iter_mut().for_each(|spot| spot.limit *= factor);
            }
        }
        let lengths = self
            .refine(self.least_sizes(&atlas, &bending).iter().map(|s| s * LONGEST_EDGE).collect());
        let kept = decimate_to_scale(&mut self.mesh, EVEN, |vertex| lengths[vertex as usize]);
        self.spots = kept.into_iter().map(|vertex| self.spots[vertex as usize]).collect();
    }

    /// Splits the edges that are longer than their vertices' `lengths`, and returns those with the new
    /// vertices' added. A placement is in its vertex's chart, so it is lost if the neighbours change.
    fn refine(&mut self, lengths: Vec<f64>) -> Vec<f64> {
        let before = self.mesh.clone();
        let mut values: Vec<_> = lengths.into_iter().zip(self.spots.drain(..)).collect();
        let between = |[a, b]: [&(f64, Spot); 2]| {
            let (zoom, limit) = (a.1.zoom.midpoint(b.1.zoom), a.1.limit.midpoint(b.1.limit));
            (a.0.midpoint(b.0), Spot { zoom, limit, placement: None })
        };
        refine(&mut self.mesh, &mut values, |value| value.0, |_, _, ends| between(ends));
        self.spots.extend(values.iter().map(|value| value.1));
        for (spot, vertex) in self.spots.iter_mut().zip(0..) {
            spot.placement.take_if(|_| !before.neighbours(vertex).eq(self.mesh.neighbours(vertex)));
        }
        values.into_iter().map(|value| value.0).collect()
    }

    fn grade_limits(&mut self, atlas: &Atlas) {
        let mut limits: Vec<_> = self.spots.iter().map(|spot| spot.limit).collect();
        grade(&mut limits, &atlas.steps());
        self.spots.iter_mut().zip(limits).for_each(|(spot, limit)| spot.limit = limit);
    }

    fn bending(&self) -> (Atlas, Vec<Tensor>) {
        let atlas = Atlas::new(&self.mesh);
        let bending = squared_curvature(&self.mesh, &atlas, self.scale.moderate);
        (atlas, bending)
    }

    fn size(&self, vertex: usize, squared_curvature: f64) -> f64 {
        self.spots[vertex].zoom * self.scale.size(squared_curvature)
    }

    /// The size along the direction that curves most.
    fn least_sizes(&self, atlas: &Atlas, bending: &[Tensor]) -> Vec<f64> {
        let least = |v: usize| self.size(v, bending[v].greatest()).min(self.spots[v].limit);
        let mut sizes: Vec<_> = (0..bending.len()).map(least).collect();
        grade(&mut sizes, &atlas.steps());
        sizes
    }

    fn fields(&self) -> Fields {
        let (atlas, bending) = self.bending();
        let sizes = self.least_sizes(&atlas, &bending).into_iter();
        let request = |((least, bending), spot): ((f64, Tensor), &Spot)| Request {
            bending,
            least,
            limit: spot.limit,
            kept: spot.placement,
        };
        let requests: Vec<_> = sizes.zip(bending).zip(&self.spots).map(request).collect();
        Fields::new(atlas, &requests, |vertex, curvature| self.size(vertex, curvature))
    }
}

/// For each vertex, the area of its component.
fn piece_areas(mesh: &Manifold) -> Vec<f64> {
    let pieces = mesh.pieces();
    let mut areas = vec![0.0; pieces.len()];
    mesh.vertices().for_each(|v| areas[pieces[v as usize] as usize] += mesh.vertex_area(v));
    pieces.into_iter().map(|piece| areas[piece as usize]).collect()
}

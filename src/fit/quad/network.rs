//! A cage's patches as linear functions of what the fit solves for.
//!
//! The unknowns are the cage's vertices, and control points that are freed from the cage rule to
//! smooth the seams at an irregular vertex. Freeing the vertex's own control point costs nothing.
//! Freeing the ring of points round it leaves the next ring of seams C¹ rather than C².

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Layout, key};
use crate::Result;
use crate::design::{Cage, CageRule};
use crate::fit::solver::Stencils;
use crate::fit::terms::seam_angles;
use crate::surface::{Model, Net, Patch, Shape, Side};

#[derive(Clone)]
pub(super) struct Network {
    /// Its vertices are the first unknowns.
    pub layout: Layout,
    pub unknowns: Vec<DVec3>,
    pub stencils: Stencils,
    pub patches: Vec<Patch>,
    /// The sides that are open or sharp.
    pub features: Vec<Side>,
    /// The seams that should be smooth, but that the cage rule leaves kinked.
    pub kinks: Vec<Kink>,
    /// For each vertex, the sides that start there.
    pub fans: Vec<Vec<Side>>,
    seam_count: usize,
    /// The edges that are no longer C².
    spoiled: FxHashSet<[u32; 2]>,
    cage: Cage,
    rule: CageRule,
}

/// A seam at an irregular vertex.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kink {
    pub sides: [Side; 2],
    pub vertex: u32,
}

impl Network {
    pub fn new(layout: Layout, shape: Shape) -> Result<Self> {
        let mut cage = Cage::new(layout.vertices.clone(), layout.quads.clone(), shape);
        cage.creases.clone_from(&layout.creases);
        cage.weigh_valence = false;
        let mut fans = vec![Vec::new(); layout.vertices.len()];
        for (quad, patch) in layout.quads.iter().zip(0..) {
            for (&vertex, side) in quad.iter().zip(0..) {
                fans[vertex as usize].push(Side { patch, side, reversed: false });
            }
        }
        cage.corners = crease_corners(&layout, &fans);
        let rule = CageRule::new(&cage)?;
        let mut network = Self {
            unknowns: layout.vertices.clone(),
            stencils: (0..rule.control_count() as u32).map(|c| stencil(&rule, c)).collect(),
            patches: rule.patches(),
            features: Vec::new(),
            kinks: Vec::new(),
            seam_count: 0,
            spoiled: FxHashSet::default(),
            fans,
            layout,
            cage,
            rule,
        };
        network.find_kinks();
        Ok(network)
    }

    /// The ends of the side that is `steps` further round the same quad.
    pub fn ends(&self, side: Side, steps: usize) -> [u32; 2] {
        let quad = self.layout.quads[side.patch as usize];
        [0, 1].map(|end| quad[(usize::from(side.side) + steps + end) % 4])
    }

    fn find_kinks(&mut self) {
        let creases: FxHashSet<_> = self.layout.creases.iter().map(|&ends| key(ends)).collect();
        let all = || self.fans.iter().flatten().copied();
        let by_ends: FxHashMap<_, _> = all().map(|side| (self.ends(side, 0), side)).collect();
        let across =
            |[a, b]: [u32; 2]| by_ends.get(&[b, a]).filter(|_| !creases.contains(&key([a, b])));
        let is_feature = |side: Side, steps| across(self.ends(side, steps)).is_none();
        let (mut kinks, mut spoiled) = (Vec::new(), FxHashSet::default());
        for (fan, vertex) in self.fans.iter().zip(0..) {
            let on_feature = fan.iter().filter(|&&s| is_feature(s, 0) != is_feature(s, 3)).count();
            let sectors = fan.iter().filter(|&&side| is_feature(side, 0)).count();
            let is_regular = match (sectors, fan.len()) {
                (0, quads) => quads == 4,
                (1, 2) | (2, 4) => on_feature == fan.len() && !self.cage.corners.contains(&vertex),
                _ => false,
            };
            for &side in fan.iter().filter(|_| !is_regular) {
                if let Some(&other) = across(self.ends(side, 0)) {
                    kinks.push(Kink { sides: [side, Side { reversed: true, ..other }], vertex });
                    spoiled.insert(key(self.ends(side, 0)));
                }
            }
        }
        self.features = all().filter(|&side| is_feature(side, 0)).collect();
        self.seam_count = (by_ends.len() - self.features.len()) / 2;
        (self.kinks, self.spoiled) = (kinks, spoiled);
    }

    /// Frees the control point at each irregular vertex.
    pub fn free_centres(&mut self) {
        for index in 0..self.kinks.len() {
            self.free(self.kinks[index].sides[0], &[0]);
        }
    }

    /// Frees the control points next to a vertex.
    pub fn free_ring(&mut self, vertex: u32) {
        for side in self.fans[vertex as usize].clone() {
            self.free(side, &[1, 4, 5]);
            self.spoiled.extend([1, 2].map(|steps| key(self.ends(side, steps))));
        }
    }

    /// Frees control points of a patch, given by their places as if `side` were its first.
    fn free(&mut self, side: Side, places: &[usize]) {
        for &place in places {
            let place = (0..side.side).fold(place, |place, _| 4 * (3 - place % 4) + place / 4);
            let control = self.patches[side.patch as usize].indices()[place] as usize;
            if !matches!(self.stencils[control][..], [_]) {
                self.unknowns.push(self.control(control));
                self.stencils[control] = vec![(self.unknowns.len() as u32 - 1, 1.0)];
            }
        }
    }

    /// The share of the seams, sharp ones aside, that are C².
    pub fn regular_share(&self) -> f64 {
        1.0 - self.spoiled.len() as f64 / self.seam_count.max(1) as f64
    }

    fn control(&self, control: usize) -> DVec3 {
        self.stencils[control].iter().map(|&(n, weight)| weight * self.unknowns[n as usize]).sum()
    }

    pub fn model(&self) -> Result<Model> {
        let points = (0..self.stencils.len()).map(|control| self.control(control));
        Model::new(points.collect(), self.patches.clone())
    }

    pub fn net(&self, patch: usize) -> Net<'static> {
        let patch = &self.patches[patch];
        Net::new(patch.shape(), |place| self.control(patch.indices()[place] as usize))
    }

    /// The unknowns that a patch depends on, some more than once.
    pub fn support(&self, patch: usize) -> impl Iterator<Item = usize> {
        let controls = self.patches[patch].indices().iter();
        controls.flat_map(|&control| &self.stencils[control as usize]).map(|term| term.0 as usize)
    }

    /// The largest angle between the normals on the two sides of a kink.
    pub fn kink_angle(&self, kink: usize) -> f64 {
        let sides = self.kinks[kink].sides;
        let nets = sides.map(|side| self.net(side.patch as usize));
        seam_angles(&nets, sides).into_iter().fold(0.0, f64::max)
    }

    pub fn place(&mut self, positions: impl Iterator<Item = DVec3>) {
        self.unknowns.iter_mut().zip(positions).for_each(|(unknown, position)| *unknown = position);
        let count = self.layout.vertices.len();
        self.layout.vertices.copy_from_slice(&self.unknowns[..count]);
    }

    pub fn to_cage(&self) -> Result<Cage> {
        let mut cage = self.cage.clone();
        cage.vertices.clone_from(&self.layout.vertices);
        cage.set_controls(&self.rule, self.model()?.points(), 1e-12);
        Ok(cage)
    }
}

fn stencil(rule: &CageRule, control: u32) -> Vec<(u32, f64)> {
    let mut terms: Vec<(u32, f64)> = Vec::new();
    rule.stencil(control, |vertex, weight| match terms.iter_mut().find(|term| term.0 == vertex) {
        Some(term) => term.1 += weight,
        None => terms.push((vertex, weight)),
    });
    terms
}

/// The vertices where a crease turns round the corner of a quad. Rounding it off would flatten
/// that corner.
fn crease_corners(layout: &Layout, fans: &[Vec<Side>]) -> Vec<u32> {
    let creases: FxHashSet<_> = layout.creases.iter().map(|&ends| key(ends)).collect();
    let is_between_creases = |side: &Side| {
        let corner =
            |steps| layout.quads[side.patch as usize][(usize::from(side.side) + steps) % 4];
        [1, 3].iter().all(|&steps| creases.contains(&key([corner(0), corner(steps)])))
    };
    (0..fans.len() as u32).filter(|&v| fans[v as usize].iter().any(is_between_creases)).collect()
}

//! Even triangles on a surface: split long edges, collapse short ones, flip, and relax along the
//! surface (Botsch and Kobbelt, "A remeshing approach to multiresolution modeling", 2004).
//!
//! Each vertex has a size, which starts as the length that was asked for. Where the result has a
//! fault, the sizes shrink and the work goes on. So triangles are smaller only where they must be.

use std::mem::replace;

use glam::DVec3;
use rayon::prelude::*;

use super::{Manifold, area_vector, next, previous};

/// A point of a surface, and its unit normal.
#[derive(Clone, Copy)]
pub(crate) struct OnSurface {
    pub position: DVec3,
    pub normal: DVec3,
}

/// The surface that the vertices stay on.
pub(crate) trait Guide: Sync {
    /// The nearest point of a piece that faces about as `facing` does, or if none is in `reach`, the
    /// nearest of any that do not. Pieces have the names that the first mesh gave them.
    fn project(&self, point: DVec3, piece: u32, facing: DVec3, reach: f64) -> OnSurface;
    /// The nearest point of a crease or a boundary that runs about `along` a direction.
    fn project_on_feature(&self, point: DVec3, along: DVec3) -> DVec3;
}

/// In sizes. An edge that is split is then not collapsed, nor the reverse.
const LONGEST: f64 = 4.0 / 3.0;
const SHORTEST: f64 = 4.0 / 5.0;
/// How fast sizes may grow with distance. Faster would force small angles.
const GRADE: f64 = 0.35;
/// The least cosine between a new triangle's normal and those of the surface at its corners.
const FACING: f64 = 0.2;

#[derive(Clone)]
pub(crate) struct Remesher<'a> {
    pub mesh: Manifold,
    guide: &'a dyn Guide,
    vertices: Vec<Vertex>,
}

#[derive(Clone, Copy)]
struct Vertex {
    size: f64,
    /// Of the surface; on a crease, between those of its two sides.
    normal: DVec3,
    piece: u32,
    is_corner: bool,
    /// Whether there is work to do here. What is good already is left as it is.
    is_active: bool,
}

impl<'a> Remesher<'a> {
    /// `mesh` lies on `guide`, with its creases marked. The vertices that are `corners` stay.
    pub fn new(mesh: Manifold, corners: &[bool], guide: &'a dyn Guide, size: f64) -> Self {
        let pieces = mesh.pieces();
        let vertex = |(&is_corner, index): (_, u32)| Vertex {
            size,
            normal: mesh.normal(index),
            piece: pieces[index as usize],
            is_corner,
            is_active: true,
        };
        Self { vertices: corners.iter().zip(0..).map(vertex).collect(), mesh, guide }
    }

    pub fn size(&self, vertex: u32) -> f64 {
        self.vertices[vertex as usize].size
    }

    pub fn piece(&self, vertex: u32) -> u32 {
        self.vertices[vertex as usize].piece
    }

    pub fn shrink(&mut self, vertex: u32, size: f64) {
        let own = &mut self.vertices[vertex as usize];
        (own.size, own.is_active) = (size.min(own.size), true);
    }

    fn any_is_active(&self, vertices: impl IntoIterator<Item = u32>) -> bool {
        vertices.into_iter().any(|vertex| self.vertices[vertex as usize].is_active)
    }

    fn project(&self, vertex: u32, point: DVec3) -> OnSurface {
        let Vertex { size, normal, piece, .. } = self.vertices[vertex as usize];
        match self.mesh.feature_neighbours(vertex).next() {
            Some(end) => {
                let along = self.mesh.point(end) - self.mesh.point(vertex);
                OnSurface { position: self.guide.project_on_feature(point, along), normal }
            }
            None => self.guide.project(point, piece, normal, size / 2.0),
        }
    }

    /// Returns where it was.
    fn move_to(&mut self, vertex: u32, OnSurface { position, normal }: OnSurface) -> OnSurface {
        OnSurface {
            position: replace(&mut self.mesh.points[vertex as usize], position),
            normal: replace(&mut self.vertices[vertex as usize].normal, normal),
        }
    }

    /// Runs so many rounds, and leaves the mesh compact.
    pub fn run(&mut self, rounds: usize) {
        for _ in 0..rounds {
            self.grade();
            self.split_long_edges();
            while self.collapse_short_edges() {}
            self.vertices = self.mesh.vertices().map(|v| self.vertices[v as usize]).collect();
            self.mesh.compact();
            self.flip(Self::evens_valences);
            self.relax();
        }
        for _ in 0..2 {
            self.flip(Self::widens_angles);
            self.relax();
        }
        for _ in 0..4 {
            self.flip(Self::widens_angles);
            self.widen_small_angles();
        }
        self.vertices.iter_mut().for_each(|vertex| vertex.is_active = false);
    }

    fn grade(&mut self) {
        let mut pending = Vec::from_iter(self.mesh.vertices());
        pending.sort_by(|&a, &b| self.size(b).total_cmp(&self.size(a)));
        let mut pending = std::collections::VecDeque::from_iter(pending.into_iter().rev());
        while let Some(vertex) = pending.pop_front() {
            for (other, edge) in self.mesh.spokes(vertex) {
                let most =
                    self.vertices[vertex as usize].size + GRADE * self.mesh.vector(edge).length();
                if most < 0.99 * self.vertices[other as usize].size {
                    let own = &mut self.vertices[other as usize];
                    (own.size, own.is_active) = (most, true);
                    pending.push_back(other);
                }
            }
        }
    }

    /// The distance between two vertices, in sizes.
    fn span(&self, [a, b]: [u32; 2]) -> f64 {
        self.mesh.point(a).distance(self.mesh.point(b)) / self.size(a).midpoint(self.size(b))
    }

    /// The edges whose spans pass a test, the shortest first.
    fn edges_by_span(&self, test: impl Fn(f64) -> bool) -> Vec<(f64, u32)> {
        let edges = self.mesh.edges().filter(|&edge| self.any_is_active(self.mesh.ends(edge)));
        let spans = edges.map(|edge| (self.span(self.mesh.ends(edge)), edge));
        let mut edges = Vec::from_iter(spans.filter(|&(span, _)| test(span)));
        edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        edges
    }

    fn split_long_edges(&mut self) {
        let longest = self.edges_by_span(|span| span > LONGEST).last().map_or(0.0, |last| last.0);
        // Projecting lengthens edges again, so the passes are counted out beforehand.
        for _ in 0..(2.0 * longest / LONGEST).log2().ceil() as u32 {
            let (first, mut lifted) = (self.vertices.len() as u32, Vec::new());
            for (_, edge) in self.edges_by_span(|span| span > LONGEST).into_iter().rev() {
                let [a, b] = self.mesh.ends(edge);
                if self.span([a, b]) > LONGEST {
                    let normals = self.mesh.halves(edge).map(|half| self.normal_of(half / 3));
                    let normal = normals.sum::<DVec3>().normalize_or_zero();
                    let middle = self.mesh.point(a).midpoint(self.mesh.point(b));
                    lifted.push(middle + self.rise(edge) * normal);
                    let (size, piece) = (self.size(a).midpoint(self.size(b)), self.piece(a));
                    self.vertices.push(Vertex {
                        size,
                        normal,
                        piece,
                        is_corner: false,
                        is_active: true,
                    });
                    self.mesh.split(edge, middle);
                }
            }
            let project = |(k, point): (usize, DVec3)| self.project(first + k as u32, point);
            let feet: Vec<_> = lifted.into_par_iter().enumerate().map(project).collect();
            (first..).zip(feet).for_each(|(vertex, foot)| _ = self.move_to(vertex, foot));
        }
    }

    /// How far above an edge's middle the tangent planes at its ends meet. From there the crest of a
    /// ridge is the nearest point; from the edge itself, one of its flanks is.
    fn rise(&self, edge: u32) -> f64 {
        let ends = self.mesh.ends(edge);
        if ends.iter().any(|&end| self.mesh.feature_neighbours(end).next().is_some()) {
            return 0.0;
        }
        let ([a, b], vector) =
            (ends.map(|end| self.vertices[end as usize].normal), self.mesh.vector(edge));
        let sine = ((b - a).dot(vector.normalize_or_zero()) / 2.0).clamp(-0.9, 0.9);
        vector.length() / 2.0 * sine.asin().tan()
    }

    /// The surface's normal about a triangle, which holds even if the triangle is a sliver.
    fn normal_of(&self, triangle: u32) -> DVec3 {
        let normals =
            self.mesh.triangle(triangle).map(|vertex| self.vertices[vertex as usize].normal);
        (normals.into_iter().sum::<DVec3>() + self.mesh.area_vector(triangle).normalize_or_zero())
            .normalize_or_zero()
    }

    /// The least cosine between the normal of a triangle and the surface's at its corners.
    fn facing(&self, corners: [u32; 3]) -> f64 {
        let normal = area_vector(corners.map(|vertex| self.mesh.point(vertex))).normalize_or_zero();
        let smooth = corners
            .iter()
            .map(|&vertex| &self.vertices[vertex as usize])
            .filter(|vertex| !vertex.is_corner);
        smooth.map(|vertex| vertex.normal.dot(normal)).fold(normal.length(), f64::min)
    }

    /// Whether `new` triangles face well enough, or no worse than the `old`.
    fn keeps_facing(
        &self,
        old: impl Iterator<Item = [u32; 3]>,
        new: impl Iterator<Item = [u32; 3]>,
    ) -> bool {
        let after = new.map(|corners| self.facing(corners)).fold(1.0, f64::min);
        after >= FACING || after >= old.map(|corners| self.facing(corners)).fold(1.0, f64::min)
    }

    /// Returns whether any went.
    fn collapse_short_edges(&mut self) -> bool {
        let (mut is_changed, mut any) = (vec![false; self.vertices.len()], false);
        for (_, edge) in self.edges_by_span(|span| span < SHORTEST) {
            if !self.mesh.is_live(edge)
                || self.mesh.ends(edge).iter().any(|&end| is_changed[end as usize])
            {
                continue;
            }
            let [a, b] = self.mesh.ends(edge);
            let Some([kept, gone]) =
                [[a, b], [b, a]].into_iter().find(|&ends| self.may_collapse(edge, ends))
            else {
                continue;
            };
            self.shrink(kept, self.size(gone));
            self.mesh.collapse(edge, kept);
            (is_changed[kept as usize], any) = (true, true);
        }
        any
    }

    fn may_collapse(&self, edge: u32, [kept, gone]: [u32; 2]) -> bool {
        let fan = || self.mesh.outgoing(gone).map(|half| self.mesh.triangle(half / 3));
        let moved =
            |corners: [u32; 3]| corners.map(|vertex| if vertex == gone { kept } else { vertex });
        // Of an edge that is far too short it is better to be rid, and to split what that lengthens.
        let longest =
            if self.span([kept, gone]) < SHORTEST / 2.0 { 1.25 * LONGEST } else { LONGEST };
        !self.vertices[gone as usize].is_corner
            && self.span([kept, gone]) < SHORTEST
            && self.mesh.neighbours(gone).all(|other| self.span([kept, other]) <= longest)
            && self.mesh.can_collapse(edge, kept)
            && self.keeps_facing(fan(), fan().filter(|corners| !corners.contains(&kept)).map(moved))
    }

    /// `is_better` gets an edge's two ends and then its two apexes.
    fn flip(&mut self, is_better: fn(&Self, [u32; 4]) -> bool) {
        for edge in 0..self.mesh.half_edge_slots() as u32 {
            let Some(twin) = self.mesh.twin(edge).filter(|&twin| edge < twin) else { continue };
            let ([a, b], c, d) = (self.mesh.ends(edge), self.mesh.apex(edge), self.mesh.apex(twin));
            if self.any_is_active([a, b, c, d])
                && is_better(self, [a, b, c, d])
                && self.mesh.can_flip(edge)
                && self.keeps_facing(
                    [[a, b, c], [b, a, d]].into_iter(),
                    [[a, d, c], [b, c, d]].into_iter(),
                )
            {
                self.mesh.flip(edge);
            }
        }
    }

    fn evens_valences(&self, [a, b, c, d]: [u32; 4]) -> bool {
        // In triangles: six fill a turn, and a rim's vertex has only part of one.
        let excess = |vertex: u32| {
            let angle =
                |half| self.mesh.vector(half).angle_between(-self.mesh.vector(previous(half)));
            let is_whole =
                !self.mesh.is_on_boundary(vertex) && !self.vertices[vertex as usize].is_corner;
            let ideal = if is_whole {
                6.0
            } else {
                self.mesh.outgoing(vertex).map(angle).sum::<f64>().to_degrees() / 60.0
            };
            self.mesh.outgoing(vertex).count() as f64 - ideal
        };
        // The change in the sum of the squared excesses is 4 + 2 (c + d − a − b).
        excess(a) + excess(b) - excess(c) - excess(d) > 2.0 && {
            let [before, after] = self.least_angles([a, b, c, d]);
            after > 0.5 * before
        } || self.least_angles([a, b, c, d])[0] < 0.25 && self.widens_angles([a, b, c, d])
    }

    fn widens_angles(&self, corners: [u32; 4]) -> bool {
        let [before, after] = self.least_angles(corners);
        after > before
    }

    /// Before a flip, and after it.
    fn least_angles(&self, [a, b, c, d]: [u32; 4]) -> [f64; 2] {
        let least = |corners: [u32; 3]| least_angle(corners.map(|vertex| self.mesh.point(vertex)));
        [least([a, b, c]).min(least([b, a, d])), least([a, d, c]).min(least([b, c, d]))]
    }

    /// Moves each vertex towards the middle of its triangles, or of its stretch of a feature.
    fn relax(&mut self) {
        let targets: Vec<_> =
            (0..self.vertices.len() as u32).into_par_iter().map(|v| self.relaxed(v)).collect();
        for (vertex, target) in (0..).zip(targets) {
            let Some(target) = target else { continue };
            let (facing, before) = (self.worst_facing(vertex), self.move_to(vertex, target));
            if self.worst_facing(vertex) < facing {
                self.move_to(vertex, before);
            }
        }
    }

    /// Of a vertex's triangles, and no more than is needed.
    fn worst_facing(&self, vertex: u32) -> f64 {
        self.mesh
            .outgoing(vertex)
            .map(|half| self.facing(self.mesh.triangle(half / 3)))
            .fold(FACING, f64::min)
    }

    /// Relaxing evens areas, and leaves a few small angles. Their vertices try steps along each edge.
    fn widen_small_angles(&mut self) {
        /// In degrees.
        const SMALL: f64 = 25.0;
        for vertex in 0..self.vertices.len() as u32 {
            let least = |of: &Self| {
                of.mesh
                    .outgoing(vertex)
                    .map(|half| least_angle(of.mesh.corners(half / 3)))
                    .fold(f64::MAX, f64::min)
            };
            let mut best = least(self);
            if best >= SMALL.to_radians() || self.vertices[vertex as usize].is_corner {
                continue;
            }
            self.vertices[vertex as usize].is_active = true;
            let (facing, mut ends) =
                (self.worst_facing(vertex), Vec::from_iter(self.mesh.feature_neighbours(vertex)));
            if ends.is_empty() {
                ends.extend(self.mesh.neighbours(vertex));
            }
            for (share, end) in [0.2, -0.2, 0.07]
                .into_iter()
                .flat_map(|share| ends.iter().map(move |&end| (share, end)))
            {
                let to =
                    self.project(vertex, self.mesh.point(vertex).lerp(self.mesh.point(end), share));
                let before = self.move_to(vertex, to);
                match least(self) {
                    angle if angle > best && self.worst_facing(vertex) >= facing => best = angle,
                    _ => _ = self.move_to(vertex, before),
                }
            }
        }
    }

    fn relaxed(&self, vertex: u32) -> Option<OnSurface> {
        let (own, point) = (self.vertices[vertex as usize], self.mesh.point(vertex));
        let weighted = |points: &mut dyn Iterator<Item = (DVec3, f64)>| {
            let sum: glam::DVec4 =
                points.map(|(at, weight)| weight * (at - point).extend(1.0)).sum();
            Some(sum.truncate() / sum.w).filter(|step| step.is_finite())
        };
        match Vec::from_iter(self.mesh.feature_neighbours(vertex))[..] {
            _ if own.is_corner
                || !self.any_is_active(self.mesh.neighbours(vertex).chain([vertex])) =>
            {
                None
            }
            [] => {
                let centre = |half: u32| {
                    let size = own.size
                        + self.size(self.mesh.to(half))
                        + self.size(self.mesh.to(next(half)));
                    let centre = self.mesh.corners(half / 3).into_iter().sum::<DVec3>() / 3.0;
                    (centre, self.mesh.area_vector(half / 3).length() / (size * size))
                };
                let step = weighted(&mut self.mesh.outgoing(vertex).map(centre))?;
                Some(self.project(vertex, point + step.reject_from_normalized(own.normal)))
            }
            [a, b] => {
                let step = weighted(
                    &mut [a, b]
                        .into_iter()
                        .map(|end| (self.mesh.point(end), 1.0 / (own.size + self.size(end)))),
                )?;
                let along = (self.mesh.point(b) - self.mesh.point(a)).try_normalize()?;
                let position =
                    self.guide.project_on_feature(point + 0.5 * step.dot(along) * along, along);
                Some(OnSurface { position, normal: self.mesh.normal(vertex) })
            }
            _ => None,
        }
    }
}

/// In radians.
pub(crate) fn least_angle([a, b, c]: [DVec3; 3]) -> f64 {
    let mut squares = [a.distance_squared(b), b.distance_squared(c), c.distance_squared(a)];
    squares.sort_by(f64::total_cmp);
    // It lies between the two longest sides, and is never over 60°.
    let sine = 2.0 * area_vector([a, b, c]).length() / (squares[1] * squares[2]).sqrt();
    if sine > 0.0 { sine.min(1.0).asin() } else { 0.0 }
}

//! Cutting a mesh at a plane: the outlines of the section, and what is left on one side.
//!
//! Both go by indices, so vertices at one position must have been merged.

use glam::{DVec2, DVec3};
use rustc_hash::{FxHashMap, FxHashSet};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::Mesh;

/// The points whose product with `normal`, a unit vector, is `offset`.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    pub normal: DVec3,
    pub offset: f64,
}

impl Plane {
    #[inline]
    pub fn height(self, point: DVec3) -> f64 {
        point.dot(self.normal) - self.offset
    }

    /// Coordinates in the plane from `origin`, anticlockwise about its normal.
    fn chart(self, origin: DVec3) -> impl Fn(DVec3) -> DVec2 {
        let u = self.normal.any_orthonormal_vector();
        move |point| DVec2::new((point - origin).dot(u), (point - origin).dot(self.normal.cross(u)))
    }

    /// Where the segment between two points on opposite sides meets it.
    fn meet(self, a: DVec3, b: DVec3) -> DVec3 {
        let point = a.lerp(b, self.height(a) / (self.height(a) - self.height(b)));
        point - self.height(point) * self.normal
    }
}

/// Where a plane meets a surface.
#[derive(Default)]
pub(crate) struct CrossSection {
    /// One that is closed ends with its first point.
    pub outlines: Vec<Vec<DVec3>>,
    /// Inside the closed outlines, less their holes.
    pub area: f64,
}

impl CrossSection {
    /// Adds the section of one object. An outline inside another of the same object is a hole.
    pub fn add(
        &mut self,
        vertices: &[DVec3],
        triangles: impl Iterator<Item = [u32; 3]>,
        plane: Plane,
    ) {
        let at = |vertex: u32| vertices[vertex as usize];
        let segment = |[a, b, c]: [u32; 3]| {
            let is_cut = |ends: &[u32; 2]| {
                (plane.height(at(ends[0])) > 0.0) != (plane.height(at(ends[1])) > 0.0)
            };
            let mut cut = [[a, b], [b, c], [c, a]]
                .into_iter()
                .filter(is_cut)
                .map(|[a, b]| [a.min(b), a.max(b)]);
            Some([cut.next()?, cut.next()?]).filter(|[first, second]| first != second)
        };
        let points = |edges: Vec<[u32; 2]>| {
            let mut points =
                Vec::from_iter(edges.into_iter().map(|[a, b]| plane.meet(at(a), at(b))));
            points.dedup();
            points
        };
        let outlines =
            chains(&Vec::from_iter(triangles.filter_map(segment))).into_iter().map(points);
        let outlines = Vec::from_iter(outlines.filter(|points| points.len() > 1));
        let chart = plane.chart(outlines.first().map_or(DVec3::ZERO, |first| first[0]));
        let closed = outlines.iter().filter(|points| points.first() == points.last());
        let rings = Vec::from_iter(
            closed.map(|points| Ring::new(points.iter().map(|&at| chart(at)).collect())),
        );
        for (index, ring) in rings.iter().enumerate() {
            let around = rings
                .iter()
                .enumerate()
                .filter(|&(other, outer)| other != index && outer.holds(ring));
            self.area += if around.count() % 2 == 0 { ring.area() } else { -ring.area() };
        }
        self.outlines.extend(outlines);
    }

    pub fn length(&self) -> f64 {
        let sides = self.outlines.iter().flat_map(|points| points.array_windows());
        sides.fold(0.0, |sum, [a, b]| sum + a.distance(*b))
    }
}

/// Joins segments end to end. Open chains come first, so that each is followed from one of its ends.
fn chains(segments: &[[[u32; 2]; 2]]) -> Vec<Vec<[u32; 2]>> {
    let mut at_end: FxHashMap<[u32; 2], Vec<usize>> = FxHashMap::default();
    for (index, ends) in segments.iter().enumerate() {
        ends.iter().for_each(|&end| at_end.entry(end).or_default().push(index));
    }
    let ends = || segments.as_flattened().iter().copied();
    let (mut is_used, mut all) = (vec![false; segments.len()], Vec::new());
    for start in ends().filter(|end| at_end[end].len() % 2 == 1).chain(ends()) {
        let onward = |end: &[u32; 2]| {
            let &index = at_end[end].iter().find(|&&index| !is_used[index])?;
            is_used[index] = true;
            segments[index].into_iter().find(|other| other != end)
        };
        all.extend(
            Some(Vec::from_iter(std::iter::successors(Some(start), onward)))
                .filter(|chain| chain.len() > 1),
        );
    }
    all
}

/// A polygon that ends with its first point, and the box round it.
struct Ring(Vec<DVec2>, [DVec2; 2]);

impl Ring {
    fn new(points: Vec<DVec2>) -> Self {
        let bounds =
            points.iter().fold([points[0]; 2], |[low, high], &at| [low.min(at), high.max(at)]);
        Self(points, bounds)
    }

    fn area(&self) -> f64 {
        self.0.array_windows().map(|[a, b]| a.perp_dot(*b)).sum::<f64>().abs() / 2.0
    }

    fn holds(&self, other: &Self) -> bool {
        let ([low, high], at) = (self.1, other.0[0]);
        let passes_right = |&&[a, b]: &&[DVec2; 2]| {
            (a.y > at.y) != (b.y > at.y) && at.x < a.x + (at.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        low.cmple(other.1[0]).all()
            && high.cmpge(other.1[1]).all()
            && self.0.array_windows().filter(passes_right).count() % 2 == 1
    }
}

/// Takes away what lies above `plane`, or in it. Vertices within `snap` of it are moved onto it, so
/// that no sliver is left. Gives the triangle that each one left was cut from, and the new open edges.
pub(crate) fn clip(
    mesh: &mut Mesh,
    plane: Plane,
    snap: f64,
) -> (Vec<usize>, Vec<([u32; 2], usize)>) {
    let Mesh { vertices, triangles } = mesh;
    let level = |vertex: &mut DVec3| match plane.height(*vertex) {
        near if near.abs() <= snap => (*vertex -= near * plane.normal, 0).1,
        far => far.signum() as i8,
    };
    let mut sides = Vec::from_iter(vertices.iter_mut().map(level));
    let (mut made, mut sources, mut rim) = (FxHashMap::default(), Vec::new(), Vec::new());
    for (source, corners) in std::mem::take(triangles).into_iter().enumerate() {
        if corners.iter().all(|&vertex| sides[vertex as usize] >= 0) {
            continue;
        }
        let mut polygon = Vec::with_capacity(4);
        for [a, b] in [0, 1, 2].map(|k| [corners[k], corners[(k + 1) % 3]]) {
            polygon.extend((sides[a as usize] <= 0).then_some(a));
            if sides[a as usize] * sides[b as usize] < 0 {
                polygon.push(*made.entry([a.min(b), a.max(b)]).or_insert_with_key(|ends| {
                    vertices
                        .push(plane.meet(vertices[ends[0] as usize], vertices[ends[1] as usize]));
                    sides.push(0);
                    vertices.len() as u32 - 1
                }));
            }
        }
        let edges = (0..polygon.len()).map(|k| [polygon[k], polygon[(k + 1) % polygon.len()]]);
        rim.extend(
            edges
                .filter(|ends| ends.iter().all(|&end| sides[end as usize] == 0))
                .map(|ends| (ends, triangles.len())),
        );
        triangles.extend(polygon[1..].array_windows().map(|&[b, c]| [polygon[0], b, c]));
        sources.resize(triangles.len(), source);
    }
    // A ridge that only touches the plane has a triangle on each side.
    let all = FxHashSet::from_iter(rim.iter().map(|edge| edge.0));
    rim.retain(|&([a, b], _)| !all.contains(&[b, a]));
    (sources, rim)
}

/// Triangles that close the loops of open edges in a `rim`, with a hole for each loop inside another.
/// None if the loops are not closed, or cross or touch.
pub(crate) fn cap(vertices: &[DVec3], rim: &[[u32; 2]], plane: Plane) -> Option<Vec<[u32; 3]>> {
    let starts = FxHashSet::from_iter(rim.iter().map(|ends| ends[0]));
    let first = rim.first().filter(|_| rim.iter().all(|ends| starts.contains(&ends[1])))?;
    let chart = plane.chart(vertices[first[0] as usize]);
    let at = |vertex: u32| chart(vertices[vertex as usize]);
    let (mut flat, mut names) =
        (ConstrainedDelaunayTriangulation::<Point2<f64>>::new(), Vec::new());
    let mut handles = Vec::new();
    for &vertex in rim.as_flattened() {
        let handle =
            flat.insert(spade::mitigate_underflow(Point2::new(at(vertex).x, at(vertex).y))).ok()?;
        names.extend((handle.index() == names.len()).then_some(vertex));
        handles.push((names[handle.index()] == vertex).then_some(handle)?);
    }
    for &[a, b] in handles.as_chunks().0 {
        (flat.try_add_constraint(a, b).len() == 1).then_some(())?;
    }

    // Each step across the rim goes into the cap, or out of it.
    let mut is_inside = vec![None; flat.num_all_faces()];
    let mut pending = Vec::from_iter(flat.convex_hull().map(|edge| (edge.rev(), false)));
    while let Some((edge, was_inside)) = pending.pop() {
        let Some(face) = edge.face().as_inner().filter(|face| is_inside[face.index()].is_none())
        else {
            continue;
        };
        let is = *is_inside[face.index()].insert(was_inside != edge.is_constraint_edge());
        pending.extend(face.adjacent_edges().map(|edge| (edge.rev(), is)));
    }
    // The cap runs along each edge the other way.
    let is_turned = rim.iter().map(|&[a, b]| at(a).perp_dot(at(b))).sum::<f64>() > 0.0;
    let faces = flat.inner_faces().filter(|face| is_inside[face.index()] == Some(true));
    let corners = faces.map(|face| face.vertices().map(|vertex| names[vertex.index()]));
    Some(corners.map(|[a, b, c]| if is_turned { [a, c, b] } else { [a, b, c] }).collect())
}

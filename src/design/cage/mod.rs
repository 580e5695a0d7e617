//! Control cages: quad meshes that become one patch a quad, smooth by construction.

mod blending;
mod connectivity;
mod controls;
mod fans;
mod quadric;
mod rule;
mod subdivide;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::surface::Shape;
use crate::util::pages;
use crate::{Error, Result};
pub(crate) use rule::CageRule;

/// A quad mesh of any topology that stands for one patch a quad.
///
/// Where four quads meet at every vertex the surface is C², or C¹ in the quadratic basis. With
/// [`Cage::blend`] it is so across every seam that is not a crease. Without, the seams that end at
/// an irregular vertex are closed, but kinked.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cage {
    /// The positions of the vertices.
    pub vertices: Vec<DVec3>,
    /// The shape of every patch. [`Shape::Bezier`] gives the uniform B-spline.
    pub shape: Shape,
    /// Edges, as pairs of vertices, along which the surface is sharp.
    pub creases: Vec<[u32; 2]>,
    /// Vertices that the surface passes through.
    pub corners: Vec<u32>,
    /// Control points that are moved off the cage rule. Seams near them lose their smoothness.
    pub offsets: Vec<Offset>,
    /// Whether an inner point's own vertex is weighted by its valence, as it is by default. That
    /// follows Catmull–Clark at an irregular vertex, but leaves the next ring of seams C¹.
    /// A blended cage ignores it.
    pub weigh_valence: bool,
    /// Whether the patches at irregular vertices are blended, so that curvature is continuous
    /// across their seams and at the vertex. A new cage is not blended.
    pub blend: bool,
    pub(crate) faces: Faces,
}

/// A displacement of one control point, in every patch that shares it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offset {
    /// A quad whose patch has the point.
    pub quad: u32,
    /// The point's place in that patch: 4i + j, with i along u.
    pub place: u8,
    /// What is added to the position that the cage rule gives.
    pub by: DVec3,
}

/// How a cage's vertices are connected.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Faces {
    Quads(Vec<[u32; 4]>),
    /// Vertex `i * size[1] + j` has i along u and j along v.
    Grid {
        size: [u32; 2],
        closed: [bool; 2],
    },
}

impl Cage {
    /// A cage whose quads list their corners at (u, v) = (0, 0), (1, 0), (1, 1) and (0, 1).
    ///
    /// The quads round a pole are collapsed: each has the pole as its first and last corner.
    pub fn new(vertices: Vec<DVec3>, quads: Vec<[u32; 4]>, shape: Shape) -> Self {
        Self::with_faces(vertices, Faces::Quads(quads), shape)
    }

    /// A rectangular net, where `rows[i][j]` has i along u and j along v. It wraps round in the
    /// directions that are `closed`.
    ///
    /// # Errors
    ///
    /// If the rows differ in length, or a direction has under two points (three, if closed).
    pub fn grid(rows: &[Vec<DVec3>], closed: [bool; 2], shape: Shape) -> Result<Self> {
        let width = rows.first().map_or(0, Vec::len);
        if let Some(row) = rows.iter().position(|row| row.len() != width) {
            let cause = format!("row {row} has {} points, but row 0 has {width}", rows[row].len());
            return Err(Error::invalid(cause));
        }
        let faces = Faces::Grid { size: [rows.len() as u32, width as u32], closed };
        faces.check(rows.len() * width)?;
        Ok(Self::with_faces(rows.concat(), faces, shape))
    }

    pub(crate) fn with_faces(vertices: Vec<DVec3>, faces: Faces, shape: Shape) -> Self {
        let (creases, corners, offsets) = Default::default();
        Self {
            vertices,
            shape,
            creases,
            corners,
            offsets,
            weigh_valence: true,
            blend: false,
            faces,
        }
    }

    /// The corners of each quad, in the order of the patches.
    pub fn quads(&self) -> Cow<'_, [[u32; 4]]> {
        match self.faces {
            Faces::Quads(ref quads) => Cow::Borrowed(quads),
            Faces::Grid { size: [rows, width], closed } => {
                let vertex = move |i: u32, j: u32| i % rows * width + j % width;
                let quad = move |i, j| {
                    [vertex(i, j), vertex(i + 1, j), vertex(i + 1, j + 1), vertex(i, j + 1)]
                };
                let spans = |count: u32, closed: bool| 0..count - u32::from(!closed);
                let row = |i| spans(width, closed[1]).map(move |j| quad(i, j));
                spans(rows, closed[0]).flat_map(row).collect()
            }
        }
    }

    /// Sets the offsets that put the control points at `positions`, leaving out any that is no
    /// longer than `negligible`.
    pub(crate) fn set_controls(&mut self, rule: &CageRule, positions: &[DVec3], negligible: f64) {
        let mut by_rule = rule.positions(&self.vertices);
        self.offsets.clear();
        for quad in 0..rule.quad_count() {
            for (place, control) in (0..).zip(rule.controls(quad)) {
                let wanted = positions[control as usize];
                let by = wanted - std::mem::replace(&mut by_rule[control as usize], wanted);
                if by.length() > negligible {
                    self.offsets.push(Offset { quad: quad as u32, place, by });
                }
            }
        }
    }

    /// The positions of all control points, offsets included.
    pub(super) fn controls(&self, rule: &CageRule) -> Vec<DVec3> {
        let mut positions = pages::zeros(rule.control_count());
        self.fill_controls(rule, &mut positions);
        positions
    }

    pub(super) fn fill_controls(&self, rule: &CageRule, out: &mut [DVec3]) {
        rule.fill_positions(&self.vertices, out);
        for offset in &self.offsets {
            out[offset.control(rule) as usize] += offset.by;
        }
    }

    /// The control points that can depend on `vertex`, with their positions.
    pub(super) fn controls_near(&self, rule: &CageRule, vertex: u32) -> FxHashMap<u32, DVec3> {
        let near = rule.quads_near(vertex);
        let around =
            near.iter().map(|&q| q as usize).filter(|&q| rule.corners(q).contains(&vertex));
        let controls = around.flat_map(|quad| rule.controls(quad));
        let mut positions: FxHashMap<_, _> =
            controls.map(|control| (control, rule.position(control, &self.vertices))).collect();
        for offset in self.offsets.iter().filter(|offset| near.binary_search(&offset.quad).is_ok())
        {
            positions.entry(offset.control(rule)).and_modify(|position| *position += offset.by);
        }
        positions
    }
}

impl Offset {
    fn control(&self, rule: &CageRule) -> u32 {
        rule.controls(self.quad as usize)[usize::from(self.place)]
    }
}

impl Faces {
    /// Refuses faces that do not suit a cage of `vertex_count` vertices.
    pub fn check(&self, vertex_count: usize) -> Result<()> {
        match *self {
            Self::Quads(ref quads) if quads.is_empty() => Err(Error::invalid("it has no quads")),
            Self::Quads(ref quads) => quads.iter().enumerate().try_for_each(|(index, quad)| {
                let [a, b, c, d] = quad.map(|vertex| vertex as usize);
                // Nearly every quad passes this, which is several times quicker than naming a fault.
                if a.max(b).max(c.max(d)) < vertex_count
                    && (a != b) & (a != c) & (b != c) & (b != d) & (c != d)
                {
                    return Ok(());
                }
                let distinct = if quad[0] == quad[3] { &quad[..3] } else { quad };
                check_face(distinct, vertex_count).map_err(|e| e.at_item("quad", index))
            }),
            Self::Grid { size, closed } => check_grid(size, closed, vertex_count),
        }
    }
}

#[inline]
fn check_face(corners: &[u32], vertex_count: usize) -> Result<()> {
    for (k, &vertex) in corners.iter().enumerate() {
        super::check_index(vertex as usize, vertex_count, "vertices")?;
        if corners[..k].contains(&vertex) {
            return Err(Error::invalid(format!("it uses vertex {vertex} twice")));
        }
    }
    Ok(())
}

fn check_grid(size: [u32; 2], closed: [bool; 2], vertex_count: usize) -> Result<()> {
    for ((count, closed), direction) in size.into_iter().zip(closed).zip(["u", "v"]) {
        let (least, kind) = if closed { (3, "closed") } else { (2, "open") };
        if count < least {
            return Err(Error::invalid(format!(
                "a grid that is {kind} along {direction} needs {least} points that way, not {count}"
            )));
        }
    }
    let [rows, width] = size.map(u64::from);
    if rows * width != vertex_count as u64 {
        let cause = format!("a {rows} by {width} grid cannot have {vertex_count} vertices");
        return Err(Error::invalid(cause));
    }
    Ok(())
}

//! The patches of a layout as linear functions of what the fit solves for.
//!
//! The unknowns are the vertices, the patches' centres and the axes of the tangent planes. The
//! control points are the vertices, the centres and a *handle* at each end of each edge.

use glam::DVec3;

use super::planes::{Spoke, Tangent, blend_spokes};
use super::triangulation::{Triangulation, Vertex, fair_centre, hermite_net, reach};
use crate::Result;
use crate::mesh::Manifold;
use crate::surface::{Model, Net, Patch, Shape, Side};

#[derive(Clone)]
pub(super) struct Network {
    pub mesh: Manifold,
    pub vertices: Vec<Vertex>,
    centres: Vec<DVec3>,
    axes: Vec<DVec3>,
    /// The vertex of each axis.
    axis_owners: Vec<u32>,
    handles: Vec<Handle>,
    /// The handles at the start and the end of each half-edge.
    edge_handles: Vec<[u32; 2]>,
}

#[derive(Clone, Copy)]
struct Handle {
    vertex: u32,
    tangent: Tangent,
}

impl Network {
    pub fn new(layout: &Triangulation) -> Self {
        let mesh = &layout.mesh;
        let mut network = Self {
            mesh: mesh.clone(),
            vertices: layout.vertices.clone(),
            centres: Vec::new(),
            axes: Vec::new(),
            axis_owners: Vec::new(),
            handles: Vec::new(),
            edge_handles: vec![[0; 2]; mesh.half_edge_slots()],
        };
        mesh.vertices().for_each(|vertex| network.add_handles(layout, vertex));
        let centre = |triangle| {
            let known = layout.centres.get(&mesh.triangle(triangle)).copied();
            known.unwrap_or(fair_centre(mesh.corners(triangle), network.tangents(triangle)))
        };
        network.centres = mesh.triangles().map(centre).collect();
        network
    }

    fn add_handles(&mut self, layout: &Triangulation, vertex: u32) {
        let mesh = &layout.mesh;
        let spoke = |(to, edge)| Spoke {
            wanted: layout.tangent(vertex, to),
            is_feature: mesh.is_feature(edge),
        };
        let spokes: Vec<_> = mesh.spokes(vertex).map(spoke).collect();
        let blends = blend_spokes(&spokes, mesh.is_on_boundary(vertex), &mut self.axes);
        self.axis_owners.resize(self.axes.len(), vertex);
        for ((_, edge), tangent) in mesh.spokes(vertex).zip(blends) {
            for half in mesh.halves(edge) {
                let end = usize::from(mesh.from(half) != vertex);
                self.edge_handles[half as usize][end] = self.handles.len() as u32;
            }
            self.handles.push(Handle { vertex, tangent });
        }
    }

    pub fn to_triangulation(&self) -> Triangulation {
        let mesh = &self.mesh;
        let tangents = mesh.edges().flat_map(|edge| {
            let ([from, to], [start, end]) = (mesh.ends(edge), self.tangents_of(edge));
            [([from, to], start), ([to, from], end)]
        });
        let corners = mesh.triangles().map(|triangle| mesh.triangle(triangle));
        Triangulation {
            mesh: mesh.clone(),
            vertices: self.vertices.clone(),
            tangents: tangents.collect(),
            centres: corners.zip(self.centres.iter().copied()).collect(),
        }
    }

    pub fn patch_count(&self) -> usize {
        self.centres.len()
    }

    fn tangents_of(&self, edge: u32) -> [DVec3; 2] {
        self.edge_handles[edge as usize].map(|n| self.handles[n as usize].tangent.of(&self.axes))
    }

    fn tangents(&self, triangle: u32) -> [[DVec3; 2]; 3] {
        [0, 1, 2].map(|side| self.tangents_of(3 * triangle + side))
    }

    pub fn corners(&self, triangle: u32) -> [Vertex; 3] {
        self.mesh.triangle(triangle).map(|vertex| self.vertices[vertex as usize])
    }

    pub fn net(&self, triangle: u32) -> Net<'static> {
        self.net_shaped(triangle, self.corners(triangle).map(|corner| corner.shape))
    }

    /// The patch with other shape parameters, but the same corners and tangents.
    pub fn net_shaped(&self, triangle: u32, shapes: [f64; 3]) -> Net<'static> {
        let centre = self.centres[triangle as usize];
        hermite_net(shapes, self.mesh.corners(triangle), self.tangents(triangle), centre)
    }

    /// The numbers of a patch's control points.
    pub fn controls(&self, triangle: u32) -> [u32; 10] {
        let first_centre = self.vertices.len() as u32;
        let first_handle = first_centre + self.centres.len() as u32;
        std::array::from_fn(|place| match (3 * triangle + place as u32 / 3, place % 3) {
            _ if place == 9 => first_centre + triangle,
            (edge, 0) => self.mesh.from(edge),
            (edge, end) => first_handle + self.edge_handles[edge as usize][end - 1],
        })
    }

    fn reach(&self, handle: &Handle) -> f64 {
        reach(self.vertices[handle.vertex as usize].shape)
    }

    pub fn model(&self) -> Result<Model> {
        let handles = self.handles.iter().map(|handle| {
            self.mesh.point(handle.vertex) + self.reach(handle) * handle.tangent.of(&self.axes)
        });
        let points = self.mesh.points.iter().chain(&self.centres).copied().chain(handles);
        let patch = |triangle| {
            let shapes = self.corners(triangle).map(|corner| corner.shape);
            Patch::new(Shape::Triangle(shapes), &self.controls(triangle))
        };
        Model::new(points.collect(), self.mesh.triangles().map(patch).collect::<Result<_>>()?)
    }

    pub fn unknown_count(&self) -> usize {
        self.first_axis() + self.axes.len()
    }

    fn first_axis(&self) -> usize {
        self.vertices.len() + self.centres.len()
    }

    /// How each control point follows the unknowns that belong to free vertices.
    pub fn stencils(&self, is_free: &[bool]) -> Vec<Vec<(u32, f64)>> {
        let first_axis = self.first_axis() as u32;
        let free_centres = self.mesh.triangles().map(|patch| self.touches(patch, is_free));
        let own = |(free, unknown)| if free { vec![(unknown, 1.0)] } else { Vec::new() };
        let handles = self.handles.iter().map(|handle| {
            let [u, v] = handle.tangent.axes.map(|axis| first_axis + axis);
            let weights = self.reach(handle) * handle.tangent.weights;
            let terms = [(handle.vertex, 1.0), (u, weights.x), (v, weights.y)];
            if is_free[handle.vertex as usize] { terms.to_vec() } else { Vec::new() }
        });
        is_free.iter().copied().chain(free_centres).zip(0..).map(own).chain(handles).collect()
    }

    fn touches(&self, patch: u32, is_picked: &[bool]) -> bool {
        self.mesh.triangle(patch).iter().any(|&vertex| is_picked[vertex as usize])
    }

    /// The patches with a picked corner.
    pub fn patches_at(&self, is_picked: &[bool]) -> Vec<u32> {
        self.mesh.triangles().filter(|&patch| self.touches(patch, is_picked)).collect()
    }

    /// The smooth seams of the patches with a picked corner.
    pub fn seams_at(&self, is_picked: &[bool]) -> Vec<[Side; 2]> {
        let seams = self.mesh.edges().filter_map(|edge| self.smooth_seam(edge));
        seams.filter(|sides| sides.iter().any(|s| self.touches(s.patch, is_picked))).collect()
    }

    /// The share of `moves` that each vertex can take without turning or stretching much.
    pub fn trusted_shares(&self, moves: &[DVec3]) -> Vec<f64> {
        /// The axes are about 1 long.
        const LIMIT: f64 = 0.6;
        let mut shares = vec![1.0f64; self.vertices.len()];
        let turns = &moves[self.first_axis()..];
        for (&vertex, turn) in self.axis_owners.iter().zip(turns) {
            shares[vertex as usize] = shares[vertex as usize].min(LIMIT / turn.length());
        }
        shares
    }

    /// The network after `moves` of its unknowns, of which each vertex takes its own share.
    pub fn moved(&self, moves: &[DVec3], shares: &[f64]) -> Self {
        let mut moved = self.clone();
        let share = |vertex: u32| shares[vertex as usize];
        let of_centre = |t| self.mesh.triangle(t).map(share).into_iter().fold(1.0, f64::min);
        let shares = (shares.iter().copied())
            .chain(self.mesh.triangles().map(of_centre))
            .chain(self.axis_owners.iter().copied().map(share));
        let unknowns =
            moved.mesh.points.iter_mut().chain(&mut moved.centres).chain(&mut moved.axes);
        unknowns.zip(moves).zip(shares).for_each(|((unknown, by), share)| *unknown += share * by);
        moved
    }

    /// The two sides of the seam at a half-edge, unless it is open or sharp.
    pub fn smooth_seam(&self, edge: u32) -> Option<[Side; 2]> {
        let twin = self.mesh.twin(edge).filter(|_| !self.mesh.is_sharp(edge))?;
        Some([side_of(edge), Side { reversed: true, ..side_of(twin) }])
    }

    /// The sides that are open or sharp.
    pub fn features(&self) -> Vec<Side> {
        self.mesh.half_edges().filter(|&edge| self.mesh.is_feature(edge)).map(side_of).collect()
    }
}

fn side_of(edge: u32) -> Side {
    Side { patch: edge / 3, side: (edge % 3) as u8, reversed: false }
}

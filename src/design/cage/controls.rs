//! The numbers of a cage's control points: four a quad, then two an edge, then one a vertex.

use super::connectivity::{Connectivity, turn};
use crate::surface::Outline;

/// The place in a patch of the inner point nearest to each corner.
const INNER_PLACES: [usize; 4] = [5, 9, 10, 6];

#[inline]
pub(super) fn first_on_edge(cage: &Connectivity) -> u32 {
    cage.vertex_at.len() as u32
}

#[inline]
pub(super) fn first_on_vertex(cage: &Connectivity) -> u32 {
    first_on_edge(cage) + 2 * cage.edges.len() as u32
}

/// The control point at the vertex of `wedge`.
#[inline]
fn control_at(cage: &Connectivity, wedge: u32) -> u32 {
    first_on_vertex(cage) + cage.vertex_at[wedge as usize]
}

/// The control points of a quad's patch, by their places in its net.
#[inline]
pub(super) fn of_quad(cage: &Connectivity, quad: usize) -> [u32; 16] {
    let mut controls = [0; 16];
    for (k, places) in Outline::Quad.sides().iter().enumerate() {
        let wedge = (4 * quad + k) as u32;
        let (start, end) = (control_at(cage, wedge), control_at(cage, turn(wedge, 1)));
        // An edge's first point is the one nearer to its lesser vertex.
        let on_edge = first_on_edge(cage) + 2 * cage.edge_at[wedge as usize];
        controls[INNER_PLACES[k]] = wedge;
        controls[places[0]] = start;
        [controls[places[1]], controls[places[2]]] = match start == end {
            true => [start; 2],
            false => [on_edge + u32::from(start > end), on_edge + u32::from(start < end)],
        };
    }
    controls
}

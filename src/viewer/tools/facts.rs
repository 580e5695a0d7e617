//! The size, area, volume and topology of what is shown.

use glam::DVec3;

use super::shown;
use crate::Units;
use crate::design::{Extent, Topology};
use crate::mesh::{Mesh, area_vector};
use crate::scan::{Defects, Surface};
use crate::surface::{Bounds, Model, Seams};
use crate::util::wording::{counted, significant};
use crate::viewer::figures::{self, grouped};

/// Rows of a name and a value.
#[derive(Default)]
pub(crate) struct Facts(pub Vec<(&'static str, String)>);

/// What a surface of patches and one of triangles have in common.
struct Shell {
    area: f64,
    /// If it encloses one.
    volume: Option<f64>,
    pieces: usize,
    holes: usize,
    non_manifold_edges: usize,
    genus: Option<usize>,
}

impl Facts {
    /// `hidden` says of each part whether to leave it out.
    pub fn of_model(model: &Model, hidden: &[bool], units: Option<Units>) -> Self {
        let model = &shown::patches(model, hidden);
        if model.patches().is_empty() {
            return Self::default();
        }
        let (topology, extent) =
            (Topology::of(model, &Seams::find(model)), Extent::sum(&Extent::of_patches(model)));
        let shell = Shell {
            area: extent.area,
            volume: (topology.closed && topology.flipped_seams == 0).then_some(extent.volume),
            pieces: topology.components,
            holes: topology.boundary_loops,
            non_manifold_edges: topology.non_manifold_edges,
            genus: topology.genus,
        };
        Self::new(("Patches", model.patches().len()), model.sampled_bounds(), Some(shell), units)
    }

    pub fn of_scan(surface: &Surface, hidden: &[bool], units: Option<Units>) -> Self {
        let Mesh { vertices, triangles } = &surface.mesh;
        if triangles.is_empty() {
            let bounds = Bounds::of(vertices.iter().copied());
            return Self::new(("Points", vertices.len()), bounds, None, units);
        }
        let mesh = &shown::triangles(surface, hidden);
        if mesh.triangles.is_empty() {
            return Self::default();
        }
        let corners = || (0..mesh.triangles.len()).map(|triangle| mesh.corners(triangle));
        let (bounds, defects) = (Bounds::of(corners().flatten()), Defects::of(mesh));
        let cone = |c: [DVec3; 3]| area_vector(c).dot(c[0] - bounds.centre()) / 3.0;
        let is_closed = defects.holes + defects.non_manifold_edges == 0;
        let shell = Shell {
            area: corners().map(|corners| area_vector(corners).length()).sum(),
            volume: is_closed.then(|| corners().map(cone).sum()),
            pieces: defects.pieces,
            holes: defects.holes,
            non_manifold_edges: defects.non_manifold_edges,
            genus: None,
        };
        Self::new(("Triangles", mesh.triangles.len()), bounds, Some(shell), units)
    }

    fn new(
        (noun, count): (&'static str, usize),
        bounds: Bounds,
        shell: Option<Shell>,
        units: Option<Units>,
    ) -> Self {
        let sides = (bounds.max - bounds.min).to_array().map(|side| significant(side, 4));
        let size = sides.join(" × ") + &figures::suffix(units);
        let mut rows = vec![(noun, grouped(count)), ("Size", size)];
        rows.extend(shell.into_iter().flat_map(|shell| shell.rows(units)));
        Self(rows)
    }
}

impl Shell {
    fn rows(self, units: Option<Units>) -> Vec<(&'static str, String)> {
        let is_closed = self.holes + self.non_manifold_edges == 0;
        let faults =
            [(self.holes, "boundary loop"), (self.non_manifold_edges, "non-manifold edge")];
        let mut topology = vec![counted(self.pieces, "piece")];
        topology.extend(is_closed.then(|| "closed".into()));
        topology
            .extend(faults.iter().filter(|f| f.0 > 0).map(|&(count, noun)| counted(count, noun)));
        let volume = match self.volume {
            Some(volume) => figures::volume(volume.abs(), units),
            None if is_closed => "none: the fronts disagree".into(),
            None => "none: it is not closed".into(),
        };
        let mut rows = vec![
            ("Area", figures::area(self.area, units)),
            ("Volume", volume),
            ("Topology", topology.join(", ")),
        ];
        rows.extend(self.genus.map(|genus| ("Genus", grouped(genus))));
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::Scan;

    fn values(facts: Facts) -> Vec<String> {
        facts.0.into_iter().skip(1).map(|row| row.1).collect()
    }

    #[test]
    fn a_torus_and_a_tetrahedron_have_their_closed_forms() {
        let torus = crate::io::model::example("torus").unwrap().build().unwrap();
        // 4π²Rr and 2π²Rr², with radii of 2 and 0.75.
        assert_eq!(
            values(Facts::of_model(&torus, &[], Some(Units::Metres))),
            ["5.5 × 5.5 × 1.5 m", "59.22 m²", "22.21 m³", "1 piece, closed", "1"]
        );
        let corners = vec![DVec3::ZERO, 2.0 * DVec3::X, 3.0 * DVec3::Y, 4.0 * DVec3::Z];
        let of_faces = |count: usize| {
            let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]][..count].to_vec();
            let surface = Scan::from(Mesh::new(corners.clone(), faces)).surface().unwrap();
            values(Facts::of_scan(&surface, &[], None))
        };
        assert_eq!(of_faces(4), ["2 × 3 × 4", "20.81", "4", "1 piece, closed"]);
        assert_eq!(
            of_faces(3),
            ["2 × 3 × 4", "13", "none: it is not closed", "1 piece, 1 boundary loop"]
        );
    }
}

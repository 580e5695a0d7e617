//! Normals at poles, collapsed edges and creases.

use trigsurf::DVec3;
use trigsurf::basis::ShapeRange;
use trigsurf::surface::{Model, Patch, Shape};
use trigsurf::tessellate::Options;

use super::measure::{facets, vector};
use super::meshes;
use super::models::{self, CIRCULAR, from_nets, quad_net};

#[test]
fn a_spheres_are_radial_even_at_its_poles() {
    for segments in [1, 2, 8, 200] {
        for vertex in
            meshes(&models::sphere(), Options::segments(segments)).iter().flat_map(|m| &m.vertices)
        {
            assert!(vector(vertex.normal).distance(vector(vertex.position)) < 1e-4, "{vertex:?}");
        }
    }
}

#[test]
fn a_cones_tip_has_the_slope_of_its_side() {
    for mesh in meshes(&models::cone(), Options::segments(6)) {
        let tips: Vec<_> =
            mesh.vertices.iter().filter(|vertex| vertex.position[2] == 1.0).collect();
        assert_eq!(tips.len(), 4);
        assert!(tips.iter().all(|tip| (tip.normal[2] - 0.5_f32.sqrt()).abs() < 1e-6), "{tips:?}");
    }
}

#[test]
fn each_side_of_a_crease_keeps_its_own() {
    for model in [models::cube(|_| CIRCULAR), models::house(0.5)] {
        for mesh in meshes(&model, Options::segments(5)) {
            for (triangle, [a, b, c]) in mesh.triangles.iter().zip(facets(&mesh)) {
                let flat = (b - a).cross(c - a).normalize();
                let normals = triangle.map(|k| vector(mesh.vertices[k as usize].normal));
                assert!(normals.iter().all(|normal| normal.distance(flat) < 1e-4), "{normals:?}");
            }
        }
    }
}

#[test]
fn copies_on_a_curved_crease_follow_it() {
    for mesh in meshes(&models::cone(), Options::segments(5)) {
        let on_rim = |position| (vector(position).truncate().length() - 1.0).abs() < 1e-6;
        let rim: Vec<_> = mesh.vertices.iter().filter(|vertex| on_rim(vertex.position)).collect();
        let facing = |normal: fn(DVec3) -> DVec3| {
            rim.iter()
                .filter(|v| vector(v.normal).distance(normal(vector(v.position))) < 1e-5)
                .count()
        };
        assert_eq!(
            (rim.len(), facing(|_| -DVec3::Z), facing(|p| (p + DVec3::Z).normalize())),
            (40, 20, 20)
        );
    }
}

#[test]
fn a_smooth_seam_has_one() {
    let [mesh, _] = meshes(&models::sphere(), Options::segments(4).crease_angle(0.01));
    assert_eq!(mesh.vertices.len(), mesh.triangles.len() / 2 + 2);
}

#[test]
fn vanishing_tangents_still_give_the_planes() {
    let up = DVec3::new(2.0, -1.0, 2.0) / 3.0;
    let (x, y) = up.any_orthonormal_pair();
    let y = y * x.cross(y).dot(up);
    let spaced = |along: [f64; 4]| quad_net(move |i, j| along[i] * x + along[j] * y);
    let still_ends =
        vec![Patch::new(Shape::Cubic([-2.0; 2]), &(0..16).collect::<Vec<_>>()).unwrap()];
    for model in [
        from_nets([(CIRCULAR, spaced([0.0, 0.0, 1.0, 1.0]))]),
        from_nets([(Shape::Bezier, spaced([0.0, 0.0, 0.0, 1.0]))]),
        Model::with_range(spaced([0.0, 0.3, 0.7, 1.0]), still_ends, ShapeRange::Extended).unwrap(),
    ] {
        for vertex in meshes(&model, Options::segments(6)).iter().flat_map(|mesh| &mesh.vertices) {
            assert!(vector(vertex.normal).distance(up) < 1e-4, "{vertex:?}");
        }
    }
}

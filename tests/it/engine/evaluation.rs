//! Patches in double precision, and both back ends against them.

use proptest::prelude::*;
use trigsurf::DVec3;
use trigsurf::basis::ShapeRange;
use trigsurf::surface::{Model, Patch, Shape};
use trigsurf::tessellate::Options;

use super::measure::{grid, positions, vector};
use super::meshes;
use super::models::{self, any_patch, any_point, moved};
use crate::support::seeded;

/// The largest distance from a sample of the surface to the nearest vertex, on either back end.
fn vertex_error(model: &Model, segments: u32) -> f64 {
    let meshes = meshes(model, Options::segments(segments)).map(|mesh| positions(&mesh));
    let errors = grid(model, segments).flat_map(|(patch, u, v)| {
        let exact = model.evaluate(patch, u, v).position;
        meshes
            .each_ref()
            .map(|mesh| mesh.iter().map(|p| p.distance(exact)).fold(f64::INFINITY, f64::min))
    });
    errors.fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn derivatives_match_differences(model in any_patch(), u in 0.01..0.49, v in 0.01..0.49) {
        let h = 1e-5;
        let at = |i: f64, j: f64| model.evaluate(0, u + i * h, v + j * h);
        let (here, right, left, up, down) = (at(0., 0.), at(1., 0.), at(-1., 0.), at(0., 1.), at(0., -1.));
        for (analytic, difference) in [
            (here.du, right.position - left.position),
            (here.dv, up.position - down.position),
            (here.duu, right.du - left.du),
            (here.duv, up.du - down.du),
            (here.dvv, up.dv - down.dv),
        ] {
            prop_assert!(analytic.distance(difference / (2.0 * h)) < 1e-6);
        }
    }

    #[test]
    fn patches_are_affine_invariant(
        model in any_patch(),
        [x, y, z, shift] in [any_point(), any_point(), any_point(), any_point()],
        u in 0.0..0.5,
        v in 0.0..0.5,
    ) {
        let map = |p: DVec3| p.x * x + p.y * y + p.z * z + shift;
        let mapped = moved(&model, map).evaluate(0, u, v).position;
        prop_assert!(mapped.distance(map(model.evaluate(0, u, v).position)) < 1e-13);
    }

    #[test]
    fn vertices_and_normals_are_the_surfaces(model in any_patch(), segments in 1..20_u32) {
        let (low, high) = grid(&model, 16)
            .map(|(patch, u, v)| model.evaluate(patch, u, v).position)
            .fold((DVec3::MAX, DVec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
        let reach = 2e-6 * low.distance(high);
        for mesh in meshes(&model, Options::segments(segments)) {
            prop_assert_eq!(mesh.vertices.len(), grid(&model, segments).count());
            for (patch, u, v) in grid(&model, segments) {
                let (exact, normal) = (model.evaluate(patch, u, v).position, model.normal(patch, u, v));
                prop_assert!(mesh.vertices.iter().any(|vertex| {
                    vector(vertex.position).distance(exact) < reach && vector(vertex.normal).distance(normal) < 1e-3
                }), "nothing at ({u}, {v})");
            }
        }
    }
}

#[test]
fn a_sphere_has_its_radius_and_curvatures() {
    let sphere = moved(&models::sphere(), |p| 2.0 * p);
    for (patch, u, v) in grid(&sphere, 5) {
        let sample = sphere.evaluate(patch, u, 0.05 + 0.9 * v);
        assert!((sample.position.length() - 2.0).abs() < 1e-14);
        assert!((sample.mean_curvature() + 0.5).abs() < 1e-12);
        assert!((sample.gaussian_curvature() - 0.25).abs() < 1e-12);
    }
}

#[test]
fn survey_coordinates_keep_their_millimetres() {
    let site = DVec3::new(512_345.678, 6_012_345.678, 1234.5);
    let model = moved(&models::dented(&models::house(0.2), 1, 0.5), |p| site + 500.0 * p);
    assert!(vertex_error(&model, 7) < 0.0002);
}

#[test]
fn any_scale_is_as_exact() {
    for scale in [1e-25, 1e-6, 1e12, 1e29] {
        let model = moved(&models::sphere(), |p| scale * p);
        assert!(vertex_error(&model, 5) < 2e-6 * scale, "{scale}");
        for vertex in meshes(&model, Options::segments(5)).iter().flat_map(|mesh| &mesh.vertices) {
            assert!(
                vector(vertex.normal).distance(vector(vertex.position) / scale) < 1e-5,
                "{scale}"
            );
        }
    }
}

#[test]
fn extended_shape_parameters_need_asking_for() {
    let points = models::dented(&models::cube(|_| Shape::Bezier), 3, 1.0).points()[..16].to_vec();
    let patch = |shape| vec![Patch::new(shape, &(0..16).collect::<Vec<_>>()).unwrap()];
    for shape in [
        Shape::Cubic([-2.0, 3.0]),
        Shape::Quadratic([-1.0, 2.0]),
        Shape::Rational([-0.5, 2.0, 0.0, 3.0]),
    ] {
        let refusal = Model::new(points.clone(), patch(shape)).unwrap_err().to_string();
        assert!(refusal.starts_with("patch 0: shape parameter"), "{refusal}");
        let model = Model::with_range(points.clone(), patch(shape), ShapeRange::Extended).unwrap();
        assert!(vertex_error(&model, 9) < 2e-6);
    }
    let pole = patch(Shape::Rational([0.0, -1.0, 0.0, 0.0]));
    let refusal = Model::with_range(points, pole, ShapeRange::Extended).unwrap_err().to_string();
    assert!(refusal.contains("μ = -1 divides by zero"), "{refusal}");
}

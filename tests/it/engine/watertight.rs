//! A closed model gives a closed mesh, whatever it is made of and however it is cut.

use trigsurf::surface::{Model, Shape};
use trigsurf::tessellate::{Options, Plan};
use trigsurf::{DVec3, ErrorKind, Tolerance};

use super::measure::{euler_number_of_closed, facets, volume, welded};
use super::meshes;
use super::models::{self, CIRCULAR, CUBE_FACES, cube_corners, flat_net};

#[track_caller]
fn assert_closed(name: &str, model: &Model, options: Options, euler: i64) {
    let what = format!("{name}, {options:?}");
    for mesh in meshes(model, options) {
        assert_eq!(euler_number_of_closed(&welded(&facets(&mesh)), &what), euler, "{what}");
    }
    // With no creases, it is closed by index alone and every vertex is in use.
    let [mesh, _] = meshes(model, options.crease_angle(180.0));
    assert_eq!(euler_number_of_closed(&mesh.triangles, &what), euler, "{what}");
    assert_eq!(mesh.vertices.len() as i64 - mesh.triangles.len() as i64 / 2, euler, "{what}");
}

#[test]
fn at_every_uniform_rate() {
    for (name, model, euler) in models::closed() {
        for segments in [1, 2, 3, 4, 5, 7, 16, 17] {
            assert_closed(name, &model, Options::segments(segments), euler);
        }
    }
}

#[test]
fn when_one_patch_is_many_jobs() {
    assert_closed("house", &models::house(0.0), Options::segments(131), 2);
    assert_closed("sphere", &models::sphere(), Options::segments(100), 2);
}

#[test]
fn with_a_rate_for_each_edge() {
    for (name, model, euler) in models::closed() {
        for (seed, percent) in (0..).zip([200.0, 50.0, 20.0, 10.0, 5.0, 3.0, 2.0, 1.0, 0.3, 0.05]) {
            let options = Options::tolerance(Tolerance::Percent(percent));
            assert_closed(name, &model, options, euler);
            assert_closed(name, &models::dented(&model, seed, 1.0), options, euler);
        }
    }
}

#[test]
fn across_seams_whose_bases_differ() {
    let shapes = [Shape::Bezier, Shape::Cubic([1.0, -1.0]), Shape::Quadratic([0.5, 0.9])];
    let model = models::dented(&models::cube(|face| shapes[face % 3]), 5, 1.0);
    assert_closed("cube", &model, Options::segments(6), 2);
    assert_closed("cube", &model, Options::tolerance(Tolerance::Percent(1.0)), 2);
}

#[test]
fn segments_are_as_many_as_asked() {
    for n in [1, 2, 9] {
        let [house, _] = meshes(&models::house(0.0), Options::segments(n));
        assert_eq!(house.triangles.len() as u32, (5 * 2 + 4) * n * n);
        // Each patch has a fan at its pole in place of a row of quads.
        let [sphere, _] = meshes(&models::sphere(), Options::segments(n));
        assert_eq!(sphere.triangles.len() as u32, 8 * (2 * n * n - n));
    }
}

#[test]
fn patches_that_face_inwards_are_turned_over() {
    let corners = [cube_corners(), vec![DVec3::new(0.5, 0.5, 4.0)]].concat();
    let mut faces = CUBE_FACES.to_vec();
    faces[0] = &[1, 3, 2, 0];
    faces.splice(1..2, [&[8, 5, 4][..], &[5, 7, 8], &[7, 6, 8], &[6, 4, 8]]);
    let model = models::polyhedron(&corners, &faces, |_| CIRCULAR, 0.0);
    assert_closed("house", &model, Options::segments(3), 2);
    let [mesh, _] = meshes(&model, Options::segments(3));
    assert!((volume(&facets(&mesh)) - 2.0).abs() < 1e-6);
}

#[test]
fn patches_with_no_area_are_left_out() {
    let corners = cube_corners();
    let (point, line) = (&[0, 0, 0, 0][..], &[0, 1, 1, 0][..]);
    let faces = [&[point, line][..], &CUBE_FACES].concat();
    assert_closed(
        "cube",
        &models::polyhedron(&corners, &faces, |_| CIRCULAR, 0.0),
        Options::segments(4),
        2,
    );

    let nothing = models::from_nets([(CIRCULAR, flat_net(&[DVec3::ONE; 4]))]);
    assert!(
        Plan::new(&nothing, &Options::segments(4)).unwrap_err().to_string().contains("no area")
    );
}

#[test]
fn requests_over_the_limits_are_refused() {
    let model = models::torus(4, 3);
    for (options, words) in [
        (Options::segments(10_000), "over the limit of 500000000"),
        (Options::segments(u32::MAX), "limit of 16384 segments"),
        (Options::tolerance(Tolerance::Percent(1e-5)), "single precision"),
    ] {
        let error = Plan::new(&model, &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(error.to_string().contains(words), "{error}");
    }
    for options in [
        Options::segments(0),
        Options::tolerance(Tolerance::Absolute(f64::NAN)),
        Options::segments(1).crease_angle(-1.0),
    ] {
        assert_eq!(Plan::new(&model, &options).unwrap_err().kind(), ErrorKind::Invalid);
    }
}

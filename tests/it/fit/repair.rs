//! Dirty meshes.

use std::collections::HashSet;
use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use trigsurf::DVec3;
use trigsurf::fit::fit;
use trigsurf::mesh::Mesh;

use super::shapes::*;
use crate::support::seeded;

fn dirty_sphere() -> Mesh {
    let speck = moved(cube(1), |point| 0.004 * point + DVec3::X * 1.5);
    let mut mesh = union([sphere(), speck]);
    let [a, b, _] = mesh.triangles[900];
    let tip = mesh.vertices.len() as u32;
    mesh.vertices.extend([1.2 * mesh.vertices[a as usize], DVec3::NAN]);
    mesh.triangles[100].swap(0, 1);
    mesh.triangles[200].swap(0, 1);
    mesh.triangles.extend([mesh.triangles[300], [5, 5, 6], [7, 8, tip + 1], [a, b, tip]]);
    mesh.triangles.remove(700);
    mesh
}

#[test]
fn every_kind_of_dirt_is_mended_and_counted() {
    let fit = fit(&dirty_sphere(), &budget(150)).unwrap();
    assert_eq!(
        fit.report.repairs.to_string(),
        "merged 212 duplicate vertices, dropped 2 degenerate triangles, dropped 1 duplicate \
         triangle, dropped 1 fin, flipped 2 triangles, removed 1 speck, filled 1 pinhole"
    );
    assert!(largest(&fit.model, |point| (point.length() - 1.0).abs()) < 0.01);
    assert_sound(&fit, [1, 0, 0]);
}

#[test]
fn specks_and_pinholes_stay_on_request() {
    let mut options = within(0.02);
    options.tidy = false;
    assert_sound(&fit(&dirty_sphere(), &options).unwrap(), [2, 0, 1]);
}

#[test]
fn an_inside_out_shell_is_turned() {
    let fit = fit(&moved(sphere(), |point| -point), &budget(60)).unwrap();
    assert!(samples(&fit.model).all(|(point, normal)| point.dot(normal) > 0.9));
}

#[test]
fn shells_that_share_a_face_become_one_and_those_that_share_an_edge_stay_two() {
    let pair = |shift: DVec3| union([cube(1), moved(cube(1), |point| point + shift)]);
    let mut joined = pair(2.0 * DVec3::X);
    // Cut the shared face along the same diagonal on both sides.
    for n in 0..2 {
        let [a, b, c] = joined.triangles[n];
        joined.triangles[18 + n] = [a, c, b];
    }
    let one = fit(&joined, &budget(300)).unwrap();
    assert_eq!(one.report.repairs.wall_triangles, 4);
    assert_sound(&one, [1, 0, 0]);

    let two = fit(&pair(DVec3::new(2.0, 2.0, 0.0)), &budget(300)).unwrap();
    assert_eq!((two.report.repairs.cut_edges, two.report.repairs.split_vertices), (1, 2));
    assert_sound(&two, [2, 0, 0]);
}

#[test]
fn a_sheet_stored_with_both_faces_is_one_sheet() {
    let mut mesh = sheet([4, 4], |u, v| DVec3::new(u, v, 0.0));
    mesh.triangles.extend(mesh.triangles.clone().into_iter().map(|[a, b, c]| [a, c, b]));
    assert_sound(&fit(&mesh, &budget(40)).unwrap(), [1, 0, 1]);
}

#[test]
fn a_one_sided_strip_is_cut_open() {
    let strip = sheet([60, 4], |u, v| {
        let across = 0.6 * (v - 0.5);
        let ring = 1.0 + across * (PI * u).cos();
        DVec3::new(ring * (TAU * u).cos(), ring * (TAU * u).sin(), across * (PI * u).sin())
    });
    let fit = fit(&strip, &within(0.02)).unwrap();
    assert!(fit.report.repairs.cut_edges > 0 && fit.report.meets_tolerance(), "{:?}", fit.report);
    // The two sides of the cut lie on each other, so only the cage tells that it is a disc.
    let (cage, quads) = (&fit.design.cages[0], fit.design.cages[0].quads());
    let sides = quads.iter().flat_map(|quad| (0..4).map(|k| [quad[k], quad[(k + 1) % 4]]));
    let edges: HashSet<_> = sides.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    assert_eq!(cage.vertices.len() + quads.len(), edges.len() + 1);
    assert_eq!(fit.report.folded_patches, 0);
}

#[test]
fn a_mesh_with_no_surface_is_refused() {
    let refusal = |vertices: Vec<DVec3>, triangles| {
        fit(&Mesh::new(vertices, triangles), &budget(50)).unwrap_err().to_string()
    };
    let line = vec![DVec3::ZERO, DVec3::X, 2.0 * DVec3::X];
    assert!(refusal(vec![], vec![]).contains("no triangle with any area"));
    assert!(refusal(line.clone(), vec![[0, 1, 2]]).contains("no triangle with any area"));
    assert!(refusal(line, vec![[0, 1, 2], [0, 1, 3]]).starts_with("triangle 1: index 3"));
    let huge = vec![DVec3::ZERO, 1e200 * DVec3::X, 1e200 * DVec3::Y];
    assert!(refusal(huge, vec![[0, 1, 2]]).contains("rescale"));
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn any_heap_of_triangles_gives_a_manifold(
        corners in prop::collection::vec([0..4, 0..4, 0..4], 7),
        triangles in prop::collection::vec([0..7u32, 0..7u32, 0..7u32], 6..20),
    ) {
        let vertices = corners.into_iter().map(|xyz| DVec3::from(xyz.map(f64::from))).collect();
        let heap = Mesh::new(vertices, triangles);
        let fit = fit(&heap, &within(0.1)).unwrap();
        let facts = inspect(&fit);
        let topology = &facts["topology"];
        prop_assert!(topology["non_manifold_edges"] == 0 && topology["flipped_seams"] == 0);
        prop_assert!(facts["folded_patches"] == 0 && fit.report.meets_tolerance(), "{:?}", fit.report);
    }
}

//! Fitted quads against the exact shapes that the meshes were made from.

use std::ops::ControlFlow;

use trigsurf::fit::{Fit, Options, fit, fit_scan};
use trigsurf::{DVec3, ErrorKind};

use super::gauge::{distances, rms, tessellated};
use super::shapes::*;

fn bumpy_ball() -> trigsurf::mesh::Mesh {
    let radius = |p: DVec3| 1.0 + 0.15 * (4.0 * p.x).sin() * (3.0 * p.y + p.z).cos();
    moved(cube(24), |point| point.normalize() * radius(point.normalize()))
}

#[test]
fn a_torus_is_fitted_within_its_tolerance_and_faces_outwards() {
    let fit = fit(&torus(0.4), &within(0.01)).unwrap();
    assert!(fit.report.meets_tolerance());
    // The mesh's own facets are up to 0.003 inside the torus.
    assert!(largest(&fit.model, |point| from_torus(point, 0.4)) < 0.013);
    for (point, normal) in samples(&fit.model) {
        let outward = (point - point.with_z(0.0).normalize()) / 0.4;
        assert!(normal.dot(outward) > 0.95, "{normal} at {point}");
    }
    assert_sound(&fit, [1, 1, 0]);
}

#[test]
fn a_budget_is_nearly_spent_on_a_smooth_surface() {
    let fit = fit(&bumpy_ball(), &budget(800)).unwrap();
    assert!((720..=800).contains(&fit.model.patches().len()));
    assert!(fit.report.to_surface.rms < 4e-4 * fit.report.diagonal, "{:?}", fit.report);
    let seams = &inspect(&fit)["seams"];
    assert!(seams["angle"]["max"].as_f64().unwrap() < 0.01, "{seams}");
    assert!(seams["curvature_jump"]["max"].as_f64().unwrap() < 0.01, "{seams}");
    assert!(fit.design.cages[0].offsets.is_empty());
    assert_sound(&fit, [1, 0, 0]);
}

#[test]
fn a_sphere_has_its_curvature_even_at_the_irregular_vertices() {
    let fit = fit(&moved(cube(48), DVec3::normalize), &budget(600)).unwrap();
    let places = (0..fit.model.patches().len()).flat_map(|patch| (0..81).map(move |n| (patch, n)));
    let error = |(patch, n): (usize, u8)| {
        let [u, v] = [n / 9, n % 9].map(|step| 0.01 + 0.98 * f64::from(step) / 8.0);
        (fit.model.evaluate(patch, u, v).mean_curvature() + 1.0).abs()
    };
    let mut errors: Vec<_> = places.map(error).collect();
    errors.sort_by(f64::total_cmp);
    let p99 = errors[errors.len() * 99 / 100];
    assert!(p99 < 0.2, "{p99}");
}

#[test]
fn without_blending_the_patches_are_plain_and_the_report_is_of_those() {
    let (scan, mut options) = (bumpy_ball(), budget(200));
    let blended = fit(&scan, &options).unwrap();
    options.blend = false;
    let plain = fit(&scan, &options).unwrap();
    assert!(plain.design.cages.is_empty());
    assert_eq!(plain.design.patches.len(), blended.model.patches().len());
    let found = rms(&distances(&scan, &tessellated(&plain.model, 24), 5000));
    let reported = plain.report.to_surface;
    assert!(reported != blended.report.to_surface && (0.9..1.1).contains(&(reported.rms / found)));
    let angle = inspect(&plain)["seams"]["angle"]["max"].as_f64().unwrap();
    assert!((0.01..8.0).contains(&angle), "{angle}");
    assert_sound(&plain, [1, 0, 0]);
}

#[test]
fn a_large_budget_is_spent_with_few_irregular_vertices() {
    let fit = fit(&bumpy_ball(), &budget(17_000)).unwrap();
    let (cage, count) = (&fit.design.cages[0], fit.model.patches().len());
    let mut valences = vec![0; cage.vertices.len()];
    cage.quads().as_flattened().iter().for_each(|&vertex| valences[vertex as usize] += 1);
    let irregular = valences.iter().filter(|&&valence| valence != 4).count();
    assert!((15_500..=17_000).contains(&count) && 40 * irregular < count, "{irregular} of {count}");
    assert!(fit.report.to_surface.rms < 1.5e-4 * fit.report.diagonal, "{:?}", fit.report);
    assert_eq!(fit.report.folded_patches, 0);
}

#[test]
fn the_reported_distance_is_the_true_one() {
    let fit = fit(&cube(1), &budget(100)).unwrap();
    let from_cube =
        |p: DVec3| (p.abs() - 1.0).max(DVec3::ZERO).length().max(1.0 - p.abs().max_element());
    let (reported, found) = (fit.report.to_scan.max, largest(&fit.model, from_cube));
    assert!(found > 0.005 && (0.98..1.15).contains(&(reported / found)), "{reported}, {found}");

    let points: Vec<_> = samples(&fit.model).map(|sample| sample.0).collect();
    let to_points = |corner: DVec3| points.iter().map(|p| p.distance(corner)).fold(9.0, f64::min);
    let at_corners = cube(1).vertices.into_iter().map(to_points).fold(0.0, f64::max);
    let reported = fit.report.to_surface.max;
    assert!((reported - at_corners).abs() < 0.02, "{reported}, {at_corners}");
}

#[test]
fn parts_thinner_than_a_patch_keep_their_topology() {
    let plate = moved(sphere(), |point| point * DVec3::new(0.7, 0.7, 0.015));
    let fit = fit(&union([torus(0.04), plate]), &within(0.03)).unwrap();
    assert!(fit.report.meets_tolerance(), "{:?}", fit.report);
    assert_sound(&fit, [2, 1, 0]);
}

#[test]
fn an_open_sheet_keeps_its_outline_and_its_hole() {
    let dome = |u: f64, v: f64| DVec3::new(u, v, 0.2 * (3.0 * u).sin() * (3.0 * v).sin());
    let inside_hole = |u: f64, v: f64| 0.15 - (u - 0.5).abs().max((v - 0.5).abs());
    let mesh = sheet_where([40, 40], dome, |u, v| inside_hole(u, v) < 0.0);
    let fit = fit(&mesh, &within(0.004)).unwrap();
    assert!(fit.report.meets_tolerance(), "{:?}", fit.report);
    let beyond_outline = |p: DVec3| (p.truncate() - 0.5).abs().max_element() - 0.5;
    assert!(largest(&fit.model, |p| beyond_outline(p).max(inside_hole(p.x, p.y))) < 0.004);
    assert_sound(&fit, [1, 0, 2]);
}

#[test]
fn sharp_edges_are_kept_on_request() {
    let mut options = budget(300);
    let rounded = fit(&cube(4), &options).unwrap();
    options.sharp_angle = Some(40.0);
    let sharp = fit(&cube(4), &options).unwrap();
    assert!(sharp.report.largest_distance() < 0.1 * rounded.report.largest_distance());
    assert!(samples(&sharp.model).all(|(_, normal)| normal.abs().max_element() > 0.999));
    assert_sound(&sharp, [1, 0, 0]);
}

#[test]
fn smoothing_takes_facets_for_a_round_shape() {
    let (coarse, mut options) = (moved(cube(2), DVec3::normalize), budget(150));
    let faceted = fit(&coarse, &options).unwrap();
    options.smooth = true;
    let round = fit(&coarse, &options).unwrap();
    let tilt = |fit: &Fit| samples(&fit.model).map(|(p, n)| n.angle_between(p)).fold(0.0, f64::max);
    assert!(tilt(&round) < 0.7 * tilt(&faceted), "{}, {}", tilt(&round), tilt(&faceted));
    // The middles of the facets are at a radius of 0.85, and their corners at 1.
    let radii = |fit: &Fit| {
        [-1.0, 1.0].map(|sign| sign * largest(&fit.model, |p| 2.0 + sign * p.length()) - sign * 2.0)
    };
    let ([least, most], [inner, outer]) = (radii(&round), radii(&faceted));
    assert!(
        least > 0.8 && most < 1.0 && most - least < 0.5 * (outer - inner),
        "{least}, {most}, {inner}, {outer}"
    );
}

#[test]
fn survey_coordinates_lose_nothing() {
    let origin = DVec3::new(6e6, -4e5, 100.0);
    let fit = fit(&moved(sphere(), |point| origin + point), &within(0.005)).unwrap();
    assert!(largest(&fit.model, |point| (point.distance(origin) - 1.0).abs()) < 0.005);
}

#[test]
fn progress_rises_and_a_fit_can_be_cancelled() {
    let mut shares = Vec::new();
    let stopped = fit_scan(&sphere().into(), &Options::default(), |progress| {
        shares.push(progress.done);
        if shares.len() < 7 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Cancelled);
    assert!(shares.len() == 7 && shares.is_sorted() && shares[6] > 0.0 && shares[6] < 1.0);
}

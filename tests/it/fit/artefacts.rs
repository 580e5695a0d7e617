//! What scanners and segmenters leave in a scan. *The ball* has radius 20 about the origin.

use std::f64::consts::{PI, TAU};

use trigsurf::fit::{Fit, Options, fit, fit_scan};
use trigsurf::io::scan::{ReadOptions, read};
use trigsurf::scan::Scan;
use trigsurf::{DVec3, Tolerance};

use super::gauge::{rms, tessellated, triangles};
use super::shapes::*;
use crate::support::{Scratch, data};

fn fitted_scan(scan: &Scan, options: &Options) -> Fit {
    fit_scan(scan, options, |_| std::ops::ControlFlow::Continue(())).unwrap()
}

fn fitted(name: &str) -> Fit {
    let scan = read(data(&format!("artefacts/{name}")), &ReadOptions::default()).unwrap();
    fitted_scan(&scan, &Options::default())
}

/// The middle and the area vector of each of many small triangles.
fn facets(fit: &Fit) -> Vec<(DVec3, DVec3)> {
    let facet = |[a, b, c]: [DVec3; 3]| ((a + b + c) / 3.0, (b - a).cross(c - a) / 2.0);
    triangles(&tessellated(&fit.model, 6)).map(facet).collect()
}

fn area_where(fit: &Fit, counts: impl Fn(DVec3, DVec3) -> bool) -> f64 {
    facets(fit).iter().filter(|(at, area)| counts(*at, *area)).map(|facet| facet.1.length()).sum()
}

fn area(fit: &Fit) -> f64 {
    area_where(fit, |_, _| true)
}

/// The share of the area whose normals are within so many degrees of the ball's.
fn share_within(fit: &Fit, degrees: f64) -> f64 {
    area_where(fit, |at, area| area.angle_between(at) < degrees.to_radians()) / area(fit)
}

fn says(fit: &Fit, words: &str) -> bool {
    fit.report.notes.iter().any(|note| note.contains(words))
}

#[test]
fn the_steps_of_marching_cubes_go() {
    let fit = fitted("stairs_ball.ply");
    assert!(share_within(&fit, 3.0) > 0.5, "{}", share_within(&fit, 3.0));
    assert!((area(&fit) / (1600.0 * PI) - 1.0).abs() < 0.01, "{}", area(&fit));
}

#[test]
fn a_mask_that_was_copied_to_finer_voxels_is_read_in_its_own() {
    let fit = fitted("upsampled_ball.nrrd");
    assert!(share_within(&fit, 3.0) > 0.5 && says(&fit, "blocks"), "{:?}", fit.report);
    // The factors need be neither whole nor equal.
    let (scratch, factors) = (Scratch::new(), DVec3::new(2.5, 1.7, 4.0));
    let header = "NRRD0004\ntype: uchar\ndimension: 3\nsizes: 60 60 60\nencoding: raw\n\
        space dimension: 3\nspace directions: (1,0,0) (0,1,0) (0,0,1)\nspace origin: (-30,-30,-30)\n\n";
    let voxels = (0..60 * 60 * 60).map(|n| {
        let at = DVec3::from([n % 60, n / 60 % 60, n / 3600].map(f64::from)) - 30.0;
        u8::from((((at + 0.3) / factors).round() * factors - 0.3).length() < 20.0)
    });
    let file = scratch.write("mask.nrrd", Vec::from_iter(header.bytes().chain(voxels)));
    let fit = fitted_scan(&read(file, &ReadOptions::default()).unwrap(), &Options::default());
    assert!(share_within(&fit, 3.0) > 0.5, "{}", share_within(&fit, 3.0));
}

#[test]
fn thin_slices_far_apart_leave_no_ledges() {
    let mut options = ReadOptions::default();
    options.iso = Some(520.0);
    let scan = read(data("artefacts/ct_gaps_ball.nrrd"), &options).unwrap();
    let share = share_within(&fitted_scan(&scan, &Options::default()), 8.0);
    assert!(share > 0.95, "{share}");
}

#[test]
fn the_steps_of_a_depth_camera_make_one_flat_sheet() {
    let fit = fitted("layers_wall.ply");
    assert_sound(&fit, [1, 0, 1]);
    let facing: DVec3 = facets(&fit).iter().map(|facet| facet.1).sum();
    assert!(facing.length() > 0.995 * area(&fit), "{}", facing.length() / area(&fit));
}

#[test]
fn two_passes_make_one_sheet() {
    let fit = fitted("double_sheet.ply");
    assert_sound(&fit, [1, 0, 1]);
    assert!((area(&fit) / 3600.0 - 1.0).abs() < 0.05 && says(&fit, "layers"), "{}", area(&fit));
}

#[test]
fn flying_pixels_make_no_skirt() {
    let fit = fitted("flying_ball.ply");
    let between = area_where(&fit, |at, _| (820.0..1180.0).contains(&at.z));
    assert!(between < 0.03 * area(&fit), "{}", between / area(&fit));
    assert!(area_where(&fit, |at, _| at.z < 820.0) > 60_000.0, "the ball is still there");
}

#[test]
fn a_pixel_with_no_depth_is_dropped_but_a_pencil_keeps_its_tip() {
    let fit = fitted("zero_depth_one.ply");
    assert!(
        (area(&fit) / 508_735.0 - 1.0).abs() < 0.005 && says(&fit, "1 spike"),
        "{}",
        area(&fit)
    );
    let pencil = sheet([60, 41], |u, v| {
        let (radius, z) = if v > 0.99 { (0.0, 9.0) } else { (1.0, 4.0 * v) };
        DVec3::new(radius * (TAU * u).cos(), radius * (TAU * u).sin(), z)
    });
    assert_eq!(trigsurf::fit::fit(&pencil, &budget(300)).unwrap().report.repairs.removed_spikes, 0);
}

#[test]
fn lines_of_sight_are_not_taken_for_normals() {
    let fit = fitted("normals_sight_ball.ply");
    let off = rms(&Vec::from_iter(facets(&fit).iter().map(|facet| facet.0.length() - 20.0)));
    assert!(off < 0.012 && says(&fit, "not square"), "{off}");
}

fn filling(widest: Tolerance) -> Options {
    let mut options = Options::default();
    options.fill_holes = Some(widest);
    options
}

#[test]
fn holes_are_closed_with_the_curvature_round_them() {
    let scan = scanned(&data("artefacts/holed_ball.ply"));
    let all = fit(&scan, &filling(Tolerance::Percent(100.0))).unwrap();
    assert_sound(&all, [1, 0, 0]);
    assert_eq!(all.report.repairs.closed_holes, 3);
    assert!(largest(&all.model, |at| (at.length() - 20.0).abs()) < 0.3);
    assert_sound(&fit(&scan, &filling(Tolerance::Absolute(13.0))).unwrap(), [1, 0, 1]);
}

#[test]
fn a_crooked_hole_is_closed_and_the_outline_is_not() {
    let height = |at: DVec3| 0.1 * (3.0 * at.x).sin() * (2.0 * at.y).cos();
    let place = |u, v| DVec3::new(u, v, height(DVec3::new(u, v, 0.0)));
    let is_in_a_c = |u: f64, v: f64| {
        (0.12..0.25).contains(&(u - 0.5).hypot(v - 0.5)) && (u < 0.5 || (v - 0.5).abs() > 0.06)
    };
    let scan = sheet_where([70, 70], place, |u, v| !is_in_a_c(u, v));
    let fit = fit(&scan, &filling(Tolerance::Percent(100.0))).unwrap();
    assert_sound(&fit, [1, 0, 1]);
    assert!(largest(&fit.model, |at| (at.z - height(at)).abs()) < 1e-3);
}

#[test]
fn a_tiny_handle_is_cut_but_a_wire_as_thin_is_not() {
    // Two cells of a sheet are joined by a low arch.
    const CELLS: u32 = 150;
    let is_foot = |u: f64, v: f64| {
        let cell = [u, v].map(|t| (t * f64::from(CELLS)) as u32);
        cell == [70, 70] || cell == [72, 70]
    };
    let mut scan = sheet_where([CELLS; 2], |u, v| DVec3::new(u, v, 0.0), |u, v| !is_foot(u, v));
    let arch = sheet([4, 6], |around, along| {
        let corner =
            [(0.5, 0.0), (0.5, 1.0), (1.5, 1.0), (1.5, 0.0)][(4.0 * around).round() as usize % 4];
        let (sine, cosine) = (PI * along).sin_cos();
        DVec3::new(71.5 - corner.0 * cosine, 70.0 + corner.1, corner.0 * sine) / f64::from(CELLS)
    });
    scan = union([scan, arch]);
    let cut = fit(&scan, &budget(200)).unwrap();
    assert_sound(&cut, [1, 0, 1]);
    assert_eq!(cut.report.repairs.removed_handles, 1);
    let wire = sheet([600, 8], |u, v| {
        let ring = 1.0 + 0.01 * (TAU * v).cos();
        DVec3::new(ring * (TAU * u).cos(), ring * (TAU * u).sin(), 0.01 * (TAU * v).sin())
    });
    assert_sound(&fit(&wire, &Options::default()).unwrap(), [1, 1, 0]);
}

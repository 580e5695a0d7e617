//! Height grids, and the regular net that is fitted to one.

use std::ops::ControlFlow;

use trigsurf::fit::{Fit, Options, fit_scan};
use trigsurf::{DVec2, DVec3, Tolerance};

use super::files::{esri, saved_forms};
use super::*;
use crate::fit::gauge::{distances, rms, tessellated};

const ORIGIN: DVec3 = DVec3::new(500_000.0, 6_000_000.0, 0.0);

/// Hills and one sharp ridge, with a lake and a corner that have no data.
fn terrain(x: usize, y: usize) -> Option<f64> {
    let p = DVec2::new(x as f64, y as f64);
    let ridge = if x == 50 { 25.0 } else { 0.0 };
    let has_data = p.distance(DVec2::new(20.0, 20.0)) > 7.0 && x + y > 6;
    has_data.then(|| 100.0 + 30.0 * (p.x / 9.0).sin() * (p.y / 7.0).cos() + ridge)
}

fn fit(file: String, tolerance: Option<f64>, patches: Option<usize>) -> Fit {
    let mut options = Options::default();
    (options.tolerance, options.patches) = (tolerance.map(Tolerance::Absolute), patches);
    fit_scan(&scan("a.asc", file).unwrap(), &options, |_| ControlFlow::Continue(())).unwrap()
}

/// The distance to the surface, by a search that shares no code with the fit.
fn distance(fit: &Fit, point: DVec3) -> f64 {
    let on_patch = |patch: usize| {
        let to = |at: DVec2| fit.model.evaluate(patch, at.x, at.y).position.distance(point);
        let steps = [DVec2::ZERO, DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y];
        to((0..24).fold(DVec2::splat(0.5), |at, round| {
            let trials = steps.map(|step| {
                (at + step * 0.3 * 0.75_f64.powi(round)).clamp(DVec2::ZERO, DVec2::ONE)
            });
            trials.into_iter().min_by(|&a, &b| to(a).total_cmp(&to(b))).unwrap()
        }))
    };
    let is_near = |&patch: &usize| {
        let corner =
            |place: usize| fit.model.points()[fit.model.patches()[patch].indices()[place] as usize];
        point
            .clamp(corner(0).min(corner(15)), corner(0).max(corner(15)))
            .truncate()
            .distance(point.truncate())
            < 3.0
    };
    (0..fit.model.patches().len()).filter(is_near).map(on_patch).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_grid_is_placed_by_its_header_with_north_up() {
    let file = esri([3, 2], |x, y| (x + y > 0).then_some((10 * y + x) as f64 + 0.5));
    let expected = [
        [10.0, 0.0, 1.5],
        [20.0, 0.0, 2.5],
        [0.0, 10.0, 10.5],
        [10.0, 10.0, 11.5],
        [20.0, 10.0, 12.5],
    ];
    let by_centre = file.replace("xllcorner 499995", "XLLCENTER 500000").replace("-1", "nan");
    let others = [by_centre, file.replace('.', ","), file.replace("cellsize 10", "dx 10\ndy 10")];
    for form in saved_forms(&file).into_iter().chain(others.map(String::into_bytes)) {
        let mesh = surface("a.ASC", form).mesh;
        assert_eq!(mesh.vertices, expected.map(|offset| ORIGIN + DVec3::from(offset)));
        assert_eq!(mesh.triangles.len(), 3);
    }
    assert_refused(scan("a.asc", file.replace("11.5", "?")), &["line 7", "\"?\""]);
    assert_refused(scan("a.asc", file + "1\n"), &["line 9", "more heights"]);
}

#[test]
fn every_sample_is_within_the_tolerance_and_gaps_stay_open() {
    let fit = fit(esri([64, 40], terrain), Some(1.0), None);
    let place = |x: usize, y: usize, z| ORIGIN + DVec3::new(10.0 * x as f64, 10.0 * y as f64, z);
    let samples =
        (0..64 * 40).filter_map(|k| Some(place(k % 64, k / 64, terrain(k % 64, k / 64)?)));
    let worst = samples.map(|sample| distance(&fit, sample)).fold(0.0, f64::max);
    assert!(worst <= 1.0 && fit.report.meets_tolerance(), "{worst}");
    assert_near(fit.report.to_surface.max, worst, 0.05);
    assert_eq!(distance(&fit, place(20, 20, 100.0)), f64::INFINITY);
    // An even net would need a patch for each sample, because of the ridge.
    assert!(fit.model.patches().len() < 64 * 40 / 2, "{}", fit.model.patches().len());
}

#[test]
fn every_seam_is_c2_even_round_a_gap() {
    let model = fit(esri([64, 40], terrain), Some(2.0), None).model;
    let (count, mut seams) = (model.patches().len(), 0);
    for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))) {
        let corner = |patch: usize, place: usize| model.patches()[patch].indices()[place];
        let sides =
            [([12, 15], [0, 3], [1.0, 0.3, 0.0, 0.3]), ([3, 15], [0, 12], [0.3, 1.0, 0.3, 0.0])];
        for (own, other, [u, v, s, t]) in sides {
            if own.map(|place| corner(a, place)) == other.map(|place| corner(b, place)) {
                let (p, q) = (model.evaluate(a, u, v), model.evaluate(b, s, t));
                let jumps = [p.du - q.du, p.dv - q.dv, p.duu - q.duu, p.duv - q.duv, p.dvv - q.dvv];
                assert!(jumps.iter().all(|jump| jump.length() < 1e-6), "{jumps:?}");
                seams += 1;
            }
        }
    }
    assert!(seams > count * 3 / 2);
}

#[test]
fn a_budget_is_nearly_spent_and_never_passed() {
    for budget in [1, 100, 600] {
        let count = fit(esri([64, 40], terrain), None, Some(budget)).model.patches().len();
        assert!((budget * 4 / 5..=budget).contains(&count), "{count} of {budget}");
    }
    assert!(!fit(esri([64, 40], terrain), Some(0.1), Some(20)).report.meets_tolerance());
}

#[test]
fn a_plane_takes_one_patch_and_noise_can_be_interpolated() {
    let plane = fit(esri([30, 20], |x, y| Some((2 * x + 3 * y) as f64)), Some(1e-4), None);
    assert!(plane.model.patches().len() == 1 && plane.report.meets_tolerance());
    let noise = fit(
        esri([12, 9], |x, y| Some(20.0 * Random((99 * x + y) as u64).next())),
        Some(1e-4),
        None,
    );
    assert!(noise.model.patches().len() == 11 * 8 && noise.report.meets_tolerance());
    // No smooth surface is that close to flat triangles between the samples.
    assert!(noise.report.to_scan.max > 0.5 && noise.report.notes.concat().contains("between them"));
}

#[test]
fn the_distance_to_the_scan_is_measured_between_the_samples_too() {
    let file = esri([30, 20], |x, y| terrain(x + 30, y));
    let (fit, facets) = (fit(file.clone(), None, Some(150)), surface("a.asc", file).mesh);
    let found = distances(&tessellated(&fit.model, 12), &facets, 30_000);
    let rms = rms(&found);
    let ratios = [
        fit.report.to_scan.max / found.into_iter().fold(0.0, f64::max),
        fit.report.to_scan.rms / rms,
    ];
    assert!((0.9..1.05).contains(&ratios[0]) && (0.7..1.3).contains(&ratios[1]), "{ratios:?}");
}

#[test]
fn sharp_and_smooth_apply_to_the_grid_as_to_a_mesh() {
    let roof =
        scan("a.asc", esri([11, 8], |x, _| Some(50.0 - 10.0 * x.abs_diff(5) as f64))).unwrap();
    let fit = |sharp_angle: Option<f64>, smooth: bool| {
        let mut options = Options::default();
        (options.patches, options.sharp_angle, options.smooth) = (Some(100), sharp_angle, smooth);
        fit_scan(&roof, &options, |_| ControlFlow::Continue(())).unwrap()
    };
    let (net, sharp) = (fit(None, false), fit(Some(40.0), false));
    assert!(!sharp.design.cages[0].creases.is_empty());
    assert!(sharp.report.largest_distance() < 0.2 * net.report.largest_distance());
    assert!(fit(None, true).report.notes.concat().contains("smoothed by subdivision"));
}

#[test]
fn a_budget_that_is_lowered_gets_a_note() {
    let scratch = Scratch::new();
    scratch.write("a.asc", esri([5, 5], |x, y| Some((x + y) as f64)));
    for (kind, most) in [("quad", "1000000"), ("triangle", "500000")] {
        let fit = [
            "fit",
            "a.asc",
            "--kind",
            kind,
            "--patches",
            "2000000",
            "--tolerance",
            "1%",
            "-o",
            "a.tsb",
        ];
        assert!(scratch.json(&fit)["notes"].to_string().contains(&format!("patches to {most}")));
    }
}

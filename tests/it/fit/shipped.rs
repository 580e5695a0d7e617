//! The scans in `assets/scans`, against distances that are measured afresh.

use serde_json::Value;
use trigsurf::fit::{Options, fit};
use trigsurf::mesh::Mesh;
use trigsurf::{DVec3, Tolerance};

use super::gauge::{distances, hausdorff, rms, tessellated};
use super::shapes::{assert_sound, budget, inspect, samples, scanned};
use crate::support::Scratch;

fn shipped(name: &str) -> Mesh {
    scanned(&format!("{}/assets/scans/{name}", env!("CARGO_MANIFEST_DIR")))
}

#[test]
fn a_hip_bone_is_within_its_tolerance_both_ways() {
    let (scan, mut options) = (shipped("l_pelvis.stl"), Options::default());
    options.tolerance = Some(Tolerance::Percent(0.5));
    let fit = fit(&scan, &options).unwrap();
    let found = hausdorff(&scan, &tessellated(&fit.model, 8), 5000) / fit.report.diagonal;
    assert!(found < 0.005 && fit.report.meets_tolerance(), "{found}, {:?}", fit.report);
    assert!(fit.model.patches().len() < 1500, "{}", fit.model.patches().len());
    assert_sound(&fit, [1, 1, 0]);
}

#[test]
fn the_face_is_close_with_a_small_budget_and_the_report_says_how_close() {
    let (scan, mut options) = (shipped("face.obj"), budget(2000));
    (options.tidy, options.noise) = (false, Some(Tolerance::Absolute(0.0)));
    let fit = fit(&scan, &options).unwrap();
    let found = distances(&scan, &tessellated(&fit.model, 6), 2000);
    let rms = rms(&found);
    assert!(rms < 6e-4 * fit.report.diagonal, "{}", rms / fit.report.diagonal);
    assert!((0.85..1.15).contains(&(fit.report.to_surface.rms / rms)), "{rms}, {:?}", fit.report);
}

#[test]
fn the_raw_face_meets_its_tolerance_with_no_scar_where_a_flap_was() {
    let (scan, mut options) = (shipped("face.obj"), Options::default());
    options.tolerance = Some(Tolerance::Percent(0.25));
    let fit = fit(&scan, &options).unwrap();
    assert!(fit.report.meets_tolerance(), "{:?}", fit.report);
    assert!(fit.report.notes.concat().contains("passes through itself"), "{:?}", fit.report);
    let found = distances(&tessellated(&fit.model, 4), &scan, 3000).into_iter().fold(0.0, f64::max);
    assert!(found < 0.0025 * fit.report.diagonal, "{found}");

    // The scan has a crumpled spike here, on the neck.
    let near =
        samples(&fit.model).filter(|(p, _)| p.distance(DVec3::new(21.6, -125.2, -81.0)) < 7.0);
    let normals: Vec<_> = near.map(|(_, normal)| normal).collect();
    let mean = normals.iter().sum::<DVec3>();
    let tilt = normals.iter().map(|n| n.angle_between(mean).to_degrees()).fold(0.0, f64::max);
    assert!(normals.len() > 50 && tilt < 20.0, "{tilt} among {}", normals.len());
    assert_all_g2(&inspect(&fit));
}

#[test]
fn both_fitted_examples_are_g2_at_every_seam_with_no_fold() {
    for name in ["example:face", "example:pelvis"] {
        assert_all_g2(&Scratch::new().json(&["inspect", name]));
    }
}

#[track_caller]
fn assert_all_g2(facts: &Value) {
    let count = |class: &str| facts["seams"]["classes"][class].as_u64().unwrap();
    assert!(facts["seams"]["count"] == count("G2") + count("C2"), "{facts}");
    assert_eq!(facts["folded_patches"], 0);
}

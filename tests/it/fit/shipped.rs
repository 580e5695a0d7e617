//! The scans in `assets/scans`, against distances that are measured afresh.

use trigsurf::Tolerance;
use trigsurf::fit::{Options, fit};
use trigsurf::mesh::Mesh;

use super::gauge::{distances, hausdorff, tessellated};
use super::shapes::{assert_sound, budget};

fn shipped(name: &str) -> Mesh {
    let path = format!("{}/assets/scans/{name}", env!("CARGO_MANIFEST_DIR"));
    trigsurf::io::scan::read(path, &Default::default()).unwrap().surface().unwrap().mesh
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
    options.tidy = false;
    let fit = fit(&scan, &options).unwrap();
    let found = distances(&scan, &tessellated(&fit.model, 6), 2000);
    let rms = (found.iter().map(|d| d * d).sum::<f64>() / found.len() as f64).sqrt();
    assert!(rms < 6e-4 * fit.report.diagonal, "{}", rms / fit.report.diagonal);
    assert!((0.85..1.15).contains(&(fit.report.to_surface.rms / rms)), "{rms}, {:?}", fit.report);
}

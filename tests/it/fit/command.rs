//! `trigsurf fit`.

use serde_json::Value;
use trigsurf::DVec3;

use super::shapes::{cube, moved, sphere, to_obj, torus, union};
use crate::support::{Scratch, data};

fn with_torus() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("torus.obj", to_obj(&torus(0.4)));
    scratch
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let scratch = with_torus();
    let [one, five] = ["1", "5"].map(|threads| {
        let mut command =
            scratch.command(&["fit", "torus.obj", "-o", "m.json", "--patches", "300"]);
        assert!(command.env("RAYON_NUM_THREADS", threads).output().unwrap().status.success());
        scratch.read("m.json")
    });
    assert!(one == five);
}

#[test]
fn json_is_a_plain_patch_list_and_the_compact_form_is_the_same_surface() {
    let scratch = with_torus();
    let report = scratch.json(&["fit", "torus.obj", "-o", "m.json", "--patches", "100"]);
    let plain: Value = serde_json::from_slice(&scratch.read("m.json")).unwrap();
    assert_eq!(report["patches"], plain["patches"].as_array().unwrap().len());
    assert_eq!(report["output_bytes"], scratch.read("m.json").len());

    let report = scratch.json(&["fit", "torus.obj", "-o", "m", "--patches", "100", "--compare"]);
    scratch.json(&["convert", "m", "--plain", "-o", "again.json"]);
    let again: Value = serde_json::from_slice(&scratch.read("again.json")).unwrap();
    assert!(["points", "patches"].iter().all(|&field| again[field] == plain[field]));
    assert!(scratch.read("m").len() * 10 < scratch.read("m.json").len());
    let rms = |name: &str| report[name]["rms"].as_f64().unwrap();
    assert!(2.0 * rms("scan_to_surface") < rms("scan_to_flat"), "{report}");
}

#[test]
fn a_missed_tolerance_exits_3_with_the_figure_and_the_model() {
    let scratch = Scratch::new();
    scratch.write("cube.obj", to_obj(&cube(1)));
    let output =
        scratch.run(&["fit", "cube.obj", "-o", "m", "--tolerance", "0.01%", "--patches", "60"]);
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(3), "{stderr}");
    assert!(stderr.contains("the largest distance is") && stderr.contains("(0.01%)"), "{stderr}");
    assert!(scratch.json(&["inspect", "m"])["topology"]["closed"] == true);
}

#[test]
fn a_fold_that_the_budget_forces_exits_3_with_the_cause_and_the_remedy() {
    let (scratch, pipe) = (Scratch::new(), data("shapes/pipe.obj"));
    let output = scratch.run(&["fit", &pipe, "-o", "m", "--patches", "60", "--json"]);
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(3), "{stderr}");
    assert!(stderr.contains("60 patches leave no room") && stderr.contains("raise --patches"));
    let folded = &scratch.json(&["inspect", "m"])["folded_patches"];
    assert!(stderr.contains(&format!("{folded} of the patches")), "{folded}: {stderr}");

    // The folds can be smoothed away, but only by shrinking the pipe to nothing.
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let rms = report["scan_to_surface"]["rms"].as_f64().unwrap();
    assert!(rms < 0.05 * report["diagonal"].as_f64().unwrap(), "{report}");
}

#[test]
fn a_budget_that_loses_the_shape_raises_a_warning() {
    let spring = data("shapes/spring.obj");
    let output = Scratch::new().run(&["fit", &spring, "-o", "m", "--patches", "100"]);
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(stderr.contains("warning: with 100 patches the surface strays"), "{stderr}");
    assert_eq!(output.status.code(), Some(3));
}

#[test]
fn shells_that_overlap_raise_a_warning() {
    let scratch = Scratch::new();
    for (shift, overlaps) in [(0.9, true), (2.1, false)] {
        let other = moved(sphere(), |point| point + DVec3::new(shift, 0.31, 0.17));
        scratch.write("balls.obj", to_obj(&union([sphere(), other])));
        let output = scratch.run(&["fit", "balls.obj", "-o", "m", "--patches", "200"]);
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && stderr.contains("--solid 0") == overlaps, "{stderr}");
    }
}

#[test]
fn what_cannot_be_done_is_refused() {
    let scratch = with_torus();
    scratch.fails(&["fit", "torus.obj", "-o", "m", "--patches", "3"], &["torus.obj", "too few"]);
    scratch.fails(&["fit", "torus.obj", "-o", "nowhere/m"], &["no folder nowhere"]);
    scratch.fails(&["fit", "torus.obj", "-o", "m.stl"], &["m.stl", "trigsurf mesh"]);
    for [flag, value] in [["--patches", "0"], ["--tolerance", "-1"], ["--sharp", "200"]] {
        assert_eq!(
            scratch.run(&["fit", "torus.obj", "-o", "m", flag, value]).status.code(),
            Some(2)
        );
    }
    assert!(!scratch.path("m").exists());
}

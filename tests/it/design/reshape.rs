//! The flags that change shape parameters, bases and joins.

use serde_json::Value;
use trigsurf::design::{Continuity, Design};
use trigsurf::io::model::{self, example};
use trigsurf::surface::{Patch, Shape};

use super::inspected;
use crate::support::Scratch;

/// The example converted with `flags`, and the warnings.
fn converted(name: &str, flags: &[&str]) -> (Design, String) {
    let (scratch, input) = (Scratch::new(), format!("example:{name}"));
    let output = scratch.run(&[&["convert", &input, "-o", "out.json"], flags].concat());
    let warnings = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{warnings}");
    (model::read(scratch.path("out.json")).unwrap(), warnings)
}

fn reaching(report: &Value, classes: &[&str]) -> u64 {
    classes.iter().map(|&class| report["seams"]["classes"][class].as_u64().unwrap()).sum()
}

#[test]
fn m_changes_the_shape_and_keeps_the_continuity() {
    let (g1, g2) = (&["G1", "C1", "G2", "C2"][..], &["G2", "C2"][..]);
    let examples = [
        ("cylinder-c1", &["C1", "C2"][..], 2),
        ("cylinder-g1", g1, 2),
        ("cylinder-c2", &["C2"], 4),
        ("cylinder-g2", g2, 4),
        ("pair-c2", &["C2"], 1),
        ("pair-g2", g2, 1),
        ("vase", g2, 124),
        ("shell", &["C2"], 124),
    ];
    for (name, classes, seams) in examples {
        let mut areas = vec![];
        for flags in [&[][..], &["--m", "-0.3"], &["--m", "1"]] {
            let report = inspected(&converted(name, flags).0);
            assert_eq!(report["seams"]["count"], seams, "{name} {flags:?}");
            assert_eq!(reaching(&report, classes), seams, "{name} {flags:?}");
            areas.push(report["area"].as_f64().unwrap());
        }
        assert!((areas[1] - areas[2]).abs() > 1e-3, "{name}: {areas:?}");
    }
}

#[test]
fn flags_set_each_parameter() {
    let shape = |name, flags: &[&str]| converted(name, flags).0.patches[0].shape();
    assert_eq!(shape("patch", &["--m", "-1,0.5"]), Shape::Cubic([-1.0, 0.5]));
    assert_eq!(shape("patch", &["--basis", "quadratic", "--m", "0.5"]), Shape::Quadratic([0.5; 2]));
    assert_eq!(
        shape("patch", &["--basis", "rational", "--mu", "1"]),
        Shape::Rational([0.0, 1.0, 0.0, 1.0])
    );
    assert_eq!(
        shape("triangle", &["--mu", "0.25", "--gamma", "0"]),
        Shape::Triangle([1.0, 0.25, 0.0])
    );
    let (design, _) = converted("pair-g2", &["--alpha", "2", "--beta", "-1"]);
    assert_eq!(design.joins[0].continuity, Continuity::G2 { alpha: 2.0, beta: -1.0 });
}

#[test]
fn a_flag_that_nothing_takes_gets_a_warning() {
    for flag in ["--gamma", "--alpha", "--beta"] {
        let (design, warnings) = converted("pair-c1", &[flag, "0.5"]);
        assert!(warnings.contains(&format!("{flag} changes nothing")), "{warnings}");
        assert_eq!(design, example("pair-c1").unwrap());
    }
}

#[test]
fn parameters_that_would_open_a_seam_stay_zero() {
    let (design, warnings) = converted("mixed", &["--m", "0.5", "--gamma", "1"]);
    assert!(warnings.contains("--m is not set everywhere"), "{warnings}");
    let shapes: Vec<_> = design.patches.iter().map(Patch::shape).collect();
    assert_eq!(shapes[..4], [Shape::Cubic([0.0, 0.5]); 4]);
    assert_eq!(shapes[4..], [Shape::Triangle([0.0, 0.0, 1.0]); 8]);
    assert_eq!(inspected(&design)["seams"]["classes"]["gap"], 0);

    let (design, _) = converted("triangles-g1", &["--lambda", "1", "--gamma", "1"]);
    assert_eq!(inspected(&design)["seams"]["classes"]["G1"], 1);
}

#[test]
fn out_of_range_parameters_need_the_flag() {
    let scratch = Scratch::new();
    let convert = ["convert", "example:patch", "--m", "4", "-o", "wild.json"];
    scratch.fails(&convert, &["example:patch", "patch 0", "m = 4", "--allow-out-of-range"]);
    scratch.json(&[&convert[..], &["--allow-out-of-range"]].concat());
    scratch.fails(&["inspect", "wild.json"], &["wild.json", "m = 4"]);
    scratch.json(&["inspect", "wild.json", "--allow-out-of-range"]);
    scratch.json(&["inspect", "wild.json", "--m", "1"]);
    scratch.fails(&["inspect", "example:vase", "--m", "nan"], &["curve 0", "NaN"]);
}

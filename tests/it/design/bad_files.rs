//! A bad model file gets one line with the file, the place and the cause.

use trigsurf::io::model;

use crate::support::{Scratch, data};

const TRIANGLE: &str = r#"{"format": "trigsurf", "version": 1,
"points": [[0,0,0],[1,0,0],[2,0,0],[3,0,0],[2,1,0],[1,2,0],[0,3,0],[0,2,0],[0,1,0],[1,1,7]],
"patches": [{"basis": "triangle", "shape": [0,0,0.5], "points": [0,1,2,3,4,5,6,7,8,9]}]}"#;

#[test]
fn each_fault_in_json_is_named() {
    let faults: &[(&str, &str, &[&str])] = &[
        ("[1,1,7]", "[1,1,NaN]", &["line 2", "points[9][2]", "NaN is not a finite number"]),
        ("[1,1,7]", "[1,1,nan]", &["points[9][2]", "nan is not a finite number"]),
        ("[1,1,7]", "[1,-Infinity,7]", &["points[9][1]", "Infinity is not a finite number"]),
        ("[1,1,7]", "[1,1,1e999]", &["points[9][2]", "out of range"]),
        ("[1,1,7]", "[1,1,1e200]", &["point 9", "1e200"]),
        ("[1,1,7]", "[1,1,null]", &["points[9][2]", "null, expected a number"]),
        ("[1,1,7]", "[1,1,7,1]", &["points[9]", "length 4", "3 values"]),
        ("[1,1,7]", "[1,1,7],", &["line 2", "broken JSON", "trailing comma"]),
        ("9]}]}", "9]", &["line 3", "patches[0]", "ends too soon"]),
        ("8,9]", "8,10]", &["patch 0", "index 10", "10 points"]),
        ("8,9]", "8,-1]", &["patches[0].points[9]", "-1", "whole number"]),
        ("8,9]", "8]", &["patch 0", "takes 10 control points, not 9"]),
        ("0.5", "1.5", &["patch 0", "γ = 1.5", "--allow-out-of-range"]),
        ("0,0.5", "0", &["patch 0", "3 shape parameters, not 2"]),
        ("triangle", "nurbs", &["patch 0", "unknown basis \"nurbs\""]),
        ("\"version\": 1", "\"version\": 3", &["version 3", "newer"]),
        ("\"version\": 1", "\"version\": 3, \"joins\": 7", &["version 3", "newer"]),
        ("\"version\": 1,", "", &["lacks \"version\""]),
        ("trigsurf", "other", &["not a model"]),
        ("]}]}", r#"]}], "joins": [{"alhpa": 2}]}"#, &["joins[0]", "unknown field `alhpa`"]),
        ("]}]}", r#"]}], "fixed": [10]}"#, &["fixed", "index 10"]),
        ("]}]}", r#"]}], "cages": [{"basis": "bezier", "grid": [[]]}]}"#, &["cage 0", "2 points"]),
    ];
    let scratch = Scratch::new();
    for (good, bad, words) in faults {
        scratch.write("bad.json", TRIANGLE.replace(good, bad));
        scratch
            .fails(&["convert", "bad.json", "-o", "out.json"], &[&["bad.json"], *words].concat());
    }
    assert!(!scratch.path("out.json").exists());
}

#[test]
fn each_fault_in_a_bezier_file_is_named() {
    let net = "1,1,1,1,1,1,1,1,1,1,1,1,1,1,1";
    let faults: [(&str, String, &[&str]); 7] = [
        ("a.newell", format!("1\n{net},0\n1\n0,0,0"), &["line 2", "index 0", "counted from 1"]),
        ("a.newell", format!("1\n{net}\n1\n0,0,0"), &["line 2", "16 indices"]),
        ("a.newell", format!("1\n{net},1\n1\n0,nan,0"), &["line 4", "finite"]),
        ("a.newell", format!("1\n{net},1\n4000000000\n0,0,0"), &["ends where a point"]),
        ("a.newell", format!("1\n{net},1\n1\n0,0,0\n1,1,1"), &["line 5", "more lines"]),
        ("a.bpt", "1\n5 3\n0 0 0".to_owned(), &["line 2", "degrees"]),
        ("a.bpt", "0".to_owned(), &["no patches"]),
    ];
    let scratch = Scratch::new();
    for (name, text, words) in faults {
        scratch.write(name, text);
        scratch.fails(&["inspect", name], &[&[name], words].concat());
    }
}

#[test]
fn a_file_cut_at_any_length_is_refused() {
    let scratch = Scratch::new();
    for name in ["version1.json", "version1.tsb"] {
        let whole = std::fs::read(data(&format!("design/{name}"))).unwrap();
        for length in 0..whole.trim_ascii_end().len() {
            assert!(
                model::read(scratch.write(name, &whole[..length])).is_err(),
                "{name}: {length}"
            );
        }
    }
}

#[test]
fn a_damaged_or_newer_binary_file_is_named() {
    let (scratch, whole) = (Scratch::new(), std::fs::read(data("design/version1.tsb")).unwrap());
    for (at, words) in [(8, ["version 3", "newer"]), (whole.len() - 9, ["damaged", "bad.tsb"])] {
        let mut bytes = whole.clone();
        bytes[at] ^= 2;
        scratch.write("bad.tsb", bytes);
        scratch.fails(&["inspect", "bad.tsb"], &words);
    }
}

#[test]
fn names_that_are_not_models_are_explained() {
    let scratch = Scratch::new();
    scratch.fails(&["inspect", "missing.json"], &["missing.json", "cannot read"]);
    scratch
        .fails(&["convert", "example:patch", "-o", "patch.obj"], &["patch.obj", "trigsurf mesh"]);
    scratch.write("notes", "hello");
    scratch.fails(&["inspect", "notes"], &["notes", "not a model"]);
}

//! STEP files, as OpenCASCADE reads them.

use std::f64::consts::PI;

use serde_json::Value;
use trigsurf::io::model;
use trigsurf::{DVec3, Units};

use super::opencascade::{Shape, read};
use crate::cages::{blended, cube, design_of, globe, one_of_each};
use crate::support::Scratch;

/// Converts `input` with millimetres as its units, and reads the file.
#[track_caller]
fn exported(scratch: &Scratch, input: &[&str]) -> (Value, Shape) {
    let report = scratch.json(&[&["convert", "-o", "out.step", "--units", "mm"], input].concat());
    let shape = read(scratch, "out.step", "");
    assert!(shape.is_valid && report["faces"] == shape.faces, "{input:?}: {report}, {shape:?}");
    (report, shape)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64, what: &str) {
    assert!((found / expected - 1.0).abs() < share, "{what}: {found}, not {expected}");
}

#[test]
fn conics_go_out_exact() {
    let scratch = Scratch::new();
    for (name, volume) in
        [("example:torus", 2.0 * PI * PI * 2.0 * 0.75 * 0.75), ("example:sphere", 4.0 / 3.0 * PI)]
    {
        let (report, shape) = exported(&scratch, &[name]);
        assert!(report["exact_faces"] == shape.faces && shape.solids == 1, "{report}");
        assert_near(shape.volume, volume, 1e-7, name);
    }
    let (report, tube) = exported(&scratch, &["example:cylinder"]);
    assert!(report["open_shells"] == 1 && (tube.solids, tube.shells) == (0, 1));
    assert_near(tube.area, 4.0 * PI, 1e-6, "cylinder");
}

#[test]
fn every_basis_goes_out_exact() {
    let scratch = Scratch::new();
    let bases = [
        &[][..],
        &["--basis", "rational", "--lambda", "0.7"],
        &["--basis", "quadratic", "--m", "0.5"],
        &["--basis", "bezier"],
    ];
    for flags in bases {
        let input = [&["example:vase"], flags].concat();
        let (report, shape) = exported(&scratch, &input);
        assert_eq!(report["exact_faces"], report["faces"]);
        let area = scratch.json(&[&["inspect"], &input[..]].concat())["area"].as_f64().unwrap();
        assert_near(shape.area, area, 1e-6, &format!("{flags:?}"));
    }
}

#[test]
fn a_fit_becomes_a_few_large_faces() {
    let scratch = Scratch::new();
    let (report, shape) = exported(&scratch, &["example:pelvis"]);
    let inspected = scratch.json(&["inspect", "example:pelvis"]);
    assert_eq!(inspected["topology"]["components"], shape.solids);
    assert_near(shape.volume, inspected["volume"].as_f64().unwrap(), 0.002, "pelvis");
    assert!(3 * shape.faces < report["patches"].as_u64().unwrap() as usize, "{report}");
}

#[test]
fn a_solid_can_be_cut() {
    let scratch = Scratch::new();
    let (_, whole) = exported(&scratch, &["example:cross", "--blend", "--tolerance", "0.1%"]);
    let [outside, inside] = ["bcut", "bcommon"].map(|operation| {
        read(
            &scratch,
            "out.step",
            &format!("copy s a\nbox b 0.3 -0.2 -9 9 9 18\n{operation} s a b"),
        )
    });
    assert!(outside.is_valid && inside.is_valid && outside.volume.min(inside.volume) > 1.0);
    assert_near(outside.volume + inside.volume, whole.volume, 1e-4, "the two parts");
}

#[test]
fn blends_creases_poles_and_triangles_keep_their_area_with_no_gap() {
    let scratch = Scratch::new();
    let mut inputs = vec![
        "example:mixed".to_owned(),
        "example:triangle".to_owned(),
        "example:icosahedron".to_owned(),
        "star.tsb".to_owned(),
    ];
    model::write(scratch.path("star.tsb"), &crate::triangles::star()).unwrap();
    for (name, cage) in one_of_each() {
        inputs.push(format!("{name}.tsb"));
        model::write(scratch.path(format!("{name}.tsb")), &design_of(cage)).unwrap();
    }
    for input in inputs {
        let (report, shape) = exported(&scratch, &[&input, "--tolerance", "0.002"]);
        let inspected = scratch.json(&["inspect", &input]);
        let [distance, angle] = ["distance", "angle"].map(|key| report[key].as_f64().unwrap());
        assert!(distance <= 0.002 && angle <= 0.5, "{input}: {report}");
        assert_eq!(inspected["topology"]["closed"], shape.solids == 1, "{input}");
        assert_near(shape.area, inspected["area"].as_f64().unwrap(), 0.002, &input);
        assert!(shape.widest_gap < 1e-5, "{input}: {shape:?}");
    }
}

#[test]
fn a_finer_tolerance_gives_a_nearer_volume() {
    let scratch = Scratch::new();
    model::write(scratch.path("ball.tsb"), &design_of(globe(6, 3))).unwrap();
    let volume = scratch.json(&["inspect", "ball.tsb"])["volume"].as_f64().unwrap();
    for tolerance in ["1e-3", "3e-5"] {
        let (report, shape) = exported(&scratch, &["ball.tsb", "--tolerance", tolerance]);
        assert!((shape.volume - volume).abs() < report["distance"].as_f64().unwrap() * shape.area);
    }
    let too_fine = ["convert", "ball.tsb", "-o", "ball.step", "--tolerance", "1e-13"];
    scratch.fails(&too_fine, &["ball.tsb", "under the limit"]);
}

#[test]
fn a_shell_that_faces_inward_is_a_void_or_is_turned_out() {
    let scratch = Scratch::new();
    let placed = |scale: f64, x: f64| {
        let vertices =
            cube().vertices.iter().map(|&vertex| scale * vertex + x * DVec3::X).collect();
        blended(vertices, cube().quads().into_owned())
    };
    // A negative scale turns a cage inside out.
    let mut design = design_of(placed(-1.0, 0.0));
    design.cages.extend([placed(4.0, 0.0), placed(-2.0, 20.0), crate::cages::fan(5, 1.0)]);
    design.cages[3].vertices.iter_mut().for_each(|vertex| vertex.z += 30.0);
    model::write(scratch.path("one.tsb"), &design_of(cube())).unwrap();
    model::write(scratch.path("all.tsb"), &design).unwrap();
    let unit = scratch.json(&["inspect", "one.tsb"])["volume"].as_f64().unwrap();

    let (report, shape) = exported(&scratch, &["all.tsb"]);
    assert!(report["solids"] == 2 && report["open_shells"] == 1, "{report}");
    assert_eq!((shape.solids, shape.shells), (2, 4));
    let solids = read(&scratch, "out.step", "explode s so\ncompound s_1 s_2 s");
    assert_near(solids.volume, (64.0 - 1.0 + 8.0) * unit, 0.002, "solids");
}

#[test]
fn units_and_names_are_carried() {
    let scratch = Scratch::new();
    let mut design = model::example("sphere").unwrap();
    design.name = Some("Ann's \\ 心臓".to_owned());
    for (units, millimetres) in
        [(None, 1.0), (Some(Units::Metres), 1e3), (Some(Units::Inches), 25.4_f64)]
    {
        design.frame.units = units;
        model::write(scratch.path("ball.json"), &design).unwrap();
        let stderr =
            String::from_utf8(scratch.run(&["convert", "ball.json", "-o", "ball.STP"]).stderr)
                .unwrap();
        assert_eq!(stderr.contains("says millimetres"), units.is_none(), "{stderr}");
        assert_near(
            read(&scratch, "ball.STP", "").volume,
            4.0 / 3.0 * PI * millimetres.powi(3),
            1e-6,
            "ball",
        );
    }
    let text = String::from_utf8(scratch.read("ball.STP")).unwrap();
    assert!(text.is_ascii() && text.contains(r"PRODUCT('Ann''s \\ \X2\5FC3\X0\\X2\81D3\X0\'"));
}

#[test]
fn flags_that_do_not_apply_are_refused() {
    let scratch = Scratch::new();
    scratch.fails(&["convert", "example:vase", "-o", "a.step", "--plain"], &["a.step", "--plain"]);
    scratch.fails(&["convert", "example:vase", "-o", "a.tsb", "--tolerance", "1"], &["STEP"]);
    scratch.fails(&["convert", "example:star", "-o", "a.step"], &["example:star", "no patches"]);
    assert!(scratch.names().is_empty());
}

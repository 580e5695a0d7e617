//! Every kind of scan through the program.

use serde_json::json;
use trigsurf::DVec3;

use super::files::*;
use super::*;

#[test]
fn fit_inspect_and_render_take_every_kind() {
    let mut random = Random(8);
    let cloud: Vec<DVec3> = (0..1500).map(|_| 10.0 * random.direction()).collect();
    let slice = |z: i32| circle(DVec3::Z * f64::from(z), f64::from(100 - z * z).sqrt(), 40);
    let structures = [("A", vec![]), ("B b", (-9..=9).step_by(2).map(slice).collect())];
    let labels = voxels(24, |index| if index.distance(DVec3::splat(11.5)) < 10.0 { 7 } else { 3 });
    let dome = |x: usize, y: usize| Some(((x * (20 - x)) + (y * (20 - y))) as f64 / 4.0);
    let scans: [(&str, Vec<u8>, &[&str], &str); 4] = [
        ("a.las", las(2, &cloud, DVec3::ZERO), &[], "cloud"),
        ("a.dcm", Dicom::PLAIN.rt_structures(&structures), &["--roi", "B b"], "contours"),
        ("a.nrrd", nrrd(24, "", &labels), &["--label", "7"], "volume"),
        ("a.asc", esri([21, 21], dome).into(), &[], "heights"),
    ];
    let scratch = Scratch::new();
    for (name, contents, flags, kind) in scans {
        scratch.write(name, contents);
        let run = |args: &[&str]| scratch.json(&[args, flags].concat());
        let scan = run(&["inspect", name]);
        assert_eq!(scan["kind"], kind);
        run(&["render", name, "-o", "a.png", "--size", "64x64"]);
        run(&["fit", name, "-o", "a.json", "--tolerance", "1%"]);
        let model = scratch.json(&["inspect", "a.json"]);
        let width = |of: &serde_json::Value| {
            of["bounds"][1][0].as_f64().unwrap() - of["bounds"][0][0].as_f64().unwrap()
        };
        assert_near(width(&model), width(&scan), 0.03);
    }
}

#[test]
fn a_flag_must_suit_the_scan() {
    let scratch = Scratch::new();
    scratch.write("a.obj", OBJ);
    scratch
        .fails(&["fit", "a.obj", "-o", "a.json", "--iso", "-500"], &["a.obj", "--iso", "a mesh"]);
    scratch.fails(&["inspect", "a.obj", "--roi", "Heart"], &["--roi", "DICOM"]);
    assert_eq!(
        scratch.run(&["inspect", "a.obj", "--iso", "1", "--label", "2"]).status.code(),
        Some(2)
    );
}

#[test]
fn a_name_from_a_file_cannot_drive_the_terminal() {
    let name = "a\u{1B}[2J\u{9B}\nb";
    let loops = vec![circle(DVec3::ZERO, 5.0, 8), circle(DVec3::Z, 5.0, 8)];
    let scratch = Scratch::new();
    scratch.write("a.dcm", Dicom::PLAIN.rt_structures(&[(name, loops.clone()), ("c", loops)]));
    for args in [&["inspect", "a.dcm"][..], &["fit", "a.dcm", "-o", "a.json"]] {
        let output = scratch.run(args);
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(text.lines().any(|line| line.contains("[2J") && line.contains("nb")), "{text}");
        assert!(!text.contains(['\u{1B}', '\u{9B}']), "{text:?}");
    }
    assert_eq!(
        scratch.json(&["inspect", "a.dcm"])["structures"][0],
        json!({"name": name, "contours": 2, "number": 10})
    );
}

#[test]
fn nor_can_a_file_s_name_or_a_direction_mark() {
    let scratch = Scratch::new();
    scratch.write("a.obj", format!("o left\u{202E}right\n{OBJ}"));
    for json in [&[][..], &["--json"]] {
        let output = scratch.run(&[&["inspect", "a.obj"], json].concat());
        let text = String::from_utf8(output.stdout).unwrap();
        assert!(text.contains("202e") && !text.contains('\u{202E}'), "{text}");
    }
    assert_eq!(scratch.json(&["inspect", "a.obj"])["parts"][0]["name"], "left\u{202E}right");
    #[cfg(unix)]
    for [command, name] in [["mesh", "a\nb.stl"], ["convert", "a\nb.tsb"]] {
        let text = scratch.run(&[command, "example:torus", "-o", name]).stdout;
        assert_eq!(String::from_utf8(text).unwrap().lines().count(), 1, "{command}");
    }
}

#[test]
fn a_file_s_words_are_not_taken_for_settings() {
    let scratch = Scratch::new();
    scratch.write("a.obj", format!("o `ReadOptions::iso`\n{OBJ}"));
    assert_eq!(scratch.json(&["inspect", "a.obj"])["parts"][0]["name"], "`ReadOptions::iso`");
}

//! Units, space and up, from a scan to its model and on to an export.

use serde_json::Value;

use super::files::*;
use super::*;
use crate::support::data;

fn frame(report: &Value) -> [Option<&str>; 3] {
    ["units", "space", "up"].map(|key| report.get(key).expect(key).as_str())
}

#[test]
fn one_image_in_two_spaces_is_one_glb() {
    let scratch = Scratch::new();
    let mut in_metres = Vec::new();
    for (name, space, model) in [("frame.nii.gz", "RAS", "a.tsb"), ("frame.nrrd", "LPS", "a.json")]
    {
        let (scan, known) =
            (data(&format!("misread/{name}")), [Some("mm"), Some(space), Some("z")]);
        assert_eq!(frame(&scratch.json(&["inspect", &scan])), known);
        assert_eq!(frame(&scratch.json(&["fit", &scan, "-o", model, "--tolerance", "1%"])), known);
        scratch.json(&["convert", model, "--plain", "-o", "plain.json"]);
        let stored = scratch.json(&["inspect", "plain.json"]);
        assert_eq!(frame(&stored), known);
        for mesh in ["a.obj", "a.ply", "a.stl"] {
            scratch.json(&["mesh", model, "-o", mesh, "--segments", "4"]);
            assert!(
                String::from_utf8_lossy(&scratch.read(mesh)[..80])
                    .contains(&format!(" SPACE={space} "))
            );
            let exported = scratch.json(&["inspect", mesh]);
            assert_eq!(frame(&exported), known);
            assert_bounds(&exported, bounds(&stored), 0.05);
        }
        scratch.json(&["mesh", model, "-o", "a.glb"]);
        in_metres.push(scratch.json(&["inspect", "a.glb"]));
    }
    // The ball's middle is at (105.5, 205.5, 305.5) in LPS. The patient faces +Z.
    for found in &in_metres {
        assert_eq!(frame(found), [Some("m"), None, Some("y")]);
        assert_bounds(found, [[0.1015, 0.3015, -0.2095], [0.1095, 0.3095, -0.2015]], 5e-4);
    }
}

#[test]
fn flags_state_a_frame_and_move_nothing() {
    let scratch = Scratch::new();
    let plain = scratch.json(&["inspect", "example:cylinder"]);
    assert_eq!(frame(&plain), [None; 3]);
    scratch.json(&[
        "convert",
        "example:cylinder",
        "-o",
        "a.tsb",
        "--units",
        "inches",
        "--up",
        "-x",
    ]);
    let stated = scratch.json(&["inspect", "a.tsb"]);
    assert_eq!(
        (frame(&stated), &stated["bounds"]),
        ([Some("in"), None, Some("-x")], &plain["bounds"])
    );
    scratch.json(&["mesh", "a.tsb", "-o", "a.glb", "--units", "cm", "--up", "z"]);
    let [[x0, y0, z0], [x1, y1, z1]] = bounds(&plain).map(|corner| corner.map(|x| x / 100.0));
    assert_bounds(&scratch.json(&["inspect", "a.glb"]), [[x0, z0, -y1], [x1, z1, -y0]], 1e-5);

    let microns = data("misread/microns.nii");
    assert_eq!(scratch.json(&["inspect", &microns])["units"], "um");
    let overruled = scratch.run(&["inspect", &microns, "--units", "mm"]);
    assert!(String::from_utf8_lossy(&overruled.stderr).contains("the file says \"um"));
    assert_eq!(scratch.run(&["inspect", &microns, "--units", "ells"]).status.code(), Some(2));
}

#[test]
fn a_fitted_terrain_is_drawn_with_z_up() {
    let scratch = Scratch::new();
    scratch.write("a.asc", esri([40, 40], |x, y| Some(20.0 * ((x * y) as f64 / 200.0).sin())));
    scratch.json(&["fit", "a.asc", "-o", "a.tsb", "--patches", "400"]);
    let picture = |flags: &[&str]| {
        scratch.json(&[&["render", "a.tsb", "-o", "a.png", "--size", "64x64"], flags].concat());
        scratch.read("a.png")
    };
    assert_eq!(picture(&[]), picture(&["--up", "z"]));
    assert_ne!(picture(&[]), picture(&["--up", "y"]));
}

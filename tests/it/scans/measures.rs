//! Cutting a scan down, and what `inspect` measures of parts, sections, crossings and distances.

use std::f64::consts::PI;

use serde_json::{Value, json};
use trigsurf::design::Design;
use trigsurf::surface::Part;

use super::files::{esri, nrrd, voxels, xyz};
use super::*;

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// An object of an OBJ file: a box that faces outward if its corners are in rising order.
fn block(name: &str, from: [f64; 3], to: [f64; 3]) -> String {
    let corner =
        |k: usize| [0, 1, 2].map(|axis| [from, to][k >> axis & 1][axis].to_string()).join(" ");
    let faces =
        [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
    let face = |face: [i32; 4]| format!("f {}\n", face.map(|k| (k - 8).to_string()).join(" "));
    let vertices = (0..8).map(|k| format!("v {}\n", corner(k)));
    format!("o {name}\n") + &String::from_iter(vertices.chain(faces.map(face)))
}

/// Balls of radius 5 about (10, 12, 12) and of radius 4 about (21, 12, 12), each with a label.
fn two_balls(scratch: &Scratch) {
    let label = |at: DVec3| match [10.0, 21.0].map(|x| at.distance(DVec3::new(x, 12.0, 12.0))) {
        [..5.0, _] => 1,
        [_, ..4.0] => 2,
        _ => 0,
    };
    scratch.write("balls.nrrd", nrrd(28, "", &voxels(28, label)));
}

#[test]
fn a_section_of_a_model_has_the_true_length_and_area() {
    let scratch = Scratch::new();
    for (plane, radius) in [("z=0.6", 0.8), ("x=0", 1.0), ("1,1,0,0.6", 0.82_f64.sqrt())] {
        let cut = &scratch.json(&["inspect", "example:sphere", "--section", plane])["section"];
        assert_near(number(&cut["area"]), PI * radius * radius, 1e-4);
        assert_near(number(&cut["length"]), 2.0 * PI * radius, 1e-4);
        let outlines: Vec<Vec<[f64; 3]>> = serde_json::from_value(cut["outlines"].clone()).unwrap();
        assert!(outlines.len() == 1 && outlines[0].first() == outlines[0].last(), "{plane}");
    }
    let beside = scratch.json(&["inspect", "example:sphere", "--section", "z=9"]);
    assert_eq!(beside["section"], json!({ "area": 0.0, "length": 0.0, "outlines": [] }));
}

#[test]
fn a_cavity_is_a_hole_and_parts_that_overlap_are_not() {
    let scratch = Scratch::new();
    let hollow = block("shell", [0.0; 3], [4.0; 3]) + &block("shell", [3.0; 3], [1.0; 3]);
    scratch.write("a.obj", hollow + &block("peg", [3.25, 0.25, 1.5], [3.75, 0.75, 5.0]));
    let found = scratch.json(&["inspect", "a.obj", "--section", "z=2"]);
    assert_near(number(&found["section"]["area"]), 12.25, 1e-12);
    assert_near(number(&found["section"]["length"]), 26.0, 1e-12);
    assert_near(number(&found["parts"][0]["volume"]), 56.0, 1e-12);
    assert_near(number(&found["parts"][1]["area"]), 7.5, 1e-12);
    assert_eq!(
        found["crossing_parts"],
        json!([{ "parts": ["shell", "peg"], "count": found["crossings"] }])
    );
    let alone = scratch.json(&["inspect", "a.obj", "--hide", "peg"]);
    assert_eq!([&alone["crossings"], &alone["triangles"]], [0, 24]);
    scratch.fails(&["inspect", "a.obj", "--hide", "peg", "--hide", "shell"], &["every part"]);
}

#[test]
fn the_parts_of_a_model_are_measured_hidden_and_found_to_cross() {
    let scratch = Scratch::new();
    let mut design = Design::from(trigsurf::io::model::example("sphere").unwrap().build().unwrap());
    let (points, patches) = (design.points.clone(), design.patches.clone());
    design.points.extend(points.iter().map(|&point| 0.5 * point + DVec3::X));
    for patch in &patches {
        let indices = Vec::from_iter(patch.indices().iter().map(|&k| k + points.len() as u32));
        design.patches.push(trigsurf::surface::Patch::new(patch.shape(), &indices).unwrap());
    }
    let count = patches.len();
    design.parts = vec![Part::new("large", 0..count), Part::new("small", count..2 * count)];
    trigsurf::io::model::write(scratch.path("a.json"), &design).unwrap();

    let both = scratch.json(&["inspect", "a.json"]);
    assert_near(number(&both["parts"][0]["area"]), 4.0 * PI, 1e-9);
    assert_near(number(&both["parts"][1]["volume"]), ball_volume(0.5), 1e-9);
    assert!(number(&both["crossings"]) > 0.0);
    assert_eq!(both["crossing_parts"][0]["parts"], json!(["large", "small"]));
    let small = scratch.json(&["inspect", "a.json", "--hide", "large"]);
    assert_eq!([&small["crossings"], &small["patches"]], [0, count]);
    scratch.json(&["mesh", "a.json", "--hide", "large", "-o", "small.stl"]);
    assert_bounds(
        &scratch.json(&["inspect", "small.stl"]),
        [[0.5, -0.5, -0.5], [1.5, 0.5, 0.5]],
        1e-3,
    );
    scratch
        .fails(&["mesh", "a.json", "--hide", "tiny", "-o", "a.stl"], &["a.json", "large, small"]);
}

#[test]
fn distances_are_signed_to_a_scan_a_model_or_from_a_cloud() {
    let scratch = Scratch::new();
    scratch.write("box.obj", block("box", [-2.0; 3], [2.0; 3]));
    for (input, other, [inward, outward]) in [
        ("example:sphere", "box.obj", ["surface_to_scan", "scan_to_surface"]),
        ("box.obj", "example:sphere", ["scan_to_surface", "surface_to_scan"]),
    ] {
        let found = scratch.json(&["inspect", input, "--scan", other]);
        assert_near(number(&found[inward]["max"]), -1.0, 1e-3);
        assert_near(number(&found[inward]["min"]), 3_f64.powf(-0.5) - 2.0, 5e-3);
        assert_near(number(&found[outward]["max"]), 12_f64.sqrt() - 1.0, 1e-3);
    }
    let mut random = Random(3);
    scratch.write("a.xyz", xyz(&Vec::from_iter((0..100).map(|_| 0.9 * random.direction()))));
    let found = scratch.json(&["inspect", "example:sphere", "--scan", "a.xyz"]);
    assert_near(number(&found["scan_to_surface"]["mean"]), -0.1, 2e-3);
    let render =
        ["render", "example:sphere", "--shading", "distance", "--size", "64x64", "-o", "a.png"];
    let range = scratch.json(&[&render[..], &["--scan", "example:sphere"]].concat());
    assert!(number(&range["range"][1]) < 1e-3, "{range}");
}

#[test]
fn a_cropped_solid_is_capped_round_its_cavity_and_a_sheet_is_not() {
    let crop = |name, text: &str, [from, to]: [[f64; 3]; 2]| {
        let mut options = ReadOptions::default();
        options.crop = Some([from.into(), to.into()]);
        read_with(name, text, &options).and_then(|scan| scan.surface()).map(|surface| surface.mesh)
    };
    let hollow = block("a", [0.0; 3], [4.0; 3]) + &block("a", [3.0; 3], [1.0; 3]);
    // The second box has a face on one of the solid's, and the third meets its cavity's.
    for (corners, left) in [
        ([[-1.0; 3], [2.0; 3]], 7.0),
        ([[9.0, 9.0, 2.0], [0.0, -1.0, -1.0]], 28.0),
        ([[-1.0, -1.0, 1.0], [9.0, 9.0, 3.0]], 24.0),
    ] {
        let mesh = crop("a.obj", &hollow, corners).unwrap();
        assert_eq!(topology(&mesh).borders, 0);
        assert_near(volume(&mesh), left, 1e-12);
    }
    let tent =
        "v 0 0 2\nv 2 0 0\nv 0 2 0\nv -2 0 0\nv 0 -2 0\nf 1 2 3\nf 1 3 4\nf 1 4 5\nf 1 5 2\n";
    assert_eq!(topology(&crop("a.obj", tent, [[-9.0, -9.0, 1.0], [9.0; 3]]).unwrap()).borders, 1);
    let grid = esri([5, 5], |x, y| Some((x + y) as f64));
    assert!(
        largest(&crop("a.asc", &grid, [[-1e9; 3], [1e9, 1e9, 3.5]]).unwrap(), |at| at.z) == 3.0
    );
    assert_refused(crop("a.obj", &hollow, [[5.0; 3], [6.0; 3]]), &["nothing lies", "(4, 4, 4)"]);
    assert_refused(crop("a.obj", &hollow, [[5.0; 3], [6.0, 5.0, 6.0]]), &["must differ"]);
}

#[test]
fn a_fit_of_a_cropped_volume_has_a_flat_cap_with_a_crease() {
    let scratch = Scratch::new();
    two_balls(&scratch);
    let crop = ["--separate", "--crop", "0,0,0,16,30,14"];
    let scan =
        scratch.json(&[&["inspect", "balls.nrrd", "--section", "z=13.9"], &crop[..]].concat());
    scratch.json(&[&["fit", "balls.nrrd", "-o", "a.tsb"], &crop[..]].concat());
    let model = scratch.json(&["inspect", "a.tsb", "--section", "z=13.9"]);
    assert_eq!(model["parts"].as_array().unwrap().len(), 1);
    assert_near(bounds(&model)[1][2], 14.0, 0.003);
    assert_near(number(&model["section"]["area"]), number(&scan["section"]["area"]), 0.02);
    assert!(number(&model["seams"]["angle"]["max"]) > 60.0, "{}", model["seams"]);
}

#[test]
fn the_piece_nearest_a_point_is_kept() {
    let scratch = Scratch::new();
    two_balls(&scratch);
    for choice in [&["--iso", "0.5"][..], &["--separate"]] {
        let found =
            scratch.json(&[&["inspect", "balls.nrrd", "--piece-at", "30,12,12"], choice].concat());
        assert_eq!(found["pieces"], 1);
        assert_bounds(&found, [[17.0, 8.0, 8.0], [25.0, 16.0, 16.0]], 0.5);
    }
}

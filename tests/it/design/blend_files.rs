//! Blended cages in files: kept whole where a format can, and as the nearest plain patches where not.

use serde_json::Value;
use trigsurf::design::{Design, Offset};
use trigsurf::io::model;
use trigsurf::{DVec3, surface::Shape};

use crate::cages::{cube, design_of, one_of_each};
use crate::support::{Scratch, data};

fn version(scratch: &Scratch, name: &str) -> u64 {
    let bytes = scratch.read(name);
    match serde_json::from_slice::<Value>(&bytes) {
        Ok(file) => file["version"].as_u64().unwrap(),
        Err(_) => u32::from_le_bytes(bytes[8..12].try_into().unwrap()).into(),
    }
}

#[test]
fn only_a_blended_cage_needs_version_2() {
    let scratch = Scratch::new();
    for (blend, name) in [true, false].into_iter().flat_map(|b| [(b, "a.json"), (b, "a.tsb")]) {
        let mut design = design_of(cube());
        design.cages[0].blend = blend;
        model::write(scratch.path(name), &design).unwrap();
        assert_eq!(model::read(scratch.path(name)).unwrap(), design);
        assert_eq!(version(&scratch, name), 1 + u64::from(blend));
    }
}

#[test]
fn the_frozen_files_of_version_2_still_give_the_same_surface() {
    let design = model::read(data("design/version2.json")).unwrap();
    assert_eq!(model::read(data("design/version2.tsb")).unwrap(), design);
    assert_eq!(model::read(data("design/version2-stand-ins.json")).unwrap().cages, design.cages);
    let (model, points) = (design.build().unwrap(), data("design/version2-points.json"));
    let points: Vec<[f64; 3]> = serde_json::from_slice(&std::fs::read(points).unwrap()).unwrap();
    assert_eq!(points.len(), model.patches().len());
    for (patch, point) in points.into_iter().enumerate() {
        assert!(model.evaluate(patch, 0.3, 0.6).position.distance(point.into()) < 1e-12, "{patch}");
    }
}

#[test]
fn the_flags_choose_and_blending_drops_offsets() {
    let scratch = Scratch::new();
    let mut design = design_of(cube());
    design.cages[0].blend = false;
    design.cages[0].offsets.push(Offset { quad: 1, place: 5, by: DVec3::X / 8.0 });
    model::write(scratch.path("old.tsb"), &design).unwrap();
    let kinked = |args: &[&str]| {
        scratch.json(&[&["inspect"], args].concat())["seams"]["classes"]["C0"].clone()
    };
    assert_eq!([kinked(&["old.tsb"]), kinked(&["old.tsb", "--blend"])], [12, 0]);

    let output = scratch.run(&["convert", "old.tsb", "--blend", "-o", "new.tsb"]);
    assert!(String::from_utf8_lossy(&output.stderr).contains("drops its offsets"));
    assert_eq!([kinked(&["new.tsb"]), kinked(&["new.tsb", "--no-blend"])], [0, 12]);
    assert_eq!(kinked(&["new.tsb", "--m", "0.7"]), 0);
}

#[test]
fn plain_patches_are_closed_nearly_smooth_and_as_near_as_the_note_says() {
    let scratch = Scratch::new();
    for (name, mut cage) in one_of_each().into_iter().filter(|(_, cage)| cage.creases.is_empty()) {
        cage.shape = Shape::Bezier;
        // A point has no tangent plane, and forty slices are too thin for one bicubic each.
        let limit = if cage.corners.is_empty() && name != "valence 40" { 4.0 } else { 12.0 };
        let design: Design = design_of(cage);
        model::write(scratch.path("cage.tsb"), &design).unwrap();
        let (whole, blended) = (scratch.json(&["inspect", "cage.tsb"]), design.build().unwrap());
        for args in [&["--plain", "-o", "out.json"][..], &["-o", "out.bpt"], &["-o", "out.newell"]]
        {
            let report = scratch.json(&[&["convert", "cage.tsb"], args].concat());
            let found = scratch.json(&["inspect", args[args.len() - 1]]);
            assert!(
                found["topology"].is_object() && found["topology"] == whole["topology"],
                "{name}"
            );
            let angle = found["seams"]["angle"]["max"].as_f64().unwrap();
            assert!(angle < limit, "{name}: {angle}°");

            let distance = report["plain_distance"].as_f64().unwrap();
            assert!(distance < 0.015 * blended.control_bounds().diagonal(), "{name}: {distance}");
            let plain = model::read(scratch.path(args[args.len() - 1])).unwrap().build().unwrap();
            let off = |patch| {
                let gap = plain.evaluate(patch, 0.5, 0.5).position
                    - blended.evaluate(patch, 0.5, 0.5).position;
                gap.dot(blended.normal(patch, 0.5, 0.5)).abs()
            };
            assert!((0..plain.patches().len()).all(|patch| off(patch) <= 1.2 * distance), "{name}");
        }
    }
}

#[test]
fn plain_patches_that_another_program_has_changed_win_over_their_cages() {
    let scratch = Scratch::new();
    let text = std::fs::read(data("design/version2-stand-ins.json")).unwrap();
    let mut file: Value = serde_json::from_slice(&text).unwrap();
    assert_eq!(file["version"], 1);
    let same = model::read(scratch.write("same.json", file.to_string())).unwrap();
    assert!(same.patches.is_empty() && same.cages[0].blend);

    file["points"][3][0] = 7.5.into();
    let changed = model::read(scratch.write("changed.json", file.to_string())).unwrap();
    assert!(changed.cages.is_empty() && changed.points[3].x == 7.5);
    let warning = String::from_utf8(scratch.run(&["inspect", "changed.json"]).stderr).unwrap();
    assert!(warning.contains("ignored the field \"blended\""), "{warning}");
}

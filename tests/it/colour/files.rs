//! Parts and paint in model files.

use std::io::Write;

use serde_json::{Value, json};
use trigsurf::io::model;
use trigsurf::surface::{Model, Part};

use super::{samples, three_balls};
use crate::support::{Scratch, data};

fn colours(model: &Model) -> Vec<Option<[u8; 3]>> {
    samples(model, 0..model.patches().len()).map(|(_, colour)| colour).collect()
}

#[test]
fn every_form_that_can_keeps_parts_and_paint_exactly() {
    let scratch = Scratch::new();
    let mut design = three_balls(&scratch, &[]);
    design.parts[0].name = "a \"left\" one # \\\nœ".into();
    model::write(scratch.path("balls.tsb"), &design).unwrap();
    let whole = design.build().unwrap();
    assert_eq!(model::read(scratch.path("balls.tsb")).unwrap(), design);
    for output in [&["a.json"][..], &["a.json", "--plain"], &["a.tsb", "--plain"], &["cage.obj"]] {
        scratch.json(&[&["convert", "balls.tsb", "-o"], output].concat());
        scratch.json(&["convert", output[0], "-o", "back.tsb"]);
        let back = model::read(scratch.path("back.tsb")).unwrap().build().unwrap();
        assert!(back.parts() == whole.parts() && colours(&back) == colours(&whole), "{output:?}");
    }
    let warning = scratch.run(&["convert", "balls.tsb", "--basis", "bezier", "-o", "a.bpt"]).stderr;
    assert!(String::from_utf8_lossy(&warning).contains("cannot hold parts or colours"));

    design.remove_paint();
    assert_eq!(design.build().unwrap().colour(design.parts[1].patches.start, 0.5, 0.5), None);
}

#[test]
fn a_plain_list_stays_of_version_1_and_outlives_the_loss_of_patches() {
    let scratch = Scratch::new();
    three_balls(&scratch, &[]);
    scratch.json(&["fit", "left.obj", "shaded.obj", "--patches", "60", "-o", "a.json"]);
    let mut file: Value = serde_json::from_slice(&scratch.read("a.json")).unwrap();
    assert!(
        file["version"] == 1 && file["parts"][1]["name"] == "shaded" && file["paint"].is_string()
    );
    assert_eq!(model::read(scratch.path("a.json")).unwrap().cages.len(), 2);

    file["patches"].as_array_mut().unwrap().truncate(5);
    scratch.write("cut.json", file.to_string());
    let warnings = String::from_utf8(scratch.run(&["inspect", "cut.json"]).stderr).unwrap();
    assert!(
        warnings.contains("field \"parts\"") && warnings.contains("field \"paint\""),
        "{warnings}"
    );
    assert_eq!(scratch.json(&["inspect", "cut.json"])["patches"], 5);
}

#[test]
fn parts_must_be_in_order_and_in_range() {
    let mut design = model::example("cross").unwrap();
    let cases = [
        ([0..4, 3..9], "part 1: it starts at patch 3"),
        ([0..4, 4..31], "part 1: it reaches patch 30, but there are 30"),
        ([2..2, 4..9], "part 0: it has no patches"),
    ];
    for (ranges, words) in cases {
        design.parts = ranges.map(|patches| Part::new("a", patches)).into();
        let message = design.build().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

/// The text of a paint whose stream is `bytes`.
fn packed(bytes: &[u8]) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut zlib = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    zlib.write_all(bytes).unwrap();
    let stream = zlib.finish().unwrap();
    let bit = |k: usize| stream.get(k / 8).map_or(0, |byte| usize::from(byte >> (7 - k % 8) & 1));
    let digit = |k: usize| char::from(DIGITS[(k..k + 6).fold(0, |value, k| 2 * value + bit(k))]);
    (0..8 * stream.len()).step_by(6).map(digit).collect()
}

fn with_field(scratch: &Scratch, key: &str, value: Value) -> trigsurf::Result<Model> {
    model::write(scratch.path("a.json"), &model::example("patch").unwrap()).unwrap();
    let mut file: Value = serde_json::from_slice(&scratch.read("a.json")).unwrap();
    file[key] = value;
    model::read(scratch.write("a.json", file.to_string()))?.build()
}

#[test]
fn paint_is_laid_out_as_the_manual_says() {
    // One tile of two segments: four corners, two sides along u, two along v, and the middle.
    let green = [10, 20, 0, 236, 0, 0, 0, 0, 100];
    let (red, blue) = ([0; 9], [90, 0, 0, 0, 0, 7, 0, 0, 0]);
    let stream = [&[1, 0, 0, 0, 2][..], &green, &red, &blue].concat();
    let model = with_field(&Scratch::new(), "paint", packed(&stream).into()).unwrap();
    let expected = [
        ([0.0, 0.0], [10, 10, 100]),
        ([1.0, 0.0], [30, 30, 120]),
        ([0.5, 1.0], [20, 20, 117]),
        ([0.5, 0.5], [120, 120, 212]),
        ([0.25, 0.0], [15, 15, 105]),
    ];
    for ([u, v], colour) in expected {
        assert_eq!(model.colour(0, u, v), Some(colour), "at {u}, {v}");
    }
}

#[test]
fn damaged_paint_and_parts_are_refused() {
    let scratch = Scratch::new();
    let whole = packed(&[&[1, 0, 0, 0, 1][..], &[7; 12]].concat());
    assert!(with_field(&scratch, "paint", whole.as_str().into()).is_ok());
    let refused = |key, value: Value, words: &str| {
        let message = with_field(&scratch, key, value).unwrap_err().to_string();
        assert!(message.contains("a.json") && message.contains(words), "{message}");
    };
    (0..whole.len() - 1).for_each(|length| refused("paint", whole[..length].into(), "damaged"));
    refused("paint", "é!".into(), "damaged");
    refused("paint", packed(&[1, 0, 0, 0, 12]).into(), "damaged");
    refused("paint", packed(&[255; 4]).into(), "over the limit");
    refused("paint", packed(&[&[100, 0, 0, 0][..], &[11; 100]].concat()).into(), "over the limit");
    let part = json!([{ "name": "a", "colour": "red", "first": 0, "patches": 1 }]);
    refused("parts", part, "part 0: \"red\" is not a colour");
}

#[test]
fn the_frozen_files_with_parts_and_paint_still_give_the_same_colours() {
    let design = model::read(data("design/painted.json")).unwrap();
    assert_eq!(model::read(data("design/painted.tsb")).unwrap(), design);
    let (model, frozen) = (design.build().unwrap(), data("design/painted-colours.json"));
    let frozen: Vec<Option<[u8; 3]>> =
        serde_json::from_slice(&std::fs::read(frozen).unwrap()).unwrap();
    let found = (0..model.patches().len()).map(|patch| model.colour(patch, 0.25, 0.5));
    assert_eq!(Vec::from_iter(found), frozen);
    assert_eq!(super::names(&model), ["top", "rest"]);
}

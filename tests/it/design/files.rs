//! Writing and reading each format.

use proptest::prelude::*;
use trigsurf::DVec3;
use trigsurf::design::{Cage, Design};
use trigsurf::io::model::{self, example};
use trigsurf::surface::{Model, Patch, Shape};

use super::points;
use crate::support::{Scratch, data, seeded};

fn through(name: &str, design: &Design) -> (Design, usize) {
    let scratch = Scratch::new();
    model::write(scratch.path(name), design).unwrap();
    (model::read(scratch.path(name)).unwrap(), scratch.read(name).len())
}

fn nets(model: &Model) -> Vec<DVec3> {
    let indices = model.patches().iter().flat_map(Patch::indices);
    indices.map(|&index| model.points()[index as usize]).collect()
}

#[test]
fn the_frozen_files_still_give_the_same_surface() {
    let design = model::read(data("design/version1.json")).unwrap();
    assert_eq!(model::read(data("design/version1.tsb")).unwrap(), design);
    let frozen = model::read(data("design/version1-plain.json")).unwrap().build().unwrap();
    let built = design.build().unwrap();
    assert!(built.patches().iter().map(Patch::shape).eq(frozen.patches().iter().map(Patch::shape)));
    assert!(nets(&built).into_iter().zip(nets(&frozen)).all(|(a, b)| a.distance(b) < 1e-12));
}

#[test]
fn both_forms_keep_every_field() {
    let design = model::read(data("design/version1.json")).unwrap();
    for name in ["model.json", "model.tsb", "model"] {
        assert_eq!(through(name, &design).0, design, "{name}");
        assert_eq!(through(name, &example("flower").unwrap()).0, example("flower").unwrap());
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn both_forms_keep_every_bit(points in points(16), exponent in -20..20, rounded: bool) {
        let mut design = example("patch").unwrap();
        design.points = points.iter().map(|point| *point * 10f64.powi(exponent)).collect();
        if rounded {
            design.round(10f64.powi(exponent - 6));
        }
        for name in ["model.json", "model.tsb"] {
            prop_assert_eq!(&through(name, &design).0, &design);
        }
    }
}

#[test]
fn a_rounded_cage_takes_a_few_bytes_a_patch() {
    let height = |x: f64, y: f64| DVec3::new(x + y.sin(), y + x.cos(), (x * y).sin());
    let row = |i| (0..51).map(|j| height(f64::from(i), f64::from(j))).collect();
    let mut design = Design::default();
    let rows: Vec<_> = (0..51).map(row).collect();
    design.cages.push(Cage::grid(&rows, [false; 2], Shape::Cubic([0.2; 2])).unwrap());
    design.round(1e-4);
    assert!(design.cages[0].vertices[60].distance(rows[1][9]) < 1e-4);
    assert!(through("cage.tsb", &design).1 < 8 * 2500);
}

#[test]
fn rounding_takes_steps_above_one_too() {
    let mut design = example("patch").unwrap();
    design.points[0] = DVec3::new(1234.5, -51.0, 0.4);
    design.round(250.0);
    assert_eq!(design.points[0], DVec3::new(1200.0, -100.0, 0.0));
}

#[test]
fn plain_holds_only_the_documented_fields() {
    let scratch = Scratch::new();
    scratch.json(&["convert", "example:vase", "--plain", "-o", "vase.json"]);
    let file: serde_json::Value = serde_json::from_slice(&scratch.read("vase.json")).unwrap();
    let keys: Vec<_> = file.as_object().unwrap().keys().collect();
    assert_eq!(keys, ["format", "version", "name", "points", "patches"]);
    assert_eq!(file["patches"][0]["shape"], serde_json::json!([0.2, 0]));
    scratch.fails(&["convert", "example:star", "--plain", "-o", "star.json"], &["no patches"]);
}

#[test]
fn bezier_files_keep_every_net_under_any_name() {
    let scratch = Scratch::new();
    let nets = |name: &str| nets(&model::read(scratch.path(name)).unwrap().build().unwrap());
    for name in ["vase.json", "vase.bpt", "vase.newell"] {
        scratch.json(&["convert", "example:vase", "--basis", "bezier", "-o", name]);
        scratch.write("renamed.txt", scratch.read(name));
        assert_eq!(nets(name), nets("vase.json"));
        assert_eq!(scratch.json(&["inspect", "renamed.txt"])["topology"]["closed"], true);
    }
    scratch.fails(&["convert", "example:vase", "-o", "vase.bpt"], &["cubic", "--basis bezier"]);
    assert_eq!(nets("vase.bpt"), nets("vase.json"));
}

#[test]
fn a_bpt_patch_of_low_degree_is_raised_and_has_u_fastest() {
    let scratch = Scratch::new();
    let path =
        scratch.write("arch.bpt", "1\r\n1 2\r\n0 0 0\n1 0 2\n2 0 0\n\n0 4 0\n1 4 2\n2 4 0\n");
    let model = model::read(path).unwrap().build().unwrap();
    let expected = DVec3::new(0.5, 3.0, 0.75);
    assert!(model.evaluate(0, 0.25, 0.75).position.distance(expected) < 1e-15);
}

#[test]
fn json_from_windows_reads_and_unknown_fields_are_named() {
    let scratch = Scratch::new();
    model::write(scratch.path("patch.json"), &example("patch").unwrap()).unwrap();
    let text = String::from_utf8(scratch.read("patch.json")).unwrap();
    let text = text.replace('\n', "\r\n").replacen('{', "\u{feff}{\"joints\": [],", 1);
    let text = text.replace("14,15]", "14.0,15.0]").replace("cubic", "Cubic");
    let path =
        scratch.write("wide.json", Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)));
    assert_eq!(model::read(path).unwrap(), example("patch").unwrap());
    let warning = String::from_utf8(scratch.run(&["inspect", "wide.json"]).stderr).unwrap();
    assert_eq!(warning, "warning: wide.json: ignored the field \"joints\"\n");
}

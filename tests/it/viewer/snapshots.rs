//! Each shading mode and layer against a picture kept in `tests/data/snapshots`.
//!
//! `UPDATE_SNAPSHOTS=1 scripts/test snapshots` draws the kept pictures again.

use std::path::Path;

use image::RgbaImage;

use crate::support::{Scratch, data};

/// A surface with a G¹ seam, at which stripes kink and curvature jumps.
const PAIR: &str = "example:pair-g1 --azimuth 10 --elevation 40";

/// Adapters round differently, and snap vertices to different grids. That moves no channel this far,
/// out of 255, in more than `MOST_CHANGED` of the pixels, nor further than `MOST_MEAN` on average.
const NOTICEABLE: u8 = 32;
const MOST_CHANGED: f64 = 0.002;
const MOST_MEAN: f64 = 1.0;

fn render(arguments: &str) -> RgbaImage {
    let scratch = Scratch::new();
    for name in ["vase.ply", "box.obj"] {
        std::fs::copy(data(&format!("snapshots/{name}")), scratch.path(name)).unwrap();
    }
    let command = format!("render -o out.png --size 240x160 --budget 16 {arguments}");
    scratch.json(&command.split(' ').collect::<Vec<_>>());
    image::load_from_memory(&scratch.read("out.png")).unwrap().into_rgba8()
}

fn kept(name: &str) -> String {
    data(&format!("snapshots/{name}.png"))
}

/// How far `picture` is from the kept one, as a multiple of what is allowed.
fn unlikeness(picture: &RgbaImage, name: &str) -> f64 {
    let expected = image::open(kept(name)).unwrap().into_rgba8();
    assert_eq!(picture.dimensions(), expected.dimensions(), "{name}");
    let pairs = picture.pixels().zip(expected.pixels());
    let changes: Vec<u8> =
        pairs.map(|(a, b)| (0..4).map(|k| a[k].abs_diff(b[k])).fold(0, u8::max)).collect();
    let noticeable = changes.iter().filter(|&&change| change > NOTICEABLE).count() as f64;
    let sum: f64 = changes.iter().copied().map(f64::from).sum();
    (noticeable / MOST_CHANGED).max(sum / MOST_MEAN) / changes.len() as f64
}

#[track_caller]
fn assert_snapshot(name: &str, arguments: &str) {
    let picture = render(arguments);
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        picture.save(kept(name)).unwrap();
    }
    let unlikeness = unlikeness(&picture, name);
    if unlikeness > 1.0 {
        let drawn = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png"));
        picture.save(&drawn).unwrap();
        panic!(
            "{} differs from {} by {unlikeness:.1} times what is allowed; UPDATE_SNAPSHOTS=1 accepts it",
            drawn.display(),
            kept(name),
        );
    }
}

#[test]
fn each_shading_mode_looks_as_it_did() {
    for mode in ["smooth", "curvature", "gaussian", "patches", "normals"] {
        assert_snapshot(mode, &format!("{PAIR} --shading {mode}"));
    }
    // Stripes magnify any change of the mesh, so theirs is fixed.
    assert_snapshot("zebra", &format!("{PAIR} --shading zebra --segments 32"));
    assert_snapshot("distance", "example:vase --shading distance --scan vase.ply");
}

#[test]
fn each_layer_looks_as_it_did() {
    assert_snapshot("net", &format!("{PAIR} --net"));
    assert_snapshot("wireframe", &format!("{PAIR} --wireframe --segments 4"));
    assert_snapshot("seams", "example:mixed --seams");
    assert_snapshot("back-faces", "example:cylinder --back-faces");
    assert_snapshot("overlay", "example:vase --scan vase.ply");
    assert_snapshot("scan", "vase.ply --up z --elevation 10");
    assert_snapshot("scan-wireframe", "vase.ply --up z --elevation 10 --wireframe");
}

#[test]
fn colours_and_a_section_look_as_they_did() {
    assert_snapshot("colours", "example:face --zoom 1.5");
    assert_snapshot("section", "example:torus --section x=0.4 --azimuth 60 --segments 16");
}

#[test]
fn a_blended_cage_looks_as_it_did() {
    for mode in ["zebra", "curvature"] {
        let arguments = format!("box.obj --cage --shading {mode} --segments 32");
        assert_snapshot(&format!("blend-{mode}"), &arguments);
    }
}

#[test]
fn stripes_that_break_or_shift_do_not_pass() {
    let wrong = [
        ("blend-zebra", "box.obj --cage --no-blend --segments 32"),
        ("zebra", "example:pair-g1 --azimuth 10 --elevation 40 --segments 8"),
        ("zebra", "example:pair-g1 --azimuth 10 --elevation 41 --segments 32"),
    ];
    for (name, arguments) in wrong {
        let unlikeness = unlikeness(&render(&format!("{arguments} --shading zebra")), name);
        assert!(unlikeness > 3.0, "{arguments}: {unlikeness}");
    }
}

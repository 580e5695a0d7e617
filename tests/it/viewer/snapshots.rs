//! Each shading mode and layer against a picture kept in `tests/data/snapshots`.
//!
//! `UPDATE_SNAPSHOTS=1 scripts/test snapshots` draws the kept pictures again.

use std::path::Path;

use image::RgbaImage;

use crate::support::{Scratch, data};

/// A surface with a G¹ seam, at which stripes kink and curvature jumps.
const PAIR: &str = "example:pair-g1 --azimuth 10 --elevation 40";

/// Adapters round differently, and may give a sample on an edge to either side. Neither moves a
/// channel this far, out of 255, in more than `MOST_CHANGED` of the pixels.
const NOTICEABLE: u8 = 12;
const MOST_CHANGED: f64 = 0.002;

fn render(arguments: &str) -> RgbaImage {
    let scratch = Scratch::new();
    std::fs::copy(data("snapshots/vase.ply"), scratch.path("vase.ply")).unwrap();
    let command = format!("render -o out.png --size 240x160 --budget 16 {arguments}");
    scratch.json(&command.split(' ').collect::<Vec<_>>());
    image::load_from_memory(&scratch.read("out.png")).unwrap().into_rgba8()
}

fn kept(name: &str) -> String {
    data(&format!("snapshots/{name}.png"))
}

/// The share of the pixels that differ noticeably from those of the kept picture.
fn changed(picture: &RgbaImage, name: &str) -> f64 {
    let expected = image::open(kept(name)).unwrap().into_rgba8();
    assert_eq!(picture.dimensions(), expected.dimensions(), "{name}");
    let pairs = picture.pixels().zip(expected.pixels());
    let changed = pairs.filter(|(a, b)| (0..4).any(|k| a[k].abs_diff(b[k]) > NOTICEABLE));
    changed.count() as f64 / picture.pixels().len() as f64
}

#[track_caller]
fn assert_snapshot(name: &str, arguments: &str) {
    let picture = render(arguments);
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        picture.save(kept(name)).unwrap();
    }
    let share = changed(&picture, name);
    if share > MOST_CHANGED {
        let drawn = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png"));
        picture.save(&drawn).unwrap();
        panic!(
            "{} differs from {} in {:.2}% of its pixels; UPDATE_SNAPSHOTS=1 accepts it",
            drawn.display(),
            kept(name),
            100.0 * share
        );
    }
}

#[test]
fn each_shading_mode_looks_as_it_did() {
    for mode in ["smooth", "zebra", "curvature", "gaussian", "patches", "normals"] {
        assert_snapshot(mode, &format!("{PAIR} --shading {mode}"));
    }
    assert_snapshot("distance", "example:vase --shading distance --scan vase.ply");
}

#[test]
fn each_layer_looks_as_it_did() {
    assert_snapshot("net", &format!("{PAIR} --net"));
    assert_snapshot("wireframe", &format!("{PAIR} --wireframe --segments 4"));
    assert_snapshot("seams", "example:mixed --seams");
    assert_snapshot("back-faces", "example:cylinder --back-faces");
    assert_snapshot("overlay", "example:vase --scan vase.ply");
    assert_snapshot("scan", "vase.ply --up z");
    assert_snapshot("scan-wireframe", "vase.ply --up z --wireframe");
}

#[test]
fn stripes_that_break_or_shift_do_not_pass() {
    // Stripes from the normals of a coarse mesh, and those of a camera one degree higher.
    for arguments in
        [&format!("{PAIR} --segments 8"), "example:pair-g1 --azimuth 10 --elevation 41"]
    {
        let share = changed(&render(&format!("{arguments} --shading zebra")), "zebra");
        assert!(share > 5.0 * MOST_CHANGED, "{arguments}: {share}");
    }
}

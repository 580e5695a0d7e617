//! Small files as other tools write them, each with its right reading.

use serde_json::{Value, json};

use super::*;
use crate::support::data;

const SITE: [[f64; 3]; 2] = [[500_000.25, 4_100_000.5, 50.125], [500_021.25, 4_100_014.5, 50.825]];

fn file(name: &str) -> String {
    data(&format!("misread/{name}"))
}

#[track_caller]
fn inspect(name: &str, flags: &[&str]) -> Value {
    Scratch::new().json(&[&["inspect", &file(name)], flags].concat())
}

#[track_caller]
fn notes(name: &str) -> String {
    read(file(name), &ReadOptions::default()).unwrap().notes().join("\n")
}

#[test]
fn a_site_is_neither_mirrored_nor_numbered_nor_noisy() {
    for name in ["survey_ne_elev.csv", "survey_ids_with_gap.csv", "withheld.las", "ground.laz"] {
        let found = inspect(name, &[]);
        assert_eq!((&found["vertices"], &found["up"]), (&json!(64), &json!("z")), "{name}");
        assert_bounds(&found, SITE, 1e-6);
    }
    let whole = SITE.map(|[x, y, z]| [x.floor(), y.floor(), z]);
    assert_bounds(&inspect("id_x_coord.csv", &[]), whole, 1e-6);
    assert!(notes("withheld.las").contains("withheld"));
}

#[test]
fn a_ball_is_found_among_other_columns() {
    let others = "row_col_xyz.xyz";
    let cases = [
        ("paraview_points.csv", &[][..]),
        ("pandas_default_header.csv", &[]),
        (others, &["--columns", "3,4,5"]),
    ];
    for (name, flags) in cases {
        let found = inspect(name, flags);
        assert_eq!(found["vertices"], 200, "{name}");
        assert_bounds(&found, [[90.0, 190.0, 290.0], [110.0, 210.0, 310.0]], 0.2);
    }
    assert_eq!(inspect("paraview_points.csv", &[])["normals"], true);
    Scratch::new().fails(&["inspect", &file(others)], &["3, 4, 5", "--columns"]);
}

#[test]
fn a_series_is_not_plotted_against_its_index() {
    let found = Scratch::new().json(&["interpolate", &file("pandas_series.csv"), "-o", "a.csv"]);
    assert_eq!([&found["intervals"][0]["from"], &found["intervals"][2]["to"]], [0.5, 9.0]);
}

#[test]
fn grids_are_heights() {
    let grass = inspect("grass_grid.asc", &[]);
    assert_eq!(grass["size"], json!([6, 5]));
    assert_bounds(&grass, [[500_005.0, 4_100_005.0, 10.5], [500_055.0, 4_100_045.0, 16.5]], 1e-9);
    assert_eq!(inspect("height_matrix.csv", &[])["size"], json!([60, 60]));
    let gap = inspect("float_nodata.asc", &[]);
    assert_eq!(gap["vertices"], 5);
    assert_bounds(&gap, [[0.5, 0.5, 2.0], [2.5, 1.5, 6.0]], 0.0);
}

#[test]
fn degrees_become_metres() {
    let found = inspect("degrees.asc", &[]);
    // At 46° north, a degree is 77,463 m along a parallel and 111,151 m along a meridian.
    assert_near(found["spacing"][0].as_f64().unwrap(), 77_463.0 / 1200.0, 5e-4);
    assert_near(found["spacing"][1].as_f64().unwrap(), 111_151.0 / 1200.0, 1e-4);
    assert_eq!(found["units"], "m");
    assert!(notes("degrees.asc").contains("degrees"));
}

#[test]
fn structures_are_kept_apart_and_chosen_by_name_or_number() {
    let names = |name| {
        let found = inspect(name, &[]);
        Vec::from_iter(found["structures"].as_array().unwrap().iter().map(|s| s["name"].clone()))
    };
    assert_eq!(names("two_structures.csv"), ["Body", "Heart"]);
    assert_eq!(inspect("two_structures.csv", &["--roi", "body"])["bounds"][1][0], 20.0);
    assert_eq!(inspect("rt_japanese.dcm", &["--roi", "心臓"])["structures"][0]["name"], "心臓");

    let twins = "rt_same_name.dcm";
    assert_eq!(names(twins), ["Lung", "Lung"]);
    Scratch::new()
        .fails(&["inspect", &file(twins), "--roi", "Lung"], &["several", "number 1", "number 2"]);
    assert_ne!(
        inspect(twins, &["--roi", "1"])["bounds"],
        inspect(twins, &["--roi", "2"])["bounds"]
    );
}

#[test]
fn volumes_in_every_form() {
    let names = "pair.hdr pair.hdr.gz pair.img pair.img.gz analyze.hdr analyze.img nifti2_pair.hdr \
                 gzip_byte_skip.nhdr nrrd_trailing.nrrd ball.mha ball.mhd";
    for name in names.split(' ') {
        let found = inspect(name, &[]);
        assert_eq!(found["size"], json!([12, 12, 12]), "{name}");
        assert_eq!(found["labels"], json!([{"label": 1, "voxels": 280}]), "{name}");
    }
    assert_eq!(inspect("slices.nhdr", &[])["size"], json!([12, 12, 2]));
    assert_bounds(&inspect("nifti2_pair.img", &[]), [[9.75, 19.5, 29.0], [15.75, 31.5, 53.0]], 0.0);
    assert_bounds(&inspect("ball.mhd", &[]), [[99.5, 199.5, 299.5], [111.5, 211.5, 311.5]], 0.0);
    assert_bounds(&inspect("axis_mins_maxs.nrrd", &[]), [[0.0; 3], [6.0, 6.0, 24.0]], 0.0);
    assert!(
        notes("nrrd_trailing.nrrd").contains("ignored") && notes("analyze.hdr").contains("Analyze")
    );
}

#[test]
fn labels_that_are_nearly_whole_or_have_names() {
    let voxels = |name, flags: [&str; 2]| inspect(name, &flags)["voxels"].clone();
    assert_eq!(voxels("scaled_labels.nii.gz", ["--label", "2"]), 104);
    assert_eq!(voxels("named.seg.nrrd", ["--roi", "Femur"]), 140);
    let layered = "two_layers.seg.nrrd";
    assert_eq!(
        [voxels(layered, ["--roi", "Femur"]), voxels(layered, ["--roi", "tumour"])],
        [280, 140]
    );
    for flags in [&[][..], &["--label", "1"]] {
        Scratch::new().fails(
            &[&["fit", &file(layered), "-o", "a.tsb"], flags].concat(),
            &["--roi", "Femur", "Tumour"],
        );
    }
}

#[test]
fn gltf_in_its_rest_pose() {
    let cases = [
        ("triangle.gltf", 1, [[0.0; 3], [1.0, 1.0, 0.0]]),
        ("skinned.glb", 1, [[0.0; 3], [1.0, 1.0, 0.0]]),
        ("gpu_instances.glb", 2, [[10.0, 0.0, 0.0], [21.0, 1.0, 0.0]]),
        ("morph_weight.glb", 1, [[0.0; 3], [1.0, 1.0, 5.0]]),
    ];
    for (name, triangles, bounds) in cases {
        let found = inspect(name, &[]);
        assert_eq!(found["triangles"], triangles, "{name}");
        assert_bounds(&found, bounds, 1e-6);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn what_is_too_large_for_the_memory_is_an_error() {
    let scratch = Scratch::new();
    let mut cases = vec![
        vec![file("stripes.nrrd"), "--label".into(), "1".into()],
        vec![file("many_shapes.tsb")],
    ];
    for name in ["a.ply", "a.json", "a.nii", "a.csv"] {
        // With no blocks on the disk.
        std::fs::File::create(scratch.path(name)).unwrap().set_len(3_000_000_000).unwrap();
        cases.push(vec![name.into()]);
    }
    for args in cases {
        let capped = [
            "-c",
            "ulimit -v 2000000; exec \"$@\"",
            "sh",
            env!("CARGO_BIN_EXE_trigsurf"),
            "inspect",
        ];
        let output = std::process::Command::new("sh")
            .args(capped)
            .args(&args)
            .current_dir(scratch.path(""))
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{args:?}: {message}");
        assert!(message.contains(&format!("error: {}: ", args[0])), "{message}");
    }
}

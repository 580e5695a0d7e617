//! `inspect` measures the surface, whatever the file claims.

use serde_json::json;
use trigsurf::DVec3;
use trigsurf::design::Design;
use trigsurf::io::model::example;
use trigsurf::surface::{Patch, Shape};

use super::inspected;
use crate::support::Scratch;

/// An example as plain patches, so that no join mends what a test spoils.
fn solved(name: &str) -> Design {
    example(name).unwrap().build().unwrap().into()
}

#[test]
fn each_join_reaches_its_class_and_no_more() {
    for class in ["C1", "C2", "G1", "G2"] {
        for family in ["pair", "cylinder"] {
            let report = inspected(&solved(&format!("{family}-{}", class.to_lowercase())));
            assert_eq!(
                report["seams"]["classes"][class], report["seams"]["count"],
                "{family} {class}"
            );
        }
    }
}

#[test]
fn a_spoiled_join_is_caught_and_listed_first() {
    // Patch 1 starts at point 12; its rows across the seam with patch 0 are 16.. and 20...
    let spoiled = |point: usize| {
        let mut design = solved("cylinder-c2");
        design.points[point] *= 1.2;
        inspected(&design)
    };
    let kinked = spoiled(17);
    let worst = &kinked["worst_seams"][0];
    assert_eq!((&worst["patches"], &worst["edges"]), (&json!([0, 1]), &json!(["u1", "u0"])));
    assert_eq!(worst["class"], "C0");
    assert!(worst["angle"].as_f64().unwrap() > 1.0);

    let bent = spoiled(21);
    let seam = &bent["worst_seams"][1];
    assert_eq!((&seam["patches"], &seam["class"]), (&json!([0, 1]), &json!("C1")));
    assert!(
        seam["angle"].as_f64().unwrap() < 1e-9 && seam["curvature_jump"].as_f64().unwrap() > 0.01
    );
}

#[test]
fn different_parameters_along_a_seam_show_as_a_gap() {
    let mut design = solved("pair-c1");
    design.patches[1] = Patch::new(Shape::Cubic([-0.2, 1.0]), design.patches[1].indices()).unwrap();
    let worst = &inspected(&design)["worst_seams"][0];
    assert_eq!(worst["class"], "gap");
    assert!(worst["gap"].as_f64().unwrap() > 0.01);
}

#[test]
fn a_seam_whose_points_have_parted_is_a_near_miss() {
    let mut design = solved("pair-c1");
    let mut indices = design.patches[1].indices().to_vec();
    indices[1] = design.points.len() as u32;
    design.points.push(design.points[13] + DVec3::Z / 8.0);
    design.patches[1] = Patch::new(design.patches[1].shape(), &indices).unwrap();
    let report = inspected(&design);
    assert_eq!(report["seams"]["count"], 0);
    let miss = json!({ "patches": [0, 1], "edges": ["u1", "u0"], "distance": 0.125 });
    assert_eq!(report["near_misses"], json!({ "count": 1, "widest": [miss] }));
}

#[test]
fn a_flipped_patch_is_counted_and_voids_the_volume() {
    let mut design = solved("torus");
    let transposed = (0..16).map(|place| design.patches[0].indices()[place % 4 * 4 + place / 4]);
    design.patches[0] = Patch::new(Shape::Cubic([0.0; 2]), &Vec::from_iter(transposed)).unwrap();
    let report = inspected(&design);
    assert_eq!(report["topology"]["flipped_seams"], 4);
    assert_eq!(report["seams"]["classes"]["C2"], 32);
    assert!(report["volume"].is_null() && report["topology"]["genus"].is_null());
}

#[test]
fn the_joints_of_curves_are_measured() {
    let joints = |name| Scratch::new().json(&["inspect", name])["curves"][0]["joints"].clone();
    assert_eq!(joints("example:vase-profile"), json!(vec!["C2"; 7]));
    assert_eq!(joints("example:heart"), json!(["C1", "C0", "C1", "C0"]));
}

#[test]
fn a_fold_is_counted() {
    let mut design = solved("patch");
    design.points.iter_mut().for_each(|point| point.z = 0.0);
    assert_eq!(inspected(&design)["folded_patches"], 0);
    design.points[5].x = 20.0;
    assert_eq!(inspected(&design)["folded_patches"], 1);
}

#[test]
fn the_topology_of_a_tube() {
    let expected = json!({
        "closed": false, "components": 1, "genus": 0, "euler": 0, "boundary_loops": 2,
        "open_edges": 8, "non_manifold_edges": 0, "flipped_seams": 0,
    });
    let report = inspected(&solved("cylinder"));
    assert_eq!(report["topology"], expected);
    assert_eq!(report["bounds"], json!([[-1.0, -1.0, -1.0], [1.0, 1.0, 1.0]]));
}

#[test]
fn a_mesh_is_a_scan_unless_it_is_called_a_cage() {
    let scratch = Scratch::new();
    scratch.write("quad.obj", "v 0 0 0\nv 2 0 0\nv 2 3 0\nv 0 3 0\nf 1 2 3 4\n");
    assert_eq!(scratch.json(&["inspect", "quad.obj"])["triangles"], 2);
    assert_eq!(scratch.json(&["inspect", "quad.obj", "--m", "1"])["patches"], 1);
    let area = scratch.json(&["inspect", "quad.obj", "--cage"])["area"].as_f64().unwrap();
    assert!((area - 6.0).abs() < 1e-12);
}

#[test]
fn every_example_is_listed_and_has_no_gap() {
    let scratch = Scratch::new();
    let listed = scratch.json(&["examples"]);
    let names = listed["examples"].as_array().unwrap().iter().map(|e| e["name"].as_str().unwrap());
    assert!(names.clone().any(|name| name == "torus"));
    for name in names {
        let report = scratch.json(&["inspect", &format!("example:{name}")]);
        if report["patches"] == 0 {
            assert!(report["curves"][0]["length"].as_f64().unwrap() > 0.0, "{name}");
        } else {
            assert_eq!(report["seams"]["classes"]["gap"], 0, "{name}");
            assert_eq!(report["topology"]["flipped_seams"], 0, "{name}");
        }
    }
    scratch.fails(&["inspect", "example:tours"], &["tours", "torus"]);
}

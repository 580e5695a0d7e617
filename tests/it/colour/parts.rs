//! Where parts come from: objects, labels, segments, structures and whole files.

use serde_json::{Value, json};
use trigsurf::DVec3;
use trigsurf::io::scan::ReadOptions;
use trigsurf::surface::Model;

use super::{ball, fitted, fitted_with, gap, names, plain_obj, samples, shade, three_balls};
use crate::fit::shapes::budget;
use crate::scans::files::{Dicom, circle, nifti, nrrd, voxels};
use crate::support::{Scratch, data};

/// Whether the middle of every patch of a part passes a test.
fn lies(model: &Model, part: usize, test: impl Fn(DVec3) -> bool) -> bool {
    model.parts()[part].patches.clone().all(|patch| test(model.evaluate(patch, 0.4, 0.4).position))
}

fn opened(scratch: &Scratch, name: &str) -> Model {
    trigsurf::io::model::read(scratch.path(name)).unwrap().build().unwrap()
}

#[test]
fn objects_or_else_groups_become_parts_with_their_materials_colours() {
    let scratch = Scratch::new();
    let [left, right] = [-1.5, 1.5].map(|x| plain_obj(&ball(x * DVec3::X, 1.0)));
    scratch.write("a.mtl", "newmtl Material #1\nKd 1 0 0\nnewmtl Material #2\nKd 0 0.4 1 # blue\n");
    let text = format!(
        "mtllib a.mtl\no empty\no left eye\ng skin\nusemtl Material #1\n{left}o œil\nusemtl Material #2\n{right}"
    );
    let model = fitted(scratch.write("a.obj", text), 60);
    assert_eq!(names(&model), ["left eye", "œil"]);
    assert!(lies(&model, 0, |at| at.x < 0.0) && lies(&model, 1, |at| at.x > 0.0));
    let colours = Vec::from_iter(model.parts().iter().map(|part| part.colour));
    assert_eq!(colours, [Some([255, 0, 0]), Some([0, 102, 255])]);
    assert_eq!(model.parts()[1].patches.end, model.patches().len());

    let model = fitted(scratch.write("b.obj", format!("o both\ng b\n{left}g a\n{right}")), 60);
    assert_eq!(names(&model), ["b", "a"]);
    assert!(
        model.parts()[0].colour.is_some() && model.parts()[0].colour != model.parts()[1].colour
    );
    assert!(fitted(scratch.write("c.obj", left), 30).parts().is_empty());
}

#[test]
fn several_scans_are_a_part_each_within_one_budget() {
    let scratch = Scratch::new();
    for flags in [&[][..], &["--kind", "triangle"], &["--no-blend"]] {
        let model = three_balls(&scratch, flags).build().unwrap();
        assert_eq!(names(&model), ["left", "shaded", "right"]);
        assert!((110..=150).contains(&model.patches().len()), "{}", model.patches().len());
        assert!(lies(&model, 0, |at| at.x < -1.4) && lies(&model, 2, |at| at.x > 1.2));
        let shaded = samples(&model, model.parts()[1].patches.clone());
        assert!(shaded.into_iter().all(|(at, colour)| gap(colour.unwrap(), shade(at)) < 12.0));
        assert_eq!(model.colour(0, 0.2, 0.2), model.parts()[0].colour);
        assert_ne!(model.parts()[0].colour.unwrap(), model.parts()[2].colour.unwrap());
    }
    let (report, model) = (scratch.json(&["inspect", "balls.tsb"]), opened(&scratch, "balls.tsb"));
    for (entry, part) in report["parts"].as_array().unwrap().iter().zip(model.parts()) {
        assert_eq!(
            [&entry["name"], &entry["patches"]],
            [&json!(part.name), &json!(part.patches.len())]
        );
    }
    assert_eq!(report["topology"]["components"], 3);
    assert_eq!(scratch.json(&["inspect", "example:torus"])["parts"], json!([]));
}

#[test]
fn several_scans_share_a_tolerance_and_must_share_their_units() {
    let scratch = Scratch::new();
    scratch.write("a.obj", plain_obj(&ball(DVec3::ZERO, 1.0)));
    scratch.write("b.obj", plain_obj(&ball(0.5 * DVec3::X, 1.0)));
    let report = scratch.json(&["fit", "a.obj", "b.obj", "--tolerance", "0.5%", "-o", "out.tsb"]);
    let diagonal = DVec3::new(2.5, 2.0, 2.0).length();
    assert!((report["tolerance"].as_f64().unwrap() - 0.005 * diagonal).abs() < 1e-9, "{report}");
    // They overlap, and each stays whole.
    assert!(report["within_tolerance"] == true && report["topology"]["components"] == 2);

    for (name, units) in [("mm.ply", "mm"), ("m.ply", "m")] {
        scratch.json(&["mesh", "example:sphere", "--segments", "4", "--units", units, "-o", name]);
    }
    scratch
        .fails(&["fit", "mm.ply", "m.ply", "-o", "out.tsb"], &["m.ply: it is in \"m\"", "--units"]);
    scratch.write("line.obj", "v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n");
    scratch.fails(&["fit", "a.obj", "line.obj", "-o", "out.tsb"], &["line.obj", "no triangle"]);
    scratch
        .fails(&["fit", "a.obj", "b.obj", "--patches", "7", "-o", "out.tsb"], &[".obj", "patches"]);
    scratch.fails(&["fit", "a.obj", "out.tsb", "-o", "out.tsb"], &["would replace"]);
}

/// The labels 3 and 4 are the halves of one ball, and 9 is another ball.
fn label_at(at: DVec3) -> u8 {
    match [10.0, 25.0].map(|x| at.distance(DVec3::new(x, 15.5, 15.5))) {
        [..7.5, _] => 3 + u8::from(at.z > 15.5),
        [_, ..5.0] => 9,
        _ => 0,
    }
}

#[test]
fn labels_that_adjoin_are_parts_of_one_surface_unless_they_are_separate() {
    let scratch = Scratch::new();
    scratch.write("a.nrrd", nrrd(32, "", &voxels(32, label_at)));
    for (flags, components) in [(&["--label", "9,4,3"][..], 2), (&["--separate"], 3)] {
        let report =
            scratch.json(&[&["fit", "a.nrrd", "--patches", "200", "-o", "a.tsb"], flags].concat());
        assert!(
            report["topology"]["components"] == components && report["topology"]["closed"] == true
        );
        let model = opened(&scratch, "a.tsb");
        assert_eq!(names(&model), ["label 3", "label 4", "label 9"]);
        assert!(lies(&model, 0, |at| at.z < 16.5) && lies(&model, 1, |at| at.z > 14.5));
        assert!(lies(&model, 2, |at| at.x > 19.0));
        let [a, b, c] = [0, 1, 2].map(|part| model.parts()[part].colour.unwrap());
        assert!(
            [(a, b), (b, c), (c, a)].iter().all(|&(x, y)| gap(x, y.map(f64::from).into()) > 25.0)
        );
    }
    scratch.write("mask.nrrd", nrrd(32, "", &voxels(32, |at| u8::from(label_at(at) == 9))));
    assert_eq!(
        scratch.json(&["fit", "mask.nrrd", "--patches", "30", "-o", "a.tsb"])["parts"],
        json!([])
    );
}

#[test]
fn a_niftis_table_of_labels_names_and_colours_them() {
    let table = "<LabelTable><Label Key=\"9\" Red=\"1.0\" Green=\"0.2\" Blue=\"0\"><![CDATA[hip <left>]]></Label>\
        <Label Key='3'>ribs &amp; spine</Label></LabelTable>";
    let extension = format!("\0\0\0\0\0\0\0\0{table:248}");
    let offset = 352.0 + extension.len() as f32;
    let mut file = nifti(&voxels(32, |at| label_at(at).into()), false, &[], &[(108, &[offset])]);
    file.splice(352..352, extension.bytes());
    let scratch = Scratch::new();
    scratch.write("a.nii", file);
    let labels = &scratch.json(&["inspect", "a.nii"])["labels"];
    assert_eq!([0, 1].map(|k| labels[k]["name"].clone()), [json!("ribs & spine"), Value::Null]);
    let part = &scratch.json(&["fit", "a.nii", "--label", "9", "--patches", "30", "-o", "a.tsb"])["parts"]
        [0];
    assert_eq!([&part["name"], &part["colour"]], ["hip <left>", "#ff3300"]);
}

#[test]
fn segments_keep_their_names_and_colours_even_in_different_layers() {
    let scratch = Scratch::new();
    let fields = "Segment0_Name:=Femur\nSegment0_LabelValue:=9\nSegment0_Color:=0.2 1 0.4\n";
    let model = fitted(
        scratch.write(
            "a.seg.nrrd",
            nrrd(32, fields, &voxels(32, |at| 9 * u8::from(label_at(at) == 9))),
        ),
        30,
    );
    assert_eq!((names(&model), model.parts()[0].colour), (vec!["Femur"], Some([51, 255, 102])));

    let layers = data("misread/two_layers.seg.nrrd");
    for flags in [&["--roi", "tumour", "--roi", "Femur"][..], &["--separate"]] {
        let report =
            scratch.json(&[&["fit", &layers, "--patches", "150", "-o", "a.tsb"], flags].concat());
        assert_eq!(report["topology"]["components"], 2);
        assert_eq!(names(&opened(&scratch, "a.tsb")), ["Femur", "Tumour"]);
    }
}

#[test]
fn structures_become_parts_in_their_display_colours() {
    let tube = |radius: f64| {
        Vec::from_iter((0..6).map(|z| circle(2.0 * f64::from(z) * DVec3::Z, radius, 40)))
    };
    let structures = [("Heart", tube(4.0)), ("Scar", tube(2.0)), ("Body", tube(9.0))];
    let scratch = Scratch::new();
    let path = scratch.write("a.dcm", Dicom::PLAIN.rt_structures(&structures));
    let mut reading = ReadOptions::default();
    (reading.roi, reading.more_rois) = (Some("body".into()), vec!["Heart".into()]);
    let model = fitted_with(path, &reading, &budget(200)).model;
    assert_eq!(names(&model), ["Heart", "Body"]);
    assert!(lies(&model, 0, |at| at.truncate().length() < 4.5));
    assert_eq!(
        [0, 1].map(|part| model.parts()[part].colour),
        [Some([255, 0, 10]), Some([255, 2, 10])]
    );
}

//! The mesh formats.

use serde_json::json;
use trigsurf::DVec3;

use super::files::*;
use super::*;
use crate::support::data;

#[track_caller]
fn assert_tetrahedron(name: &str, contents: impl AsRef<[u8]>) {
    let scan = scan(name, &contents)
        .unwrap_or_else(|e| panic!("{e}: {}", contents.as_ref().escape_ascii()));
    assert_eq!(scan.notes(), [""; 0]);
    let mesh = scan.surface().unwrap().mesh;
    assert_eq!((mesh.vertices.len(), topology(&mesh), volume(&mesh)), (4, BALL, 4.0));
    assert_eq!(scan.bounds().max, DVec3::new(2.0, 3.0, 4.0));
}

#[test]
fn text_formats_read_the_same_however_they_are_saved() {
    for (name, text) in
        [("a.OBJ", OBJ.into()), ("a.Off", off()), ("a.PLY", text_ply()), ("a.STL", text_stl())]
    {
        saved_forms(&text).iter().for_each(|form| assert_tetrahedron(name, form));
        assert_tetrahedron(name, text.replace("2 0 0\n", "2,0 0,0 0,0\n\n"));
        assert_tetrahedron(name, text.replace("2 0 0\n", "2, 0, 0\n"));
    }
}

#[test]
fn binary_formats_read_in_any_layout() {
    assert_tetrahedron("a.ply", binary_ply(false));
    assert_tetrahedron("a.ply", binary_ply(true));
    assert_tetrahedron("misnamed.stl", binary_ply(true));
    assert_tetrahedron("a.stl", binary_stl());
    assert_tetrahedron("padded.stl", [binary_stl(), vec![0; 70]].concat());
    assert_tetrahedron("a.glb", glb(|_| {}));
}

#[test]
fn the_awkward_files_all_hold_the_same_points() {
    let files: Vec<_> =
        std::fs::read_dir(data("awkward")).unwrap().map(|f| f.unwrap().path()).collect();
    assert_eq!(files.len(), 11);
    for path in files.iter().map(|path| path.to_str().unwrap()) {
        let found = Scratch::new().json(&["inspect", path]);
        let triangles = if path.ends_with(".obj") && !path.contains("points_only") { 4 } else { 0 };
        assert_eq!(
            (&found["vertices"], &found["triangles"]),
            (&json!(4), &json!(triangles)),
            "{path}"
        );
        assert_eq!(found["bounds"], json!([[0.0, 0.0, 0.0], [2.0, 3.0, 4.0]]), "{path}");
    }
}

#[test]
fn obj_takes_what_exporters_write() {
    let lost = scan("a.obj", format!("mtllib C:\\gone\\\n{OBJ}")).unwrap();
    assert!(lost.notes()[0].contains("no file \"C:\\gone\\\""), "{:?}", lost.notes());
    assert_tetrahedron(
        "a.obj",
        "o C:\\gone\\\nf 1 3 2\nv 0 0 0 0\nv 2 0 0 0.5\no one\nv 0 3 \\\n 0 255 0 0\n\
         v 0 0 4 1 1 1 1 # top\nvt 0\nvn nan nan nan\nusemtl\ng two\ns off\n\
         f -4/1 -3/1 -1/1\nf 2//1 3//1 4//1\nf 1/9/9 4// 3/\n",
    );
    let with_spare = surface("a.obj", format!("{OBJ}v 9 9 9\n")).mesh;
    assert_eq!(with_spare.vertices[4], DVec3::splat(9.0));
    assert_eq!(with_spare.triangles[0], [0, 2, 1]);
}

#[test]
fn obj_says_what_it_leaves_out() {
    let scan = scan("a.obj", format!("{OBJ}l 1 2\nsurf 0 1 0 1 1 2 3 4\n")).unwrap();
    assert!(scan.notes()[0].contains("line 10") && scan.notes()[1].contains("1 polyline "));
}

#[test]
fn a_concave_face_keeps_its_outline() {
    let corners = "v 4 1 0\nv 1 1 0\nv 1 4 0\nv 0 4 0\nv 0 0 0\nv 4 0 0\n";
    for start in 0..6 {
        let face: String = (0..6).map(|k| format!(" {}", (start + k) % 6 + 1)).collect();
        assert_eq!(area(&surface("l.obj", format!("{corners}f{face}")).mesh), 7.0);
    }
}

#[test]
fn ply_triangle_strips_alternate_and_restart() {
    let text = text_ply().replace("element face 4", "element tristrips 1");
    let (start, _) = text.split_once("3 0 2 1").unwrap();
    assert_tetrahedron("a.ply", format!("{start}9 0 2 1 3 -1 2 0 3 1\n"));
}

#[test]
fn off_takes_its_dialects() {
    assert_tetrahedron("a.off", off().replace("OFF\n", "OFF"));
    assert_tetrahedron("a.off", off().replace("OFF\n", ""));
    assert_tetrahedron(
        "a.off",
        off().replace("OFF", "COFF").replace("0 0 4\n", "0 0 4 255 0 0 255\n"),
    );
}

#[test]
fn glb_places_each_instance_by_its_nodes() {
    let quarter_turn = [0.0, 0.0, 0.5_f64.sqrt(), 0.5_f64.sqrt()];
    let file = glb(|document| {
        document["nodes"] = json!([
            {"children": [1, 2], "translation": [6000000.125, 0, 0]},
            {"mesh": 0, "rotation": quarter_turn, "scale": [2, 2, 2]},
            {"mesh": 0, "matrix": [1,0,0,0, 0,1,0,0, 0,0,-1,0, 0,0,-1,1]},
            {"mesh": 0, "translation": [0, 99, 0]},
        ]);
    });
    let scan = scan("a.glb", file).unwrap();
    assert!(scan.bounds().min.abs_diff_eq(DVec3::new(5_999_994.125, 0.0, -5.0), 1e-6));
    assert!(scan.bounds().max.abs_diff_eq(DVec3::new(6_000_002.125, 4.0, 8.0), 1e-6));
    // The mirrored one still faces outward.
    assert_near(volume(&scan.surface().unwrap().mesh), 32.0 + 4.0, 1e-6);
}

#[test]
fn glb_takes_fans_and_sparse_or_quantised_accessors() {
    let fan = glb(|d| {
        d["meshes"][0]["primitives"][0] = json!({"attributes": {"POSITION": 0}, "mode": 6})
    });
    assert_eq!(surface("a.glb", fan).mesh.triangles, [[0, 1, 2], [0, 2, 3]]);
    // The first index is 0, and the last position is (0, 0, 4).
    let sparse = json!({"count": 1, "indices": {"bufferView": 1, "componentType": 5121},
        "values": {"bufferView": 0, "byteOffset": 36}});
    let sparse = glb(|d| d["accessors"][0]["sparse"] = sparse);
    assert_eq!(surface("a.glb", sparse).mesh.vertices[0], 4.0 * DVec3::Z);
    let bytes = json!({"bufferView": 1, "componentType": 5121, "count": 4, "type": "VEC3", "normalized": true});
    let quantised = surface("a.glb", glb(|d| d["accessors"][0] = bytes)).mesh;
    assert_eq!(quantised.vertices[2], DVec3::new(1.0, 2.0, 3.0) / 255.0);
}

#[test]
fn faults_are_named_with_their_place() {
    assert_refused(scan("a.obj", OBJ.replace("2 0 0", "2 x 0")), &["a.obj: line 2", "\"x\""]);
    assert_refused(scan("a.obj", OBJ.replace("2 0 0", "2 nan 0")), &["line 2", "finite"]);
    assert_refused(scan("a.obj", OBJ.replace("f 2 3 4", "f 2 3 5")), &["line 7", "4 vertices"]);
    assert_refused(scan("a.obj", OBJ.replace("f 2 3 4", "f 2 3 0")), &["line 7", "from 1"]);
    assert_refused(scan("a.obj", OBJ.replace("f 2 3 4", "f 2 3 -5")), &["line 7", "-5"]);
    assert_refused(
        scan("a.ply", text_ply().replace("3 1 2 3", "3 1 2 4")),
        &["line 16", "index 4"],
    );
    assert_refused(
        scan("a.ply", text_ply().replace("face 4", "face 3")),
        &["line 17", "more rows"],
    );
    assert_refused(scan("a.ply", text_ply().replace("0 3 0\n", "0 inf 0\n")), &["point 2", "inf"]);
    assert_refused(scan("a.off", off().replace("3 1 2 3", "3 1 2")), &["line 9", "missing"]);
    assert_refused(scan("a.stl", text_stl().replace("2 0 0", "2 0")), &["line 6", "missing"]);
    assert_refused(scan("a.glb", glb(|d| d["nodes"][0]["children"] = json!([0]))), &["itself"]);
    let draco = glb(|d| d["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]));
    assert_refused(scan("a.glb", draco), &["draco"]);
    assert_refused(scan("a.fbx", OBJ), &["a.fbx", "OBJ, PLY"]);
    assert_refused(scan("a.obj", ""), &["empty"]);
}

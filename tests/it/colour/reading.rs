//! Colours in each format that has them.

use std::io::Cursor;

use e57::{E57Writer, Record, RecordDataType, RecordName, RecordValue};
use serde_json::{Value, json};
use trigsurf::DVec3;
use trigsurf::io::scan::{ReadOptions, read};

use super::{SQUARE, ball, bytes, fitted, mean_error, picture, shade, shaded_obj};
use crate::fit::shapes::sheet;
use crate::scans::files::{gzip, las};
use crate::support::Scratch;

#[track_caller]
fn assert_shaded(scratch: &Scratch, name: &str, file: impl AsRef<[u8]>) {
    let error = mean_error(&fitted(scratch.write(name, file), 30), shade);
    assert!(error < 3.0, "{name}: {error}");
}

/// A line for each point, with its colour scaled to run to `full`.
fn rows(points: &[DVec3], full: f64, between: &str) -> String {
    let row = |&at: &DVec3| {
        let channel = |x: f64| if full == 1.0 { x / 255.0 } else { (x * full / 255.0).round() };
        let [red, green, blue] = shade(at).to_array().map(channel);
        format!("{} {} {} {between} {red} {green} {blue}\n", at.x, at.y, at.z)
    };
    points.iter().map(row).collect()
}

#[test]
fn the_vertex_colours_of_meshes_are_read_on_any_scale() {
    let (scratch, mesh) = (Scratch::new(), ball(DVec3::ZERO, 1.0));
    let (points, triangles) = (mesh.vertices.len(), mesh.triangles.len());
    let faces =
        String::from_iter(mesh.triangles.iter().map(|[a, b, c]| format!("3 {a} {b} {c}\n")));
    assert_shaded(&scratch, "shares.obj", shaded_obj(&mesh));
    assert_shaded(
        &scratch,
        "a.off",
        format!("COFF\n{points} {triangles} 0\n{}{faces}", rows(&mesh.vertices, 255.0, "")),
    );
    for (kind, full) in [("uchar", 255.0), ("ushort", 65_535.0), ("float", 1.0)] {
        let header = format!(
            "ply\nformat ascii 1.0\nelement vertex {points}\nproperty float x\nproperty float y\n\
             property float z\nproperty {kind} red\nproperty {kind} green\nproperty {kind} blue\n\
             element face {triangles}\nproperty list uchar int vertex_indices\nend_header\n"
        );
        assert_shaded(&scratch, "a.ply", header + &rows(&mesh.vertices, full, "") + &faces);
    }
}

fn coloured_las(points: &[DVec3]) -> Vec<u8> {
    let plain = las(2, points, DVec3::ZERO);
    let (header, records) = plain.split_at(227);
    let mut file = header.to_vec();
    file[104..106].copy_from_slice(&[3, 34]);
    for (record, &at) in records.chunks(28).zip(points) {
        file.extend(record);
        file.extend(bytes(shade(at)).map(|channel| [channel; 2]).as_flattened());
    }
    file
}

fn coloured_e57(points: &[DVec3]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let mut writer = E57Writer::new(&mut file, "file").unwrap();
    let channels = [RecordName::ColorRed, RecordName::ColorGreen, RecordName::ColorBlue]
        .map(|name| Record { name, data_type: RecordDataType::U8 });
    let axes = [Record::CARTESIAN_X_F64, Record::CARTESIAN_Y_F64, Record::CARTESIAN_Z_F64];
    let mut scan = writer.add_pointcloud("scan", [axes, channels].concat()).unwrap();
    for &at in points {
        let colour = bytes(shade(at)).map(|channel| RecordValue::Integer(channel.into()));
        scan.add_point([at.to_array().map(RecordValue::Double), colour].concat()).unwrap();
    }
    scan.finalize().unwrap();
    writer.finalize().unwrap();
    drop(writer);
    file.into_inner()
}

#[test]
fn the_colours_of_clouds_are_read() {
    let scratch = Scratch::new();
    let dome =
        |u: f64, v: f64| DVec3::new(2.0 * u - 1.0, 2.0 * v - 1.0, u * (1.0 - u) + v * v / 4.0);
    let points = sheet([50, 47], dome).vertices;
    assert_shaded(&scratch, "gaps.xyz", format!("nan nan nan 0 0 0\n{}", rows(&points, 255.0, "")));
    assert_shaded(&scratch, "a.pts", format!("{}\n{}", points.len(), rows(&points, 255.0, "17")));
    assert_shaded(
        &scratch,
        "a.txt",
        format!("X Y Z Time Red Green Blue\n{}", rows(&points, 1.0, "0.5")),
    );
    assert_shaded(&scratch, "alpha.xyz", rows(&points, 255.0, "").replace('\n', ".0 255.0\n"));
    assert_shaded(&scratch, "a.las", coloured_las(&points));
    assert_shaded(&scratch, "a.e57", coloured_e57(&points));
}

#[test]
fn normals_and_a_default_grey_are_not_colours() {
    let scratch = Scratch::new();
    scratch
        .write("normals.xyz", "0.1 0.2 0.3 0.6 0.8 0\n1.5 0.2 0.3 0 0.6 0.8\n0.1 1.2 0.3 1 0 0\n");
    scratch.write("white.obj", "v 0 0 0 1 1 1\nv 1 0 0 1 1 1\nv 0 1 0 1 1 1\nf 1 2 3\n");
    scratch.write("grey.mtl", "newmtl skin\nKd 0.8 0.8 0.8\n");
    scratch.write("grey.obj", format!("mtllib grey.mtl\n{SQUARE}"));
    for name in ["normals.xyz", "white.obj", "grey.obj"] {
        assert_eq!(scratch.json(&["inspect", name])["colours"], Value::Null, "{name}");
    }
}

#[test]
fn a_texture_is_found_however_its_name_is_written() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("maps")).unwrap();
    scratch.write("maps/a skin.png", picture(64, shade));
    scratch.write("skin.png", picture(64, shade));
    for map in ["maps\\a skin.png", "-bm 1 -blendu on SKIN.PNG", "C:\\Users\\me\\skin.png"] {
        let library =
            format!("newmtl skin #2\nKd 0 0 0\nnewmtl skin\r\nKd 0.5 0.5 0.5\nmap_Kd {map}\n");
        scratch.write("my materials.mtl", library);
        assert_shaded(&scratch, "a.obj", format!("mtllib my materials.mtl\n{SQUARE}"));
    }
    assert_shaded(&scratch, "a.obj.gz", gzip(&scratch.read("a.obj")));

    // The options stretch the left half of the picture over the square.
    scratch.write("my materials.mtl", "newmtl skin\nmap_Kd -s 0.5 1 1 -clamp on skin.png\n");
    let halved = |at: DVec3| shade(at.with_x((at.x - 1.0) / 2.0));
    assert!(mean_error(&fitted(scratch.path("a.obj"), 30), halved) < 3.0);
}

#[test]
fn a_missing_or_unreadable_texture_is_a_warning_and_leaves_the_materials_colour() {
    let (scratch, elsewhere) = (Scratch::new(), Scratch::new());
    let path = scratch.write("a.obj", format!("mtllib a.mtl\n{SQUARE}"));
    let notes = || read(&path, &ReadOptions::default()).unwrap().notes().join("\n");
    assert!(notes().contains("no file \"a.mtl\""), "{}", notes());
    assert_eq!(fitted(&path, 4).colour(0, 0.5, 0.5), None);

    scratch.write("cut.png", &picture(64, shade)[..200]);
    scratch.write("text.png", "not a picture");
    let outside = elsewhere.write("outside.png", picture(8, shade));
    let cases = [
        ("lost.png", "lost.png"),
        ("cut.png", "cut.png: cannot decode"),
        ("text.png", "text.png: it is not a PNG"),
        (outside.to_str().unwrap(), "in the scan's folder"),
    ];
    for (name, words) in cases {
        scratch.write("a.mtl", format!("newmtl skin\nKd 1 0 0.2\nmap_Kd {name}\n"));
        assert!(notes().contains(words), "{}", notes());
        assert_eq!(fitted(&path, 4).colour(0, 0.5, 0.5), Some([255, 0, 51]));
    }
}

#[test]
fn no_output_replaces_a_material_library_or_a_texture() {
    let scratch = Scratch::new();
    scratch.write("a.obj", format!("mtllib a.tsb\n{SQUARE}"));
    scratch.write("a.tsb", "newmtl skin\nmap_Kd skin.png\nnewmtl unused\nmap_Kd unused.png\n");
    for name in ["skin.png", "unused.png"] {
        scratch.write(name, picture(8, shade));
        scratch.fails(&["render", "a.obj", "-o", name], &["would replace the input"]);
        assert_eq!(scratch.read(name), picture(8, shade));
    }
    scratch.fails(&["fit", "a.obj", "-o", "a.tsb"], &["would replace the input"]);
}

/// The square as glTF, with a grey `COLOR_0` that rises along x, and texture coordinates.
fn gltf(scratch: &Scratch, attributes: Value, model: Value) -> trigsurf::surface::Model {
    let corners = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];
    let vertex =
        |[s, t]: [f32; 2]| [2.0 * s - 1.0, 1.0 - 2.0 * t, 0.0, s, t, 0.2 + s / 10.0, 0.2, 1.0];
    scratch.write("a.bin", bytemuck::bytes_of(&corners.map(vertex)));
    let accessor = |offset: usize, kind| json!({ "bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": 4, "type": kind });
    let document = json!({
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": attributes, "mode": 6, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": model }],
        "textures": [{ "source": 0, "sampler": 0 }, { "source": 7 }],
        "samplers": [{ "wrapS": 33071, "wrapT": 33071 }],
        "images": [{ "uri": "a%20skin.png" }],
        "accessors": [accessor(0, "VEC3"), accessor(12, "VEC2"), accessor(20, "VEC3")],
        "bufferViews": [{ "buffer": 0, "byteLength": 128, "byteStride": 32 }],
        "buffers": [{ "uri": "a.bin" }],
    });
    fitted(scratch.write("a.gltf", document.to_string()), 30)
}

#[test]
fn gltf_colours_are_light_and_its_textures_are_upright() {
    let scratch = Scratch::new();
    scratch.write("a skin.png", picture(64, shade));
    let mapped = || json!({ "POSITION": 0, "TEXCOORD_0": 1 });
    let model = gltf(&scratch, mapped(), json!({ "baseColorTexture": { "index": 0 } }));
    assert!(mean_error(&model, shade) < 3.0);

    let tinted = json!({ "baseColorTexture": { "index": 0 }, "baseColorFactor": [1, 0, 1, 1] });
    assert!(mean_error(&gltf(&scratch, mapped(), tinted), |at| shade(at).with_y(0.0)) < 3.0);

    // A fifth of the light is 124 in sRGB, and three tenths are 149.
    let broken = json!({ "baseColorTexture": { "index": 1 }, "baseColorFactor": [0.2, 1, 0, 1] });
    assert_eq!(gltf(&scratch, mapped(), broken).colour(0, 0.5, 0.5), Some([124, 255, 0]));
    let factor = json!({ "baseColorFactor": [1, 1, 0.3, 1] });
    let model = gltf(&scratch, json!({ "POSITION": 0, "COLOR_0": 2 }), factor);
    assert!(mean_error(&model, |at| DVec3::new(136.5 + 12.5 * at.x, 124.0, 149.0)) < 2.0);
}

fn misread(name: &str) -> String {
    crate::support::data(&format!("misread-2/{name}"))
}

#[test]
fn a_ply_has_a_texture_by_corners_or_by_vertices() {
    let scratch = Scratch::new();
    scratch.write("my skin.png", picture(64, shade));
    let start = "ply\nformat ascii 1.0\ncomment TextureFile my skin.png\nelement vertex 4\n\
        property float x\nproperty float y\nproperty float z\n";
    let faces = "element face 1\nproperty list uchar int vertex_indices\n";
    let by_corners = format!(
        "{start}{faces}property list uchar float texcoord\nend_header\n\
         -1 -1 0\n1 -1 0\n1 1 0\n-1 1 0\n4 0 1 2 3 8 0 0 1 0 1 1 0 1\n"
    );
    let by_vertices = format!(
        "{start}property float s\nproperty float t\n{faces}end_header\n\
         -1 -1 0 0 0\n1 -1 0 1 0\n1 1 0 1 1\n-1 1 0 0 1\n4 0 1 2 3\n"
    );
    for text in [by_corners, by_vertices] {
        assert!(mean_error(&fitted(scratch.write("a.ply", text), 16), shade) < 3.0);
    }
}

#[test]
fn a_globe_has_the_same_colours_in_every_form() {
    let painted = |name| fitted(misread(name), 100);
    let globe = painted("texture_corners.ply");
    let known = Vec::from_iter(super::samples(&globe, 0..globe.patches().len()));
    let wanted = |at: DVec3| {
        let nearest = known
            .iter()
            .min_by(|a, b| a.0.distance_squared(at).total_cmp(&b.0.distance_squared(at)));
        DVec3::from(nearest.unwrap().1.unwrap().map(f64::from))
    };
    let opposite = mean_error(&globe, |at| wanted(-at));
    for name in ["face_colours_ball.ply", "splats_ball.ply"] {
        let error = mean_error(&painted(name), wanted);
        assert!(error < opposite / 4.0, "{name}: {error} against {opposite}");
    }
}

#[test]
fn faces_splats_and_emitted_light_have_colours() {
    let scratch = Scratch::new();
    let square = "-1 -1 0\n1 -1 0\n1 1 0\n-1 1 0\n";
    let facet = |corners: [[f32; 2]; 3], word: u16| {
        let numbers = [[0.0; 2]].into_iter().chain(corners).flat_map(|[x, y]| [x, y, 0.0]);
        Vec::from_iter(numbers.flat_map(f32::to_le_bytes).chain(word.to_le_bytes()))
    };
    let stl = |header: &[u8], word| {
        let [a, b, c, d] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
        [
            header,
            &vec![b' '; 80 - header.len()],
            &[2, 0, 0, 0],
            &facet([a, b, c], word),
            &facet([a, c, d], word),
        ]
        .concat()
    };
    let splats =
        String::from_iter((0..400).map(|k| format!("{} {} 0 1.7725 -1.7725 -3\n", k % 20, k / 20)));
    let properties = String::from_iter(
        "x y z f_dc_0 f_dc_1 f_dc_2".split(' ').map(|name| format!("property float {name}\n")),
    );
    scratch.write("a.mtl", "newmtl skin\nKd 0 0 0\nKe 1 0 0\n");
    let files: [(&str, Vec<u8>); 6] = [
        ("a.off", format!("OFF 4 1 0\n{square}4 0 1 2 3 255 0 0\n").into()),
        ("viscam.stl", stl(b"", 0xFC00)),
        ("magics.stl", stl(b"COLOR=\0\0\xFF\xFF", 0x001F)),
        (
            "a.ply",
            format!("ply\nformat ascii 1.0\nelement vertex 400\n{properties}end_header\n{splats}")
                .into(),
        ),
        ("lit.obj", format!("mtllib a.mtl\n{SQUARE}").into()),
        ("zbrush.obj", format!("{SQUARE}#MRGB {}\n", "ffff0000".repeat(4)).into()),
    ];
    for (name, contents) in files {
        let model = fitted(scratch.write(name, contents), 16);
        assert!(mean_error(&model, |_| 255.0 * DVec3::X) < 4.0, "{name}");
    }
    assert_eq!(scratch.json(&["inspect", &misread("emissive.gltf")])["colours"], "texture");
}

#[test]
fn colours_that_are_not_read_get_a_note() {
    let scratch = Scratch::new();
    scratch.write("a.mtl", "newmtl skin\nmap_Kd skin.png\n");
    scratch.write("skin.png", picture(4, shade));
    let points = "property float x\nproperty float y\nproperty float z\n";
    let files = [
        (
            "a.ply",
            format!(
                "ply\nformat ascii 1.0\nelement vertex 1\n{points}property uint rgb\nend_header\n1 2 3 255\n"
            ),
            "\"rgb\"",
        ),
        ("a.csv", "x,y,z,color\n1,2,3,#ff0000\n4,5,7,#00ff00\n".into(), "\"color\""),
        (
            "a.obj",
            "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl skin\nf 1 2 3\n".into(),
            "no texture coordinates",
        ),
        ("a.off", "OFF 3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2 7\n".into(), "colour map"),
    ];
    for (name, text, words) in files {
        let notes =
            read(scratch.write(name, text), &ReadOptions::default()).unwrap().notes().concat();
        assert!(notes.contains(words), "{name}: {notes}");
    }
}

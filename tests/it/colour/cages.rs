//! A cage keeps the texture coordinates, colours and creases of its file.

use trigsurf::io::model;

use super::*;
use crate::support::data;

const MATERIAL: &str = "newmtl skin\nmap_Kd skin.png\n";

fn stderr(scratch: &Scratch, args: &[&str]) -> String {
    let output = scratch.run(args);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

/// A flat cage whose texture coordinates are its x and y, from −1 to 1.
fn sheet(scratch: &Scratch, faces: &[&[usize]]) {
    let mut text = String::from("mtllib a.mtl\nusemtl skin\n");
    for [x, y] in (0..9).map(|k| [k % 3, k / 3].map(f64::from)) {
        writeln!(text, "v {} {} 0\nvt {} {}", x - 1.0, y - 1.0, x / 2.0, y / 2.0).unwrap();
    }
    for face in faces {
        writeln!(text, "f{}", String::from_iter(face.iter().map(|k| format!(" {k}/{k}")))).unwrap();
    }
    scratch.write("a.obj", text);
    scratch.write("a.mtl", MATERIAL);
    scratch.write("skin.png", picture(64, shade));
}

const QUADS: [&[usize]; 4] = [&[1, 2, 5, 4], &[6, 5, 2, 3], &[5, 8, 7, 4], &[5, 6, 9, 8]];

#[test]
fn coordinates_and_texture_go_through_mesh() {
    let scratch = Scratch::new();
    let turned: [&[usize]; 4] = [QUADS[0], QUADS[1], QUADS[2], &[8, 9, 6, 5]];
    let mixed: [&[usize]; 4] = [&[1, 2, 5, 8, 7, 4], &[2, 3, 6], &[2, 6, 5], QUADS[3]];
    for (faces, leeway) in [(QUADS, 1e-5), (turned, 1e-5), (mixed, 0.3)] {
        sheet(&scratch, &faces);
        let shape = ["--cage", "--basis", "bezier", "--segments", "4"];
        for name in ["my mesh.obj", "b.glb"] {
            scratch.json(&[&["mesh", "a.obj", "-o", name], &shape[..]].concat());
            assert!(
                mean_error(&fitted(scratch.path(name), 16), shade) < 2.0 + 30.0 * leeway,
                "{name}"
            );
        }
        let options = tobj::LoadOptions { single_index: true, ..Default::default() };
        let (models, materials) = tobj::load_obj(scratch.path("my mesh.obj"), &options).unwrap();
        let tobj::Mesh { positions, texcoords, .. } = &models[0].mesh;
        assert_eq!(texcoords.len() / 2, positions.len() / 3);
        for (at, uv) in positions.chunks(3).zip(texcoords.chunks(2)) {
            assert!((0..2).all(|k| (2.0 * uv[k] - 1.0 - at[k]).abs() < leeway), "{at:?}: {uv:?}");
        }
        let copy = scratch.read(materials.unwrap()[0].diffuse_texture.as_ref().unwrap());
        let [copy, own] =
            [copy, scratch.read("skin.png")].map(|png| image::load_from_memory(&png).unwrap());
        assert_eq!(copy, own);
    }
}

#[test]
fn the_texture_is_the_paint_and_no_loss_is_silent() {
    let scratch = Scratch::new();
    sheet(&scratch, &QUADS);
    let said = stderr(&scratch, &["convert", "a.obj", "--basis", "bezier", "-o", "a.tsb"]);
    assert!(said.contains("texture coordinates are left out"), "{said}");
    assert!(mean_error(&model::read(scratch.path("a.tsb")).unwrap().build().unwrap(), shade) < 2.0);
    assert!(stderr(&scratch, &["mesh", "a.obj", "-o", "a.stl"]).contains("STL holds no colours"));
    assert!(stderr(&scratch, &["mesh", "a.obj", "-o", "a.ply"]).contains("texture coordinates"));

    std::fs::rename(scratch.path("a.obj"), scratch.path("cage.obj")).unwrap();
    scratch.fails(&["mesh", "cage.obj", "-o", "a.obj"], &["replace the input", "a.mtl"]);
    assert_eq!(scratch.read("a.mtl"), MATERIAL.as_bytes());
}

#[test]
fn a_ring_keeps_the_seam_in_its_texture() {
    let scratch = Scratch::new();
    let ring = data("misread-2/cage_textured_ring.obj");
    assert_eq!(scratch.json(&["mesh", &ring, "--segments", "2", "-o", "a.obj"])["closed"], true);
    let mesh = tobj::load_obj(scratch.path("a.obj"), &Default::default()).unwrap().0.remove(0).mesh;
    let u = |index: &u32| mesh.texcoords[2 * *index as usize];
    let widths = mesh.texcoord_indices.chunks(3).map(|corners| {
        corners.iter().map(u).fold(0.0, f64::max) - corners.iter().map(u).fold(1.0, f64::min)
    });
    // Twelve quads go round the ring, each in two segments.
    assert!((widths.fold(0.0, f64::max) - 1.0 / 24.0).abs() < 1e-5);
}

#[test]
fn crease_tags_are_creases() {
    let scratch = Scratch::new();
    let seams =
        |path: &str| scratch.json(&["inspect", path, "--cage"])["seams"]["classes"]["C0"].clone();
    assert_eq!(seams(&data("misread-2/cage_creased_ring.obj")), 12);

    // A prism has to be subdivided. With its caps' rims sharp, it keeps its height.
    let prism = "v 0 0 0\nv 2 0 0\nv 0 2 0\nv 0 0 3\nv 2 0 3\nv 0 2 3\n\
        f 1 3 2\nf 4 5 6\nf 1 2 5 4\nf 2 3 6 5\nf 3 1 4 6\n\
        t crease 6/1/0 0 1 1 2 2 0 10\nt crease 6/3/0 3 4 4 5 5 3 10 10 2\nt corner 1/1/0 0 10\n";
    scratch.write("a.obj", prism);
    assert!(
        stderr(&scratch, &["convert", "a.obj", "--cage", "-o", "a.tsb"]).contains("1 semi-sharp")
    );
    let model = model::read(scratch.path("a.tsb")).unwrap().build().unwrap();
    let points = Vec::from_iter(samples(&model, 0..model.patches().len()).map(|(at, _)| at));
    assert!(points.iter().any(|at| at.length() < 1e-9));
    assert_eq!(points.iter().filter(|at| at.z > 3.0 - 1e-9).count(), 3 * 64 + 6 * 8);
    scratch.write("a.obj", format!("{prism}t crease 2/1/0 0 4 10\n"));
    scratch.fails(&["inspect", "a.obj", "--cage"], &["a.obj", "crease 6", "0 and 4"]);
}

//! Cages and meshes as quads.

use trigsurf::design::Offset;
use trigsurf::io::model;
use trigsurf::{DVec3, Units};

use crate::cages::{design_of, one_of_each};
use crate::support::Scratch;

/// The corners of each face of an OBJ file, counted from 1.
fn faces(text: &[u8]) -> Vec<Vec<u32>> {
    let corner = |word: &str| word.split('/').next().unwrap().parse().unwrap();
    let lines = str::from_utf8(text).unwrap().lines().filter_map(|line| line.strip_prefix("f "));
    lines.map(|line| line.split(' ').map(corner).collect()).collect()
}

#[test]
fn cages_read_back_as_the_same_surface() {
    let scratch = Scratch::new();
    let mut design = model::example("cross").unwrap();
    design.cages[0].offsets.push(Offset { quad: 3, place: 5, by: DVec3::new(0.1, -1e-9, 2.0) });
    design.cages.extend(model::example("shell").unwrap().cages);
    design.cages.extend(one_of_each().into_iter().map(|(_, cage)| cage));
    design.frame.units = Some(Units::Inches);
    for design in [design, model::example("face").unwrap()] {
        model::write(scratch.path("in.tsb"), &design).unwrap();
        let quads = scratch.json(&["convert", "in.tsb", "-o", "cage.obj"])["patches"].clone();
        assert_eq!(quads, faces(&scratch.read("cage.obj")).len());
        scratch.json(&["convert", "cage.obj", "-o", "out.tsb"]);
        let back = model::read(scratch.path("out.tsb")).unwrap();
        assert!(back.build().unwrap() == design.build().unwrap() && back.frame == design.frame);
        assert_eq!(scratch.json(&["inspect", "cage.obj"])["patches"], quads);
    }
}

#[test]
fn a_cage_keeps_its_creases_in_utf16_and_with_no_break_spaces() {
    let scratch = Scratch::new();
    scratch.json(&["convert", "example:cross", "-o", "cage.obj"]);
    let text = String::from_utf8(scratch.read("cage.obj")).unwrap();
    let wide = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [wide, text.replace(' ', "\u{A0}").into_bytes()] {
        scratch.write("saved.obj", bytes);
        scratch.json(&["convert", "saved.obj", "-o", "out.tsb"]);
        let back = model::read(scratch.path("out.tsb")).unwrap();
        assert!(back.build().unwrap() == model::example("cross").unwrap().build().unwrap());
    }
}

#[test]
fn what_is_no_cage_and_a_spoilt_comment_are_refused() {
    let scratch = Scratch::new();
    scratch.fails(&["convert", "example:vase", "-o", "a.obj"], &["a.obj", "mesh --quads"]);
    model::write(scratch.path("in.tsb"), &design_of(one_of_each().remove(2).1)).unwrap();
    scratch.json(&["convert", "in.tsb", "-o", "cage.obj"]);
    let text = String::from_utf8(scratch.read("cage.obj")).unwrap();
    for (old, new, words) in [
        ("crease 0 1", "crease 0 -1", ["line 3", "not an index"]),
        ("crease 0 1", "crease 0 9", ["crease 0", "no edge"]),
        ("cubic", "quartic", ["line 2", "unknown basis"]),
    ] {
        scratch.write("bad.obj", text.replace(old, new));
        scratch.fails(&["inspect", "bad.obj"], &[&["bad.obj"], &words[..]].concat());
    }
}

#[test]
fn a_mesh_keeps_its_quads_and_stays_closed() {
    let scratch = Scratch::new();
    for (detail, least_share) in [(["--segments", "3"], 1.0), (["--tolerance", "0.02"], 0.8)] {
        let mesh = |name| {
            scratch.json(
                &[&["mesh", "example:cross", "--blend", "--quads", "-o", name], &detail[..]]
                    .concat(),
            )
        };
        let (report, _) = (mesh("a.obj"), mesh("a.ply"));
        let faces = faces(&scratch.read("a.obj"));
        let quads = faces.iter().filter(|face| face.len() == 4).count();
        assert!(quads as f64 >= least_share * faces.len() as f64, "{quads} of {}", faces.len());
        assert!(quads > 0);
        assert_eq!(report["triangles"], faces.len() + quads);

        let sides = faces
            .iter()
            .flat_map(|face| (0..face.len()).map(|k| (face[k], face[(k + 1) % face.len()])));
        let mut sides: Vec<_> = sides.collect();
        sides.sort_unstable();
        assert!(sides.windows(2).all(|pair| pair[0] != pair[1]));
        assert!(sides.iter().all(|&(a, b)| sides.binary_search(&(b, a)).is_ok()));
        assert!(
            String::from_utf8_lossy(&scratch.read("a.ply"))
                .contains(&format!("element face {}\n", faces.len()))
        );
        assert_eq!(scratch.json(&["inspect", "a.ply"])["triangles"], report["triangles"]);
    }
    scratch
        .fails(&["mesh", "example:cross", "--quads", "-o", "a.stl"], &["a.stl", "only triangles"]);
}

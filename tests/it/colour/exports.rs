//! Parts and colours in meshes and in STEP, read back by other code.

use std::collections::HashMap;

use bytemuck::pod_read_unaligned;
use trigsurf::design::Design;
use trigsurf::io::{export, model};
use trigsurf::surface::{Part, Patch};
use trigsurf::tessellate::{Options, Plan, Tessellator};
use trigsurf::{DVec3, Tolerance};

use super::{fitted, gap, mean_error, names, shade, three_balls};
use crate::cad::opencascade;
use crate::support::Scratch;

/// The three balls as blended quads, as triangles, and with every fifth patch facing inward.
fn designs(scratch: &Scratch) -> [Design; 3] {
    let mut turned = Design::from(three_balls(scratch, &[]).build().unwrap());
    let ball = turned.parts[0].patches.clone();
    for patch in turned.patches[ball].iter_mut().step_by(5) {
        let indices = Vec::from_iter((0..16).map(|k| patch.indices()[k % 4 * 4 + k / 4]));
        *patch = Patch::new(patch.shape(), &indices).unwrap();
    }
    [three_balls(scratch, &[]), three_balls(scratch, &["--kind", "triangle"]), turned]
}

fn exported(scratch: &Scratch, design: &Design, options: &Options, name: &str) -> Vec<u8> {
    let plan = Plan::new(&design.build().unwrap(), options).unwrap();
    export::write(scratch.path(name), &plan, &Tessellator::cpu()).unwrap();
    scratch.read(name)
}

#[track_caller]
fn assert_colour(design: &Design, at: DVec3, found: [u8; 3]) {
    match at.x {
        ..-1.2 => assert_eq!(Some(found), design.parts[0].colour),
        1.2.. => assert_eq!(Some(found), design.parts[2].colour),
        _ => assert!(gap(found, shade(at)) < 12.0, "{found:?} at {at}"),
    }
}

/// Whether each edge is used once each way, going by the positions of its ends.
fn is_closed(triangles: impl Iterator<Item = [[f32; 3]; 3]>) -> bool {
    let mut uses = HashMap::new();
    for [a, b, c] in triangles.map(|corners| corners.map(|at| at.map(f32::to_bits))) {
        [(a, b), (b, c), (c, a)].into_iter().for_each(|edge| *uses.entry(edge).or_insert(0) += 1);
    }
    !uses.is_empty()
        && uses.iter().all(|(&(a, b), &count)| count == 1 && uses.contains_key(&(b, a)))
}

#[test]
fn obj_has_a_closed_object_for_each_part_and_ply_and_obj_have_vertex_colours() {
    let scratch = Scratch::new();
    for design in designs(&scratch) {
        // Enough vertices for several batches.
        let options = Options::segments(24);
        let file = exported(&scratch, &design, &options, "a.obj");
        let no_materials = |_: &_| Err(tobj::LoadError::OpenFileFailed);
        let (objects, _) =
            tobj::load_obj_buf(&mut &file[..], &Default::default(), no_materials).unwrap();
        assert!(objects.iter().map(|object| &object.name).eq(["left", "shaded", "right"]));
        for tobj::Model { mesh, .. } in &objects {
            let points = mesh.positions.as_chunks::<3>().0;
            let corners =
                |triangle: &[u32; 3]| triangle.map(|k| points[k as usize].map(|x| x as f32));
            assert!(is_closed(mesh.indices.as_chunks().0.iter().map(corners)));
            assert_eq!(mesh.vertex_color.len(), mesh.positions.len());
            for (&at, colour) in points.iter().zip(mesh.vertex_color.as_chunks::<3>().0) {
                assert_colour(
                    &design,
                    at.into(),
                    colour.map(|share| (255.0 * share).round() as u8),
                );
            }
        }

        let file = exported(&scratch, &design, &options, "a.ply");
        let end = file.windows(11).position(|bytes| bytes == b"end_header\n").unwrap() + 11;
        let header = str::from_utf8(&file[..end]).unwrap();
        assert!(header.contains(
            "nz\nproperty uchar red\nproperty uchar green\nproperty uchar blue\nelement"
        ));
        let count =
            |name| header.split(name).nth(1).unwrap().lines().next().unwrap().parse().unwrap();
        let [vertices, faces]: [usize; 2] = ["element vertex ", "element face "].map(count);
        assert_eq!(file.len(), end + 27 * vertices + 13 * faces);
        for record in file[end..].chunks(27).take(vertices) {
            let at = pod_read_unaligned::<[f32; 3]>(&record[..12]).map(f64::from);
            assert_colour(&design, at.into(), pod_read_unaligned(&record[24..]));
        }
    }
}

#[test]
fn glb_has_a_closed_node_for_each_part_and_a_texture() {
    let scratch = Scratch::new();
    let rates = [
        Options::segments(1),
        Options::segments(40),
        Options::tolerance(Tolerance::Absolute(0.002)),
    ];
    for (design, options) in
        designs(&scratch).iter().flat_map(|d| rates.iter().map(move |o| (d, o)))
    {
        let glb = gltf::Gltf::from_slice(&exported(&scratch, design, options, "a.glb")).unwrap();
        let blob = glb.blob.as_deref().unwrap();
        let gltf::image::Source::View { view, .. } = glb.images().next().unwrap().source() else {
            panic!("the picture is not in the file")
        };
        let atlas =
            image::load_from_memory(&blob[view.offset()..][..view.length()]).unwrap().into_rgb8();
        assert!(glb.nodes().map(|node| node.name().unwrap()).eq(["left", "shaded", "right"]));
        for (node, part) in glb.nodes().zip(&design.parts) {
            let primitive = node.mesh().unwrap().primitives().next().unwrap();
            let reader = primitive.reader(|_| Some(blob));
            let points = Vec::from_iter(reader.read_positions().unwrap());
            let indices =
                Vec::from_iter(reader.read_indices().unwrap().into_u32().map(|k| k as usize));
            let triangles = || indices.as_chunks::<3>().0.iter();
            assert!(
                is_closed(triangles().map(|corners| corners.map(|k| points[k]))),
                "{}",
                part.name
            );
            let highest = points.iter().map(|at| at[0]).fold(f32::MIN, f32::max);
            assert_eq!(primitive.bounding_box().max[0], highest);
            let Some(places) = reader.read_tex_coords(0) else {
                let light = primitive.material().pbr_metallic_roughness().base_color_factor()[0];
                let red = 255.0 * (1.055 * light.powf(1.0 / 2.4) - 0.055);
                assert_eq!(red.round() as u8, part.colour.unwrap()[0]);
                continue;
            };
            let size = [atlas.width(), atlas.height()].map(|pixels| pixels as f32);
            for (&at, [s, t]) in points.iter().zip(places.into_f32()) {
                let pixel = image::imageops::interpolate_bilinear(
                    &atlas,
                    s * size[0] - 0.5,
                    t * size[1] - 0.5,
                );
                assert_colour(design, at.map(f64::from).into(), pixel.unwrap().0);
            }
        }
    }
}

#[test]
fn parts_of_one_surface_with_creases_come_back_from_a_glb() {
    let (scratch, mut design) = (Scratch::new(), model::example("cross").unwrap());
    design.parts = vec![Part::new("arm", 5..12), Part::new("rest", 12..28)];
    let glb = gltf::Gltf::from_slice(&exported(&scratch, &design, &Options::segments(5), "a.glb"))
        .unwrap();
    assert!(glb.nodes().map(|node| node.name()).eq([None, Some("arm"), Some("rest"), None]));
    let report = scratch.json(&["inspect", "a.glb"]);
    assert!(
        report["holes"] == 0 && report["pieces"] == 1 && report["triangles"] == 30 * 50,
        "{report}"
    );
    assert!(report["parts"][1]["name"] == "arm" && report["parts"][1]["triangles"] == 7 * 50);
}

#[test]
fn an_exported_glb_fits_again_with_its_parts_and_colours() {
    let scratch = Scratch::new();
    let design = three_balls(&scratch, &[]);
    exported(&scratch, &design, &Options::segments(4), "a.glb");
    let model = fitted(scratch.path("a.glb"), 120);
    assert_eq!(names(&model), ["left", "shaded", "right"]);
    assert_eq!(model.parts()[2].colour, design.parts[2].colour);
    let flat = |part: usize| DVec3::from(design.parts[part].colour.unwrap().map(f64::from));
    let wanted =
        |at: DVec3| if at.x.abs() < 1.2 { shade(at) } else { flat(if at.x < 0.0 { 0 } else { 2 }) };
    assert!(mean_error(&model, wanted) < 3.0);
}

#[test]
fn step_is_an_assembly_of_named_coloured_solids() {
    let scratch = Scratch::new();
    let mut design = three_balls(&scratch, &[]);
    (design.parts[0].colour, design.parts[2].colour) = (Some([255, 0, 0]), Some([0, 0, 255]));
    model::write(scratch.path("a.tsb"), &design).unwrap();
    scratch.json(&["convert", "a.tsb", "--units", "mm", "-o", "a.step"]);
    let shape = opencascade::read(&scratch, "a.step", "");
    assert!(shape.is_valid && shape.solids == 3, "{shape:?}");
    let parts = opencascade::parts(&scratch, "a.step");
    assert!(parts.iter().map(|part| &part.0).eq(["left", "shaded", "right"]), "{parts:?}");
    assert_eq!([&parts[0].1, &parts[2].1], ["RED", "BLUE"]);
    assert!(parts[0].2 < parts[2].2 && parts[2].2 < parts[1].2, "{parts:?}");
}

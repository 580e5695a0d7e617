//! Drafts, picking and the shape of the kernels, which the public interface does not reach.

use glam::{DVec2, DVec3};

use super::*;
use crate::design::{Cage, Design};
use crate::io::model::example;
use crate::mesh::Mesh;
use crate::render::Section;
use crate::scan::{Appearance, Scan, Tag};
use crate::surface::{Model, Part, Shape};

const SIZE: [u32; 2] = [256, 256];

fn model(name: &str) -> Model {
    example(name).unwrap().build().unwrap()
}

fn plain() -> Style {
    Style { background: [0; 4], occlusion: false, ..Style::default() }
}

/// A torus of 259,200 triangles.
fn fine_scan() -> Mesh {
    const N: u32 = 360;
    let point = |k: u32| {
        let [u, v] = [k / N, k % N].map(|step| f64::from(step).to_radians());
        (DVec2::from_angle(u) * (2.0 + v.cos())).extend(v.sin())
    };
    let node = |k: u32, i: u32, j: u32| (k / N + i) % N * N + (k + j) % N;
    let cell = |k| [[k, node(k, 1, 0), node(k, 1, 1)], [k, node(k, 1, 1), node(k, 0, 1)]];
    Mesh::new((0..N * N).map(point).collect(), (0..N * N).flat_map(cell).collect())
}

fn last_picture(renderer: &Renderer, quality: Quality) -> Picture {
    let target = &renderer.targets[quality as usize];
    let reduce = |bytes: &[u8], stride| Picture::reduced(bytes, stride, target.size, 1);
    target.read(&renderer.gpu, reduce).unwrap()
}

#[test]
fn rows_shared_as_on_a_gpu_give_the_same_picture() {
    let gpu = Gpu::new().unwrap();
    let scene = Scene::of_model(&gpu, &model("mixed")).unwrap();
    let style = Style { shading: Shading::Zebra, pixel_error: 0.1, ..plain() };
    let camera = scene.framed(Camera::default(), &style, SIZE);
    let [alone, shared] = [1, 8].map(|lanes| {
        let mut renderer = Renderer::with_lanes(&gpu, 16 << 20, lanes).unwrap();
        renderer.picture(&scene, &camera, &style, SIZE).unwrap()
    });
    assert!(alone.pixels().iter().filter(|pixel| pixel[3] == 255).count() > 10_000);
    let pairs = alone.pixels().as_flattened().iter().zip(shared.pixels().as_flattened());
    assert!(pairs.map(|(a, b)| a.abs_diff(*b)).all(|difference| difference <= 2));
}

#[test]
fn the_two_halves_draw_into_another_pass_what_draw_does() {
    let gpu = Gpu::new().unwrap();
    let scene = Scene::of_model(&gpu, &model("mixed")).unwrap();
    let (style, mut renderer) = (plain(), Renderer::with_budget(&gpu, 16 << 20).unwrap());
    let camera = scene.framed(Camera::default(), &style, SIZE);
    let frame = renderer.inputs(&scene, &camera, &style, SIZE, Quality::Full).unwrap();
    let own = Target::new(&gpu, SIZE, Quality::Full);
    gpu.submit(|encoder| {
        renderer.prepare(encoder, &frame);
        renderer.render(&mut own.begin(encoder, Some([0; 4]), NextPass::None, None), &frame);
    });
    let halves = own.read(&gpu, |bytes, stride| Picture::reduced(bytes, stride, SIZE, 1)).unwrap();
    renderer.draw(&scene, &camera, &style, SIZE).unwrap();
    assert!(halves.pixels().iter().filter(|pixel| pixel[3] == 255).count() > 10_000);
    assert!(halves == last_picture(&renderer, Quality::Full));
}

#[test]
fn a_draft_has_less_detail_and_the_outline_of_the_full_frame() {
    let gpu = Gpu::new().unwrap();
    let mut renderer = Renderer::with_budget(&gpu, 16 << 20).unwrap();
    let mut scan = Scene::of_scan(&gpu, &fine_scan()).unwrap();
    scan.thin_scan(&fine_scan()).unwrap();
    let [pelvis, sphere] = ["pelvis", "sphere"].map(|n| Scene::of_model(&gpu, &model(n)).unwrap());
    for scene in [pelvis, sphere, scan] {
        let camera = scene.framed(Camera::default(), &plain(), SIZE);
        let triangles = |renderer: &Renderer, size, quality| match &scene.scan {
            None => renderer.statistics().unwrap().triangles,
            Some(scan) => {
                let style = Style { pixel_error: DRAFT_ERROR, ..plain() };
                let view = scene.uniforms(&camera, &style, size, quality);
                let runs = scan.level(&view, quality).pieces.iter().flat_map(|piece| &piece.runs);
                runs.map(|(_, run)| run.len() as u64).sum()
            }
        };
        renderer.draw(&scene, &camera, &plain(), SIZE).unwrap();
        let full = last_picture(&renderer, Quality::Full);
        let many = triangles(&renderer, SIZE, Quality::Full);
        renderer.draft(&scene, &camera, &plain(), SIZE, 0.5).unwrap();
        let draft = last_picture(&renderer, Quality::Draft);
        let few = triangles(&renderer, draft.size(), Quality::Draft);
        assert!(0 < few && 2 * few < many, "{few} of {many}");

        // Wherever a pixel of the draft is covered or bare, so is one within two of its widths.
        for (k, pixel) in (0..).zip(draft.pixels()) {
            let near = |middle: i32| (2 * middle - 3).max(0)..(2 * middle + 5).min(256);
            let mut around = near(k / 128).flat_map(|y| near(k % 128).map(move |x| 256 * y + x));
            let agrees = |place: i32| full.pixels()[place as usize][3].abs_diff(pixel[3]) < 255;
            assert!(around.any(agrees), "at {}, {}", k % 128, k / 128);
        }
    }
}

#[test]
fn a_pick_finds_the_blended_surface() {
    let corner = |k: u32| glam::UVec3::new(k & 1, k >> 1 & 1, k >> 2).as_dvec3();
    let quads =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6]];
    let mut cage = Cage::new((0..8).map(corner).collect(), quads.into(), Shape::Cubic([0.2; 2]));
    cage.blend = true;
    let cube = Design { cages: vec![cage], ..Design::default() }.build().unwrap();

    let gpu = Gpu::new().unwrap();
    let (scene, style) =
        (Scene::of_model(&gpu, &cube).unwrap(), Style { pixel_error: 0.1, ..plain() });
    let camera = scene.framed(Camera::default(), &style, SIZE);
    let mut renderer = Renderer::with_budget(&gpu, 16 << 20).unwrap();
    renderer.draw(&scene, &camera, &style, SIZE).unwrap();
    for (u, v) in [(0.5, 0.5), (0.95, 0.97), (0.6, 0.99)] {
        let point = cube.evaluate(1, u, v).position;
        let (pixel, _) = camera.project(point, SIZE).unwrap();
        let hit = renderer.pick(&scene, &camera, &style, SIZE, pixel).unwrap().unwrap();
        // That is under a pixel.
        assert!(hit.patch == Some(1) && hit.position.distance(point) < 0.002, "{hit:?}, {point}");
    }
    assert!(renderer.pick(&scene, &camera, &style, SIZE, DVec2::ONE).unwrap().is_none());
}

/// What is in the middle of the picture, seen down the z axis.
fn pick_from_above(gpu: &Gpu, scene: &Scene, cut_at: Option<f64>) -> Option<(f64, Option<usize>)> {
    let section = cut_at.map(|z| Section { point: z * DVec3::Z, normal: DVec3::Z });
    let style = Style { section, pixel_error: 0.1, ..plain() };
    let camera = Camera { azimuth: 0.0, elevation: 0.0, distance: 12.0, ..Camera::default() };
    let mut renderer = Renderer::with_budget(gpu, 16 << 20).unwrap();
    renderer.draw(scene, &camera, &style, SIZE).unwrap();
    let hit = renderer.pick(scene, &camera, &style, SIZE, DVec2::new(128.3, 128.2)).unwrap()?;
    Some(((hit.position.z * 10.0).round() / 10.0, hit.part))
}

#[test]
fn a_pick_names_the_part_and_passes_through_what_is_hidden_or_cut() {
    // Three sheets, at z = 0, 1 and 2, as a model and as a scan.
    let square = |z: u32| [(-1, -1), (1, -1), (1, 1), (-1, 1)].map(|(x, y)| (x, y, z as i32));
    let sheet = |z| square(z).map(|point| glam::IVec3::from(point).as_dvec3());
    let cage = |z| Cage::new(sheet(z).into(), vec![[0, 1, 2, 3]], Shape::Bezier);
    let parts = (0..3).map(|k| Part::new("sheet", k..k + 1)).collect();
    let design = Design { cages: (0..3).map(cage).collect(), parts, ..Design::default() };
    let halves = |z: u32| [[0, 1, 2], [0, 2, 3]].map(|corners| corners.map(|k| 4 * z + k));
    let mesh = Mesh::new((0..3).flat_map(sheet).collect(), (0..3).flat_map(halves).collect());
    let mut surface = Scan::from(mesh).surface().unwrap();
    let (parts, part_of) = (vec![Tag::default(); 3], vec![0, 0, 1, 1, 2, 2]);
    surface.appearance = Appearance { parts, part_of, ..Appearance::default() }.into();

    let gpu = &Gpu::new().unwrap();
    let model = Scene::of_model(gpu, &design.build().unwrap()).unwrap();
    for scene in [model, Scene::of_surface(gpu, &surface).unwrap()] {
        assert_eq!(pick_from_above(gpu, &scene, None), Some((2.0, Some(2))));
        assert_eq!(pick_from_above(gpu, &scene, Some(1.5)), Some((1.0, Some(1))));
        assert!(scene.hide_parts(&[false, true]) && scene.hide_scan_parts(&[false, true]));
        assert_eq!(pick_from_above(gpu, &scene, Some(1.5)), Some((0.0, Some(0))));
        assert_eq!(pick_from_above(gpu, &scene, Some(-0.5)), None);
    }
}

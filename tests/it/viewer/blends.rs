//! Blended cages, whose surface is not that of their control points.

use proptest::prelude::*;
use trigsurf::DVec3;
use trigsurf::design::{Cage, Rig};
use trigsurf::mesh::Mesh;
use trigsurf::render::{Scene, Shading};
use trigsurf::tessellate::{Options, Plan, Tessellator};

use super::detail::assert_no_cracks;
use super::shading::{assert_shows, colour_at};
use super::studio::*;
use crate::cages::{any_cage, blended, cube, fan, globe, one_of_each, surface};
use crate::support::seeded;

/// A closed, bumpy ball in 36n² quads, each with two irregular vertices: each cell of a cube's
/// grid is cut in two, and each half into three quads.
fn irregular_ball(n: u32) -> Cage {
    let (cube, mut numbers, mut vertices) = (cube(), std::collections::HashMap::new(), Vec::new());
    let mut vertex = |corners: &[DVec3]| {
        let mean = corners.iter().sum::<DVec3>() / corners.len() as f64;
        *numbers.entry((6.0 * mean).round().as_ivec3()).or_insert_with(|| {
            let unit = mean.normalize();
            vertices.push(unit * (1.0 + 0.1 * (5.0 * unit.x).sin() * (4.0 * unit.y).cos()));
            vertices.len() as u32 - 1
        })
    };
    let mut quads = Vec::new();
    for (face, cell) in
        cube.quads().iter().flat_map(|face| (0..n * n).map(move |cell| (face, cell)))
    {
        let [origin, u, _, v] = face.map(|k| cube.vertices[k as usize]);
        let node = |[i, j]: [u32; 2]| {
            let [i, j] = [cell / n + i, cell % n + j].map(f64::from);
            f64::from(n) * origin + i * (u - origin) + j * (v - origin)
        };
        for half in [[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]] {
            let half = half.map(node);
            for [a, b, c] in [0, 1, 2].map(|k| [0, 1, 2].map(|step| half[(k + step) % 3])) {
                quads.push([&[a][..], &[a, b], &half, &[a, c]].map(&mut vertex));
            }
        }
    }
    blended(vertices, quads)
}

/// How far the picture of `cage` is from that of its fine mesh, and from that of its plain patches.
fn differences(studio: &mut Studio, cage: &Cage) -> [f64; 2] {
    let model = surface(cage);
    let mesh = Tessellator::cpu().tessellate(&Plan::new(&model, &Options::segments(64)).unwrap());
    let mesh = mesh.unwrap();
    let positions = mesh
        .vertices
        .iter()
        .map(|v| mesh.origin + DVec3::from(v.position.map(f64::from)))
        .collect();
    let fine = Scene::of_scan(&GPU, &Mesh::new(positions, mesh.triangles.clone())).unwrap();
    let mut camera = studio.framed(&fine);
    (camera.azimuth, camera.elevation, studio.style.pixel_error) = (40.0, 50.0, 0.125);
    let picture = studio.shoot(&scene(&model), &camera);
    [fine, scene(&moved(&model, |point| point))]
        .map(|other| difference(&picture, &studio.shoot(&other, &camera)))
}

#[test]
fn every_form_of_vertex_looks_like_its_fine_mesh() {
    let mut studio = Studio::new();
    for (name, cage) in one_of_each() {
        let [from_mesh, _] = differences(&mut studio, &cage);
        assert!(from_mesh < 0.35, "{name}: {from_mesh}");
    }
    let [from_mesh, from_plain] = differences(&mut studio, &cube());
    assert!(from_plain > 5.0 * from_mesh, "{from_mesh}, {from_plain}");
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn any_cage_looks_like_its_fine_mesh(cage in any_cage()) {
        let [from_mesh, _] = differences(&mut Studio::new(), &cage);
        prop_assert!(from_mesh < 0.35, "{from_mesh}");
    }
}

#[test]
fn normals_and_curvatures_are_the_blends_up_to_the_vertex_itself() {
    let mut studio = Studio::new();
    for valence in [3, 5] {
        let model = surface(&fan(valence, 1.0));
        let scene = scene(&model);
        for (u, v) in [(0.0, 0.0), (0.3, 0.0), (0.1, 0.2), (0.8, 0.6)] {
            let sample = model.evaluate(0, u, v);
            studio.style.shading = Shading::Normals;
            let [x, y, z, _] = colour_at(&mut studio, &scene, sample.position);
            let shown = DVec3::from([x, y, z].map(f64::from)) / 127.5 - 1.0;
            assert!(shown.distance(model.normal(0, u, v)) < 0.012, "{valence} at {u}, {v}");
            studio.style.shading = Shading::MeanCurvature;
            assert_shows(&mut studio, &scene, sample.position, sample.mean_curvature());
            studio.style.shading = Shading::GaussianCurvature;
            assert_shows(&mut studio, &scene, sample.position, sample.gaussian_curvature());
        }
    }
}

#[test]
fn corrected_triangles_show_their_own_normals_and_curvatures_before_and_after_an_edit() {
    let (mut studio, mut rig) = (Studio::new(), Rig::new(crate::triangles::star()).unwrap());
    let mut scene = scene(rig.model());
    for _ in 0..2 {
        let (model, plain) = (rig.model(), crate::triangles::plain(rig.design()));
        let mut most_turned = 0.0_f64;
        for (patch, u, v) in [(1, 0.5, 0.01), (2, 0.3, 0.1), (3, 0.6, 0.2), (4, 0.15, 0.1)] {
            let (sample, normal) = (model.evaluate(patch, u, v), model.normal(patch, u, v));
            studio.style.shading = Shading::Normals;
            let [x, y, z, _] = colour_at(&mut studio, &scene, sample.position);
            let shown = DVec3::from([x, y, z].map(f64::from)) / 127.5 - 1.0;
            assert!(shown.distance(normal) < 0.012, "{patch}: {shown}, {normal}");
            most_turned = most_turned.max(normal.distance(plain.normal(patch, u, v)));
            studio.style.shading = Shading::MeanCurvature;
            assert_shows(&mut studio, &scene, sample.position, sample.mean_curvature());
        }
        assert!(most_turned > 0.1, "{most_turned}");
        // Only the quad has this point, and its neighbours follow it.
        let mut points = rig.design().points.clone();
        points[5].z -= 0.5;
        let changed = rig.changed_by(|rig| rig.move_points(&points)).unwrap();
        assert_eq!(changed, [0, 1, 4]);
        scene.update(rig.model(), &changed).unwrap();
    }
}

#[test]
fn a_closed_cage_shows_no_back_face_from_any_camera() {
    let mut studio = Studio::new();
    let cages = [
        ("cube", cube()),
        ("poles", globe(9, 3)),
        ("tessellated", irregular_ball(3)),
        ("merged", irregular_ball(30)),
    ];
    for (name, cage) in cages {
        let model = surface(&cage);
        assert_no_cracks(&mut studio, name, &model, &scene(&model), 20);
    }
}

#[test]
fn blended_patches_merge_and_are_left_out_like_any_other() {
    let (mut studio, model) = (Studio::new(), surface(&irregular_ball(30)));
    let scene = scene(&model);
    let camera = studio.framed(&scene);
    let merged = studio.shoot(&scene, &camera);
    let drawn = studio.renderer.statistics().unwrap().patches;
    assert!(drawn < model.patches().len() as u64 / 8, "{drawn}");
    studio.style.segments = Some(1);
    assert!(difference(&merged, &studio.shoot(&scene, &camera)) < 1.0);
}

#[test]
fn an_edit_gives_the_picture_of_the_edited_cage() {
    let (mut studio, mut cage) = (Studio::new(), irregular_ball(2));
    let before = surface(&cage);
    let top = cage.vertices.iter_mut().max_by(|a, b| a.z.total_cmp(&b.z)).unwrap();
    *top *= 1.4;
    let after = surface(&cage);
    let has_moved = |&patch: &u32| {
        let middles = [&before, &after].map(|model| model.evaluate(patch as usize, 0.4, 0.6));
        middles[0] != middles[1]
    };
    let changed: Vec<u32> = (0..before.patches().len() as u32).filter(has_moved).collect();
    assert!(changed.len() < before.patches().len() / 2);

    (studio.style.shading, studio.style.pixel_error) = (Shading::Normals, 0.1);
    let (mut edited, camera) = (scene(&before), from_above(DVec3::Z, 0.7));
    let old = studio.shoot(&edited, &camera);
    edited.update(&after, &changed).unwrap();
    let (new, fresh) = (studio.shoot(&edited, &camera), studio.shoot(&scene(&after), &camera));
    assert!(difference(&old, &fresh) > 3.0 && difference(&new, &fresh) < 0.05);
    assert_no_cracks(&mut Studio::new(), "edited", &after, &edited, 10);
}

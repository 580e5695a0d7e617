//! What the colours of a picture say, against the surface in double precision.

use trigsurf::gpu::Gpu;
use trigsurf::mesh::Mesh;
use trigsurf::render::{Camera, Renderer, Scene, Shading};
use trigsurf::surface::{Model, Patch, Shape};
use trigsurf::{DVec3, ErrorKind};

use super::studio::*;

/// A hill with no symmetry, as one patch of each basis.
fn hills() -> Vec<Model> {
    let lift = |[x, y]: [f64; 2]| {
        DVec3::new(
            x + 0.1 * y * y,
            y,
            0.6 * x * (2.6 - x) / 2.0 + 0.4 * y * (3.4 - y) / 2.0 + 0.05 * x * y,
        )
    };
    let square: Vec<_> = (0..16).map(|k| lift([f64::from(k / 4), f64::from(k % 4)])).collect();
    let triangle = [[0, 0], [1, 0], [2, 0], [3, 0], [2, 1], [1, 2], [0, 3], [0, 2], [0, 1], [1, 1]]
        .map(|p| lift(p.map(f64::from)));
    let model = |shape, points: &[DVec3]| {
        let indices: Vec<u32> = (0..points.len() as u32).collect();
        Model::new(points.to_vec(), vec![Patch::new(shape, &indices).unwrap()]).unwrap()
    };
    let quads = [
        Shape::Cubic([0.6, -0.4]),
        Shape::Quadratic([0.2, 0.9]),
        Shape::Rational([0.1, 0.8, 0.5, 0.0]),
        Shape::Bezier,
    ];
    quads
        .map(|shape| model(shape, &square))
        .into_iter()
        .chain([model(Shape::Triangle([0.2, 0.5, 0.9]), &triangle)])
        .collect()
}

const PLACES: [(f64, f64); 3] = [(0.1, 0.15), (0.6, 0.3), (0.25, 0.7)];

/// The colour of the surface at `point`, seen closely from above.
pub fn colour_at(studio: &mut Studio, scene: &Scene, point: DVec3) -> [u8; 4] {
    let picture =
        studio.renderer.picture(scene, &from_above(point, 0.002), &studio.style, [5, 5]).unwrap();
    picture.pixels()[12]
}

/// Checks the shown value by where the scale turns from blue to red.
#[track_caller]
pub fn assert_shows(studio: &mut Studio, scene: &Scene, point: DVec3, value: f64) {
    let margin = 0.02 * value.abs() + 0.002;
    for (middle, is_red) in [(value - margin, true), (value + margin, false)] {
        studio.style.range = Some([middle - margin, middle + margin]);
        let [red, _, blue, _] = colour_at(studio, scene, point);
        assert_eq!(red > blue, is_red, "{:?} at {point} is not {value}", studio.style.shading);
    }
}

#[test]
fn normals_and_curvatures_are_the_surfaces_own_in_every_basis() {
    let mut studio = Studio::new();
    for model in hills() {
        let scene = scene(&model);
        for (u, v) in PLACES {
            let sample = model.evaluate(0, u, v);
            studio.style.shading = Shading::Normals;
            let [x, y, z, _] = colour_at(&mut studio, &scene, sample.position)
                .map(|channel| f64::from(channel) / 127.5 - 1.0);
            assert!(
                DVec3::new(x, y, z).distance(model.normal(0, u, v)) < 0.012,
                "{:?}",
                model.patches()[0]
            );
            studio.style.shading = Shading::MeanCurvature;
            assert_shows(&mut studio, &scene, sample.position, sample.mean_curvature());
            studio.style.shading = Shading::GaussianCurvature;
            assert_shows(&mut studio, &scene, sample.position, sample.gaussian_curvature());
        }
    }
}

#[test]
fn a_pole_has_its_limit_normal_and_curvature() {
    let (mut studio, sphere) = (Studio::new(), scene(&example("sphere")));
    studio.style.shading = Shading::Normals;
    let [x, y, z, _] = colour_at(&mut studio, &sphere, DVec3::Z);
    assert!(x.abs_diff(128) <= 1 && y.abs_diff(128) <= 1 && z == 255, "{x} {y} {z}");
    studio.style.shading = Shading::MeanCurvature;
    assert_shows(&mut studio, &sphere, DVec3::Z, -1.0);
}

#[test]
fn distance_is_to_the_scan_and_follows_an_edit() {
    let (mut studio, model) = (Studio::new(), hills().remove(0));
    let floor = [(-50.0, -50.0), (50.0, -50.0), (0.0, 50.0)].map(|(x, y)| DVec3::new(x, y, -1.0));
    let mut scene = scene(&model);
    scene.measure_distance(&model, &Mesh::new(floor.into(), vec![[0, 1, 2]])).unwrap();
    studio.style.shading = Shading::Distance;
    for rise in [0.0, 0.5] {
        let model = moved(&model, |point| point + rise * DVec3::Z);
        scene.update(&model, &[0]).unwrap();
        let point = model.evaluate(0, 0.3, 0.8).position;
        // This scale grows lighter from end to end.
        let [above, below] = [0.01, -0.02].map(|offset| {
            studio.style.range = Some([point.z + 1.0 + offset, point.z + 1.01 + offset]);
            colour_at(&mut studio, &scene, point)[1]
        });
        assert!(above < 60 && below > 200, "{above} {below}");
    }
}

#[test]
fn a_picture_is_the_same_at_any_place_and_scale() {
    let (mut studio, model) = (Studio::new(), example("mixed"));
    let mut shoot = |model: &Model| {
        let scene = scene(model);
        studio.shoot(&scene, &studio.framed(&scene))
    };
    let expected = shoot(&model);
    assert!(coverage(&expected) > 4000.0);
    for (scale, shift) in [(0.01, 6e6), (1e-20, 0.0), (1e20, 0.0)] {
        assert!(
            difference(&shoot(&moved(&model, |point| scale * point + shift)), &expected) < 0.2,
            "{scale}"
        );
    }
}

#[test]
fn both_sides_of_a_surface_are_lit() {
    let (mut studio, hill) = (Studio::new(), hills().remove(0));
    let mirrored = moved(&hill, |point| point * DVec3::new(1.0, 1.0, -1.0));
    let front = studio.shoot(&scene(&hill), &from_above(DVec3::new(1.5, 1.5, 0.0), 3.0));
    let mut indices = hill.patches()[0].indices().to_vec();
    indices.chunks_mut(4).for_each(<[u32]>::reverse);
    let turned = Model::new(
        hill.points().to_vec(),
        vec![Patch::new(hill.patches()[0].shape(), &indices).unwrap()],
    )
    .unwrap();
    let [back, hollow] = [turned, mirrored]
        .map(|model| studio.shoot(&scene(&model), &from_above(DVec3::new(1.5, 1.5, 0.0), 3.0)));
    assert!(difference(&front, &back) < 0.2 && difference(&front, &hollow) > 2.0);
}

#[test]
fn a_lost_device_is_an_error() {
    let (gpu, model) = (Gpu::new().unwrap(), example("torus"));
    let (scene, mut renderer) =
        (Scene::of_model(&gpu, &model).unwrap(), Renderer::with_budget(&gpu, 0).unwrap());
    gpu.device().destroy();
    let error =
        renderer.picture(&scene, &Camera::default(), &Default::default(), [32, 32]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Gpu);
    assert_eq!(Scene::of_model(&gpu, &model).err().map(|error| error.kind()), Some(ErrorKind::Gpu));
}

#[test]
fn a_broken_scan_is_refused_with_its_place() {
    let refusal = |vertices, triangles| {
        Scene::of_scan(&GPU, &Mesh::new(vertices, triangles)).err().unwrap().to_string()
    };
    assert!(refusal(vec![], vec![]).contains("no points"));
    assert!(refusal(vec![DVec3::ZERO, DVec3::NAN], vec![]).starts_with("vertex 1"));
    assert!(refusal(vec![DVec3::ZERO; 3], vec![[0, 1, 3]]).starts_with("triangle 0"));
}

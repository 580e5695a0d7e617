//! Detail that follows the view: no cracks, an error in pixels, and a cost that follows the screen.

use std::f64::consts::PI;

use trigsurf::DVec3;
use trigsurf::render::{Camera, Scene};
use trigsurf::surface::{Model, Patch, Shape};

use super::studio::*;

/// Cameras all round a model and outside it, from far away to a hundredth of it filling the frame.
fn cameras(model: &Model, count: u32) -> impl Iterator<Item = Camera> {
    let bounds = model.control_bounds();
    (0..count).map(move |k| {
        let spread = |step: f64| (f64::from(k) * step).fract();
        let mut camera = Camera::default();
        (camera.azimuth, camera.elevation) = (360.0 * spread(0.618), 180.0 * spread(0.755) - 90.0);
        camera.target =
            bounds.centre() + 0.1 * bounds.diagonal() * DVec3::new(spread(0.31), spread(0.57), 0.0);
        camera.distance = bounds.diagonal() * (0.66 + 2.0 * spread(0.414).powi(2));
        camera.field_of_view = 100.0 * 0.01f64.powf(spread(0.732).powi(2));
        camera.orthographic = k % 5 == 0;
        camera
    })
}

/// The pixels with any of a back face in them. All else is black or grey.
fn back_faces(studio: &mut Studio, scene: &Scene, camera: &Camera) -> usize {
    (studio.style.back_faces, studio.style.color, studio.style.background) =
        (true, [0; 3], [0, 0, 0, 255]);
    let picture = studio.shoot(scene, camera);
    picture.pixels().iter().filter(|[red, green, ..]| red.saturating_sub(*green) > 2).count()
}

#[track_caller]
pub fn assert_no_cracks(studio: &mut Studio, name: &str, model: &Model, scene: &Scene, count: u32) {
    for camera in cameras(model, count) {
        assert_eq!(back_faces(studio, scene, &camera), 0, "{name}, from {camera:?}");
    }
}

/// The sphere, with a basis of its own on each patch, so that neighbours disagree on every edge.
fn motley() -> Model {
    let sphere = example("sphere");
    let shapes = [
        Shape::Cubic([0.9, -0.5]),
        Shape::Quadratic([0.7, 0.1]),
        Shape::Rational([0.9, 0.0, 0.2, 0.6]),
        Shape::Bezier,
    ];
    let patches = sphere.patches().iter().zip(shapes.into_iter().cycle());
    let patches = patches.map(|(patch, shape)| Patch::new(shape, patch.indices()).unwrap());
    Model::new(sphere.points().to_vec(), patches.collect()).unwrap()
}

#[test]
fn a_closed_model_shows_no_back_face_from_any_camera() {
    let mut studio = Studio::new();
    let models = [
        ("poles", example("sphere")),
        ("triangles and quads", example("mixed")),
        ("mixed bases", motley()),
        ("corrected triangles", example("icosahedron")),
        ("tessellated", ring(12)),
        ("merged", ring(150)),
    ];
    for (name, model) in models {
        assert_no_cracks(&mut studio, name, &model, &scene(&model), 40);
    }
}

#[test]
fn one_missing_patch_among_thousands_shows_a_back_face() {
    let whole = ring(60);
    let top = (0..whole.patches().len())
        .max_by_key(|&patch| (1e6 * whole.evaluate(patch, 0.5, 0.5).position.z) as i64);
    let mut patches = whole.patches().to_vec();
    patches.remove(top.unwrap());
    let holed = Model::new(whole.points().to_vec(), patches).unwrap();
    assert!(back_faces(&mut Studio::new(), &scene(&holed), &from_above(DVec3::ZERO, 3.0)) > 0);
}

#[test]
fn an_outline_is_within_the_pixel_error_at_any_size() {
    let (mut studio, sphere) = (Studio::new(), scene(&example("sphere")));
    for (radius, pixel_error) in [(6.0, 0.5), (20.0, 0.5), (60.0, 0.1), (60.0, 0.5), (60.0, 2.0)] {
        studio.style.pixel_error = pixel_error;
        let mut camera = from_above(DVec3::ZERO, f64::from(SIDE / 2) / radius);
        (camera.azimuth, camera.elevation) = (31.0, 17.0);
        let drawn = (coverage(&studio.shoot(&sphere, &camera)) / PI).sqrt();
        assert!(
            (-0.02..f64::from(pixel_error)).contains(&(radius - drawn)),
            "{drawn} for {radius}"
        );
    }
}

#[test]
fn merged_patches_keep_the_outline_within_the_pixel_error() {
    let (mut studio, scene) = (Studio::new(), scene(&ring(150)));
    let camera = studio.framed(&scene);
    let merged = studio.shoot(&scene, &camera);
    assert!(studio.renderer.statistics().unwrap().patches < 45_000 / 4);
    studio.style.segments = Some(1);
    let whole = studio.shoot(&scene, &camera);
    // With an error of half a pixel, no pixel can go from fully covered to bare.
    let shifts = merged
        .pixels()
        .iter()
        .zip(whole.pixels())
        .map(|(a, b)| f64::from(a[3].abs_diff(b[3])) / 255.0);
    let outline = whole.pixels().iter().filter(|pixel| !matches!(pixel[3], 0 | 255)).count();
    assert!(shifts.clone().all(|shift| shift < 1.0));
    assert!(shifts.sum::<f64>() < f64::from(studio.style.pixel_error) * outline as f64);
}

#[test]
fn the_cost_follows_the_screen_and_not_the_model() {
    let mut studio = Studio::new();
    let [small, large] = [ring(80), ring(240)].map(|model| scene(&model));
    let mut camera = studio.framed(&small);
    let mut shoot = |scene: &Scene, camera: &Camera| {
        studio.shoot(scene, camera);
        studio.renderer.statistics().unwrap()
    };
    let (few, many) = (shoot(&small, &camera), shoot(&large, &camera));
    assert!(many.triangles < 2 * few.triangles, "nine times the patches: {few:?}, {many:?}");

    // Where curvature decides, the count falls with the distance, to within one level of 1.5.
    camera.distance *= 8.0;
    let far = shoot(&large, &camera);
    assert!(far.triangles < many.triangles / 5, "{far:?}, {many:?}");
    let close_up = shoot(&large, &from_above(2.0 * DVec3::X, 0.1));
    assert!((100..1000).contains(&close_up.patches), "{close_up:?}");
    assert_eq!(shoot(&large, &from_above(10.0 * DVec3::X, 1.0)).patches, 0);
}

#[test]
fn a_small_budget_lowers_the_detail_and_opens_no_crack() {
    let (mut rich, mut poor) = (Studio::new(), Studio::with_budget(200 << 10));
    (rich.style.pixel_error, poor.style.pixel_error) = (0.05, 0.05);
    for model in [example("mixed"), ring(100)] {
        let scene = scene(&model);
        let camera = rich.framed(&scene);
        let (fine, coarse) = (rich.shoot(&scene, &camera), poor.shoot(&scene, &camera));
        let [full, cut] = [&rich, &poor].map(|studio| studio.renderer.statistics().unwrap());
        assert!(
            full.coarsening == 1.0 && cut.coarsening > 1.0 && cut.triangles < full.triangles,
            "{full:?}, {cut:?}"
        );
        assert!((coverage(&coarse) / coverage(&fine) - 1.0).abs() < 0.06);
        let style = poor.style;
        assert_no_cracks(&mut poor, "over budget", &model, &scene, 10);
        poor.style = style;
    }
}

#[test]
fn a_fixed_rate_is_drawn_in_batches_when_it_is_over_the_budget() {
    let scene = scene(&ring(20));
    let [whole, batched] = [Studio::new(), Studio::with_budget(200 << 10)].map(|mut studio| {
        studio.style.segments = Some(4);
        studio.shoot(&scene, &studio.framed(&scene))
    });
    assert!(coverage(&whole) > 5000.0 && difference(&whole, &batched) < 0.01);
}

#[test]
fn an_edit_gives_the_picture_of_the_edited_model() {
    let (mut studio, before) = (Studio::new(), ring(150));
    // The first is uploaded alone. The second is so wide that the hierarchy is built again.
    for reach in [0.6, 9.0] {
        let bump = |point: DVec3| {
            (1.0 - point.distance(DVec3::new(2.0, 0.0, 0.8)) / reach).max(0.0).powi(2)
        };
        let after = moved(&before, |point| point + 0.5 * bump(point) * DVec3::Z);
        let is_moved =
            |&index: &u32| before.points()[index as usize] != after.points()[index as usize];
        let patches = (0..).zip(before.patches());
        let changed: Vec<u32> = patches
            .filter(|(_, patch)| patch.indices().iter().any(is_moved))
            .map(|(k, _)| k)
            .collect();

        let mut edited = scene(&before);
        let mut camera = studio.framed(&edited);
        (camera.target, camera.elevation) = (DVec3::new(2.0, 0.0, 0.8), 80.0);
        camera.distance /= 3.0;
        let old = studio.shoot(&edited, &camera);
        edited.update(&after, &changed).unwrap();
        let (new, fresh) = (studio.shoot(&edited, &camera), studio.shoot(&scene(&after), &camera));
        assert!(
            difference(&new, &fresh) < 0.15 * difference(&old, &fresh),
            "{} {}",
            difference(&new, &fresh),
            difference(&old, &fresh)
        );
        let style = studio.style;
        assert_no_cracks(&mut studio, "edited", &after, &edited, 12);
        studio.style = style;
    }
}

#[test]
fn loose_patches_do_not_dissolve_in_the_distance() {
    const N: u32 = 150;
    let node = |k: u32| {
        DVec3::new(
            f64::from(k / 16 / N) + 0.33 * f64::from(k / 4 % 4),
            f64::from(k / 16 % N) + 0.33 * f64::from(k % 4),
            0.0,
        )
    };
    let tile = |k: u32| Patch::new(Shape::Bezier, &Vec::from_iter(16 * k..16 * (k + 1))).unwrap();
    let tiles =
        Model::new((0..16 * N * N).map(node).collect(), (0..N * N).map(tile).collect()).unwrap();
    let picture = Studio::new().shoot(&scene(&tiles), &from_above(DVec3::ZERO, 4.0 * f64::from(N)));
    assert!((coverage(&picture) / 16f64.powi(2) - 1.0).abs() < 0.15, "{}", coverage(&picture));
}

/// `model` with the front and back of every patch exchanged. It must have no triangles.
fn turned(model: &Model) -> Model {
    let turn = |patch: &Patch| {
        let mut indices = patch.indices().to_vec();
        indices.chunks_mut(4).for_each(<[u32]>::reverse);
        Patch::new(patch.shape(), &indices).unwrap()
    };
    Model::new(model.points().to_vec(), model.patches().iter().map(turn).collect()).unwrap()
}

/// Two triangles on the net of each of `model`'s quads.
fn triangular(model: &Model) -> Model {
    let halves = [[0, 4, 8, 12, 13, 14, 15, 10, 5, 9], [0, 5, 10, 15, 11, 7, 3, 2, 1, 6]];
    let split = |quad: &Patch| {
        halves.map(|places| {
            Patch::new(Shape::Triangle([0.0; 3]), &places.map(|k| quad.indices()[k])).unwrap()
        })
    };
    Model::new(model.points().to_vec(), model.patches().iter().flat_map(split).collect()).unwrap()
}

/// The share of the patches that is drawn, and the picture's difference from that of them all.
fn skipping(studio: &mut Studio, scene: &Scene, camera: &Camera) -> (f64, f64) {
    let mut shoot = |back_faces| {
        studio.style.back_faces = back_faces;
        (studio.shoot(scene, camera), studio.renderer.statistics().unwrap().patches as f64)
    };
    let ((picture, drawn), (whole, all)) = (shoot(false), shoot(true));
    let bared =
        picture.pixels().iter().zip(whole.pixels()).filter(|(a, b)| b[3] - a[3].min(b[3]) > 64);
    assert_eq!(bared.count(), 0, "from {camera:?}");
    (drawn / all.max(1.0), difference(&picture, &whole))
}

#[test]
fn the_far_side_of_a_solid_is_left_out_and_not_missed() {
    let mut studio = Studio::new();
    for (model, most) in [(ring(30), 0.8), (ring(150), 0.7), (triangular(&ring(30)), 0.8)] {
        let scene = scene(&model);
        let framed = studio.framed(&scene);
        let (share, _) = skipping(&mut studio, &scene, &framed);
        assert!((0.4..=most).contains(&share), "{share}");
    }
    // The capsule's patches are too large for any to face wholly away.
    for model in [ring(30), ring(150), triangular(&ring(30)), example("mixed")] {
        let scene = scene(&model);
        for camera in cameras(&model, 12) {
            let (_, difference) = skipping(&mut studio, &scene, &camera);
            assert!(difference < 0.05, "{difference} from {camera:?}");
        }
    }
}

#[test]
fn a_far_side_that_can_be_seen_is_drawn() {
    let (mut studio, solid) = (Studio::new(), ring(30));
    let camera = studio.framed(&scene(&solid));
    studio.style.pixel_error = 0.05;
    let expected = studio.shoot(&scene(&solid), &camera);
    let inside_out = scene(&turned(&solid));
    assert!(difference(&studio.shoot(&inside_out, &camera), &expected) < 0.3);
    assert!(skipping(&mut studio, &inside_out, &camera).0 < 0.8);

    let open = Model::new(solid.points().to_vec(), solid.patches()[1..].to_vec()).unwrap();
    // Half of this one is mirrored, and so inside out.
    let crossed = moved(&solid, |point| point * DVec3::new(1.0, 1.0, point.x / 2.0));
    for model in [open, crossed] {
        assert_eq!(skipping(&mut studio, &scene(&model), &camera).0, 1.0);
    }
    let mut within = Camera::default();
    (within.target, within.distance) = (2.0 * DVec3::X, 0.1);
    studio.style.back_faces = false;
    assert_eq!(coverage(&studio.shoot(&scene(&solid), &within)), f64::from(SIDE * SIDE));
}

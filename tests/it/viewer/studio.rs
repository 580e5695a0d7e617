//! One device for every test, and the models and pictures that they share.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use trigsurf::DVec3;
use trigsurf::design::{Cage, Design};
use trigsurf::gpu::Gpu;
use trigsurf::render::{Camera, Picture, Renderer, Scene, Style};
use trigsurf::surface::{Model, Shape};

pub static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::new().unwrap());

pub const SIDE: u32 = 128;

pub struct Studio {
    pub renderer: Renderer,
    pub style: Style,
}

impl Studio {
    pub fn new() -> Self {
        Self::with_budget(32 << 20)
    }

    pub fn with_budget(budget: u64) -> Self {
        let mut style = Style::default();
        (style.background, style.occlusion) = ([0; 4], false);
        Self { renderer: Renderer::with_budget(&GPU, budget).unwrap(), style }
    }

    pub fn shoot(&mut self, scene: &Scene, camera: &Camera) -> Picture {
        self.renderer.picture(scene, camera, &self.style, [SIDE; 2]).unwrap()
    }

    pub fn framed(&self, scene: &Scene) -> Camera {
        scene.framed(Camera::default(), &self.style, [SIDE; 2])
    }
}

pub fn scene(model: &Model) -> Scene {
    Scene::of_model(&GPU, model).unwrap()
}

pub fn example(name: &str) -> Model {
    trigsurf::io::model::example(name).unwrap().build().unwrap()
}

/// Looks down the z axis in parallel, at a square of side `2 * reach` around `target`.
pub fn from_above(target: DVec3, reach: f64) -> Camera {
    let mut camera = Camera::default();
    (camera.azimuth, camera.elevation, camera.orthographic) = (0.0, 0.0, true);
    (camera.field_of_view, camera.target, camera.distance) = (90.0, target, reach);
    camera
}

/// A closed, bumpy ring of radius about 3, in 2n × n patches.
pub fn ring(n: usize) -> Model {
    let point = |i: usize, j: usize| {
        let (u, v) = (TAU * i as f64 / (2 * n) as f64, TAU * j as f64 / n as f64);
        let radius =
            0.8 + 0.1 * (5.0 * u + 2.0 * v).sin() + 0.02 * (13.0 * u).sin() * (7.0 * v).cos();
        let from_axis = 2.0 + radius * v.cos();
        DVec3::new(from_axis * u.cos(), from_axis * u.sin(), radius * v.sin())
    };
    let rows: Vec<Vec<_>> = (0..2 * n).map(|i| (0..n).map(|j| point(i, j)).collect()).collect();
    let mut design = Design::default();
    design.cages.push(Cage::grid(&rows, [true; 2], Shape::Cubic([0.2; 2])).unwrap());
    design.build().unwrap()
}

/// `model` with every control point mapped.
pub fn moved(model: &Model, map: impl Fn(DVec3) -> DVec3) -> Model {
    Model::new(model.points().iter().map(|&point| map(point)).collect(), model.patches().to_vec())
        .unwrap()
}

/// The area that is drawn, in pixels.
pub fn coverage(picture: &Picture) -> f64 {
    picture.pixels().iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum()
}

/// The mean difference in green, out of 255, of two pictures laid on black.
pub fn difference(a: &Picture, b: &Picture) -> f64 {
    let green = |pixel: &[u8; 4]| f64::from(pixel[1]) * f64::from(pixel[3]) / 255.0;
    let pairs = a.pixels().iter().zip(b.pixels());
    pairs.map(|(a, b)| (green(a) - green(b)).abs()).sum::<f64>() / a.pixels().len() as f64
}

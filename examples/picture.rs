//! Draws a model with no window.

use trigsurf::gpu::Gpu;
use trigsurf::render::{Camera, Renderer, Scene, Style};

fn main() -> trigsurf::Result<()> {
    let gpu = Gpu::new()?;
    let scene = Scene::of_model(&gpu, &trigsurf::io::model::example("pelvis")?.build()?)?;
    let (style, size) = (Style::default(), [1280, 720]);
    let camera = scene.framed(Camera::default(), &style, size);
    let picture = Renderer::new(&gpu)?.picture(&scene, &camera, &style, size)?;
    Ok(std::fs::write("pelvis.png", picture.to_png()?)?)
}

//! Pictures of models, scans and curves, with no window.
//!
//! A [`Scene`] holds control nets on the GPU. For every frame a [`Renderer`] tessellates what the
//! [`Camera`] sees to an error in pixels, and draws it straight from the compute passes' buffers.
//!
//! ```no_run
//! use trigsurf::gpu::Gpu;
//! use trigsurf::render::{Camera, Renderer, Scene, Style};
//!
//! let gpu = Gpu::new()?;
//! let scene = Scene::of_model(&gpu, &trigsurf::io::model::example("torus")?.build()?)?;
//! let (style, size) = (Style::default(), [1280, 720]);
//! let camera = scene.framed(Camera::default(), &style, size);
//! let picture = Renderer::new(&gpu)?.picture(&scene, &camera, &style, size)?;
//! std::fs::write("torus.png", picture.to_png()?)?;
//! # Ok::<(), trigsurf::Error>(())
//! ```

mod analysis;
mod bindings;
mod cages;
mod camera;
mod curves;
mod detail;
mod draw;
mod framing;
mod image;
mod legend;
mod model;
mod paint;
mod palette;
mod parts;
mod pick;
mod picture;
mod read_out;
mod renderer;
mod scan;
mod scene;
mod section;
mod showing;
mod space;
mod statistics;
mod style;
mod view;

pub use crate::Up;
pub use camera::Camera;
pub(crate) use legend::Legend;
pub(crate) use pick::Hit;
pub use picture::Picture;
pub use renderer::Renderer;
pub use scene::Scene;
pub use section::Section;
pub use statistics::Statistics;
pub(crate) use statistics::Times;
pub use style::{Shading, Style};

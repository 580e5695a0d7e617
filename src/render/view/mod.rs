//! How a scene is looked at: the camera, the style, and the uniforms that shaders get of them.

pub(super) mod camera;
pub(super) mod palette;
pub(super) mod space;
pub(super) mod style;
pub(super) mod uniforms;

//! The uniforms of a frame: the twin of `shaders/view.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{DMat4, DVec2, DVec4, Mat4, Vec2, Vec4};

use super::palette;
use super::space::Space;
use crate::gpu::Shader;
use crate::render::{Camera, Style};

/// The near plane's distance, as a share of the target's. Depth is reversed and in floating
/// point, so a close plane costs no precision.
pub(crate) const NEAR: f64 = 1e-3;

/// Nothing gets finer detail than it would at this share of the target's distance. A patch that
/// passes the eye would otherwise ask for no end of it.
const CLOSEST_DETAIL: f64 = 0.05;

/// The radius of the largest disc of a cloud, in line widths.
const LARGEST_DOT: f32 = 6.0;

/// A sphere so far from everything that nothing counts as edited.
const NOTHING_EDITED: Vec4 = Vec4::new(0.0, 0.0, 0.0, -1e15);

/// A first tolerance that no view reaches.
const NOTHING_MERGES: f32 = 1e15;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Uniforms {
    pub to_view: Mat4,
    pub to_clip: Mat4,
    sides: Mat4,
    pub edited: Vec4,
    section: Vec4,
    colour: Vec4,
    pub viewport: Vec2,
    pub range: Vec2,
    pixel_size: f32,
    pixel_growth: f32,
    least_pixel: f32,
    pixel_error: f32,
    line_scale: f32,
    pub point_radius: f32,
    pub first_slot: u32,
    pub end_slot: u32,
    pub distance_cells: u32,
    pub coarsening: f32,
    pub first_tolerance: f32,
    padding: u32,
}

/// The start of every shader of a frame.
pub(crate) fn shader(label: &'static str) -> Shader {
    Shader::new(label)
        .constant("LARGEST_DOT", LARGEST_DOT)
        .piece(include_str!("../../../shaders/view.wgsl"))
}

impl Uniforms {
    /// With nothing yet of what the scene holds. `reach` gives a distance from the middle of `space`
    /// that nothing comes near to.
    pub fn new(
        space: Space,
        reach: impl FnOnce() -> f64,
        camera: &Camera,
        style: &Style,
        size: [u32; 2],
    ) -> Self {
        let eye = (camera.eye() - space.centre) / space.radius;
        let to_view = DMat4::from_mat3(camera.axes().transpose()) * DMat4::from_translation(-eye);
        let (distance, spread) = (camera.distance / space.radius, camera.spread(size));
        let pixel = 2.0 * spread.y / f64::from(size[1]);
        let (pixel_size, pixel_growth) =
            if camera.orthographic { (pixel * distance, 0.0) } else { (0.0, pixel) };
        let to_clip = if camera.orthographic {
            parallel(spread * distance, -to_view.w_axis.z, reach())
        } else {
            perspective(spread, NEAR * distance)
        };
        Self {
            to_view: to_view.as_mat4(),
            to_clip: to_clip.as_mat4(),
            sides: sides(to_clip),
            edited: NOTHING_EDITED,
            section: style.section.map_or(Vec4::W, |section| {
                (to_view.inverse().transpose() * section.plane(space)).as_vec4()
            }),
            colour: palette::unit(style.color).powf(2.2).extend(1.0),
            viewport: Vec2::from_array(size.map(|side| side as f32)),
            range: Vec2::Y,
            pixel_size: pixel_size as f32,
            pixel_growth: pixel_growth as f32,
            least_pixel: (pixel * distance * CLOSEST_DETAIL) as f32,
            pixel_error: style.pixel_error,
            line_scale: style.line_scale,
            point_radius: 0.0,
            first_slot: 0,
            end_slot: 0,
            distance_cells: 0,
            coarsening: 1.0,
            first_tolerance: NOTHING_MERGES,
            padding: 0,
        }
    }

    /// Whether any of a sphere of points can be seen, however large they are drawn.
    pub fn sees(&self, sphere: Vec4) -> bool {
        let centre = self.to_view * sphere.truncate().extend(1.0);
        let reach = sphere.w + LARGEST_DOT * self.line_scale * self.pixel_at(sphere.w - centre.z);
        (self.sides.transpose() * centre).min_element().min(self.section.dot(centre)) > -reach
    }

    /// The distance that a mesh may deviate from the surface, anywhere in a sphere.
    pub fn tolerance_near(&self, sphere: Vec4) -> f32 {
        let centre = self.to_view.transform_point3(sphere.truncate());
        self.pixel_error * self.pixel_at(-centre.z - sphere.w)
    }

    fn pixel_at(&self, depth: f32) -> f32 {
        (self.pixel_size + depth * self.pixel_growth).max(self.least_pixel)
    }

    /// The same view, of nothing but the one pixel around `centre`.
    pub fn narrowed_to(mut self, centre: Vec2) -> Self {
        let shift = (self.viewport - 2.0 * centre) * Vec2::new(1.0, -1.0);
        let magnify =
            Mat4::from_translation(shift.extend(0.0)) * Mat4::from_scale(self.viewport.extend(1.0));
        self.to_clip = magnify * self.to_clip;
        self.sides = sides(self.to_clip.as_dmat4());
        self
    }
}

/// Depth runs from 1 at `near` to 0 at infinity.
fn perspective(spread: DVec2, near: f64) -> DMat4 {
    DMat4::from_cols(DVec4::X / spread.x, DVec4::Y / spread.y, DVec4::NEG_W, DVec4::Z * near)
}

/// Depth runs from 1 to 0 over `reach` on either side of `middle`.
fn parallel(half_size: DVec2, middle: f64, reach: f64) -> DMat4 {
    let offset = DVec4::new(0.0, 0.0, 0.5 + 0.5 * middle / reach, 1.0);
    DMat4::from_cols(DVec4::X / half_size.x, DVec4::Y / half_size.y, DVec4::Z * 0.5 / reach, offset)
}

/// The planes where x and y are ±w in clip space, with unit normals.
fn sides(to_clip: DMat4) -> Mat4 {
    let [x, y, w] = [0, 1, 3].map(|row| to_clip.row(row));
    let [a, b, c, d] =
        [w + x, w - x, w + y, w - y].map(|plane| (plane / plane.truncate().length()).as_vec4());
    Mat4::from_cols(a, b, c, d)
}

// What every pass knows of the frame. The twin of `Uniforms` in src/render/view/uniforms.rs.
//
// Scene space puts the scene in a unit ball at the origin. View space looks along -z.

struct View {
    to_view: mat4x4f,
    to_clip: mat4x4f,
    // The sides of the frustum in view space, as columns, facing inwards.
    sides: mat4x4f,
    // A sphere around the patches edited since the hierarchy was built.
    edited: vec4f,
    // The section's plane in view space, facing what is kept.
    section: vec4f,
    colour: vec4f,
    viewport: vec2f,
    // The values at the two ends of the colour scale.
    range: vec2f,
    // A pixel is `pixel_size + depth * pixel_growth` wide, and never less than `least_pixel`.
    pixel_size: f32,
    pixel_growth: f32,
    least_pixel: f32,
    pixel_error: f32,
    // Pixels to the unit in which line widths are given.
    line_scale: f32,
    // The radius of a point of a cloud.
    point_radius: f32,
    // The places in the drawing order that this batch covers.
    first_slot: u32,
    end_slot: u32,
    // Cells along each side of a patch's grid of distances, or 0 if they are not shown.
    distance_cells: u32,
    // By how much the budget raised the tolerance. Copied here after planning, for drawing.
    coarsening: f32,
    // That of the hierarchy's first round.
    first_tolerance: f32,
}

@group(0) @binding(0) var<uniform> view: View;

fn in_view(position: vec3f) -> vec3f {
    return (view.to_view * vec4(position, 1.0)).xyz;
}

// How far a point in view space is from the section, on the side that is kept.
fn kept_by(seen: vec3f) -> f32 {
    return dot(view.section, vec4(seen, 1.0));
}

fn pixel_at(depth: f32) -> f32 {
    return max(view.pixel_size + depth * view.pixel_growth, view.least_pixel);
}

fn is_perspective() -> bool {
    return view.pixel_growth > 0.0;
}

// The unit vector from a point in view space towards the eye.
fn towards_eye(seen: vec3f) -> vec3f {
    return select(vec3(0.0, 0.0, 1.0), normalize(-seen), is_perspective());
}

fn project(seen: vec3f) -> vec4f {
    return view.to_clip * vec4(seen, 1.0);
}

// As `project`, on the same pixel, but tested as if it lay `pixels` further away.
fn project_behind(seen: vec3f, pixels: f32) -> vec4f {
    let clip = project(seen);
    let moved = project(seen - vec3(0.0, 0.0, pixels * pixel_at(-seen.z)));
    return vec4(clip.xy, select(clip.z, moved.z * clip.w / moved.w, clip.w > 0.0), clip.w);
}

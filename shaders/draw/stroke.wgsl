// Lines with round ends, of a width in pixels. A line of no length is a dot.

struct Fragment {
    @builtin(position) clip: vec4f,
    // In pixels from the line's start: along it, then across it.
    @location(0) local: vec2f,
    // Its length in pixels, and its width.
    @location(1) @interpolate(flat) size: vec2f,
    @location(2) @interpolate(flat) colour: vec4f,
}

// One of the six vertices of the rectangle around the line between two points in view space.
fn stroke(vertex: u32, start: vec3f, end: vec3f, width: f32, colour: vec4f) -> Fragment {
    // Lifted, so that a line which lies in the surface is not half hidden by it.
    let lift = -(1.5 + width) * view.line_scale;
    let a = project_behind(start, lift);
    let b = project_behind(end, lift);
    let ends = array(inside_near_plane(a, b), inside_near_plane(b, a));
    let span = (ends[1].xy - ends[0].xy) * 0.5 * view.viewport;
    let along = select(vec2(1.0, 0.0), normalize(span), length(span) > 1e-3);

    let is_at_end = ((0x32u >> vertex) & 1u) == 1u;
    let is_on_left = ((0x2cu >> vertex) & 1u) == 1u;
    let margin = 0.5 * width * view.line_scale + 1.0;
    let outward = select(vec2(-margin), vec2(margin), vec2(is_at_end, is_on_left));
    let shift = (outward.x * along + outward.y * vec2(-along.y, along.x)) * 2.0 / view.viewport;
    let place = select(ends[0], ends[1], is_at_end) + vec3(shift, 0.0);
    let is_behind = a.z > a.w && b.z > b.w;
    let local = outward + vec2(f32(is_at_end) * length(span), 0.0);
    let clip = vec4(select(place, vec3(2.0), is_behind), 1.0);
    return Fragment(clip, local, vec2(length(span), width), colour);
}

// The device coordinates of `a`, or of where the line from it to `b` enters the frustum.
fn inside_near_plane(a: vec4f, b: vec4f) -> vec3f {
    let outside = vec2(a.z - a.w, b.z - b.w);
    let clip = select(a, mix(a, b, outside.x / (outside.x - outside.y)), outside.x > 0.0);
    return clip.xyz / clip.w;
}

@vertex
fn listed(
    @builtin(vertex_index) vertex: u32,
    @location(0) start_and_width: vec4f,
    @location(1) end: vec3f,
    @location(2) colour: vec4f,
) -> Fragment {
    return stroke(vertex, in_view(start_and_width.xyz), in_view(end), start_and_width.w, colour);
}

@fragment
fn shade(in: Fragment) -> @location(0) vec4f {
    let nearest = vec2(clamp(in.local.x, 0.0, in.size.x), 0.0);
    return vec4(in.colour.rgb, 1.0) * in.colour.a * line_cover(distance(in.local, nearest), in.size.y);
}

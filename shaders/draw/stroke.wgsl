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
// Their fourth numbers say how far behind a surface each still shows.
fn stroke(vertex: u32, start: vec4f, end: vec4f, width: f32, colour: vec4f) -> Fragment {
    let kept = vec2(kept_by(start.xyz), kept_by(end.xyz));
    let at_section = mix(start, end, kept.x / (kept.x - kept.y));
    let is_cut = kept < vec2(0.0);
    let a = lifted(select(start, at_section, is_cut.x && !is_cut.y), width);
    let b = lifted(select(end, at_section, is_cut.y && !is_cut.x), width);
    let ends = array(inside_near_plane(a, b), inside_near_plane(b, a));
    let span = (ends[1].xy - ends[0].xy) * 0.5 * view.viewport;
    let along = select(vec2(1.0, 0.0), normalize(span), length(span) > 1e-3);

    let is_at_end = ((0x32u >> vertex) & 1u) == 1u;
    let is_on_left = ((0x2cu >> vertex) & 1u) == 1u;
    let margin = 0.5 * width * view.line_scale + 1.0;
    let outward = select(vec2(-margin), vec2(margin), vec2(is_at_end, is_on_left));
    let shift = (outward.x * along + outward.y * vec2(-along.y, along.x)) * 2.0 / view.viewport;
    let place = select(ends[0], ends[1], is_at_end) + vec3(shift, 0.0);
    let is_unseen = (a.z > a.w && b.z > b.w) || all(is_cut);
    let local = outward + vec2(f32(is_at_end) * length(span), 0.0);
    let clip = vec4(select(place, vec3(2.0), is_unseen), 1.0);
    return Fragment(clip, local, vec2(length(span), width), colour);
}

// A line that lies in the surface would otherwise be half hidden by it.
fn lifted(end: vec4f, width: f32) -> vec4f {
    let rise = select(end.w, clamp(-0.5 * end.z, 0.0, end.w), is_perspective());
    return project_behind(end.xyz, -(1.5 + width) * view.line_scale - rise / pixel_at(-end.z));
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
    let start = vec4(in_view(start_and_width.xyz), 0.0);
    return stroke(vertex, start, vec4(in_view(end), 0.0), start_and_width.w, colour);
}

@fragment
fn shade(in: Fragment) -> @location(0) vec4f {
    let nearest = vec2(clamp(in.local.x, 0.0, in.size.x), 0.0);
    return vec4(in.colour.rgb, 1.0) * in.colour.a * line_cover(distance(in.local, nearest), in.size.y);
}

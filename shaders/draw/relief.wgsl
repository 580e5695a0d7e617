// Darkens the finished picture from its depths: hollows for a surface, and for a cloud, which has
// no normals, every point that its neighbours stand in front of (eye-dome lighting).

@group(1) @binding(0) var depths: Depths;

const PAIRS = 12u;
const GOLDEN_ANGLE = 2.3999632;

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return vec4(select(vec2(-1.0), vec2(3.0), vec2(index == 1u, index == 2u)), 0.0, 1.0);
}

fn stored_at(pixel: vec2f) -> f32 {
    return textureLoad(depths, vec2i(clamp(pixel, vec2(0.0), view.viewport - 1.0)), 0);
}

fn depth_of(stored: f32) -> f32 {
    let m = view.to_clip;
    return (m[3].z - stored * m[3].w) / (m[2].z - max(stored, 1e-12) * m[2].w);
}

@fragment
fn shade(@builtin(position) place: vec4f) -> @location(0) vec4f {
    let stored = stored_at(place.xy);
    if stored == 0.0 {
        discard;
    }
    let depth = depth_of(stored);
    let pixel = pixel_at(depth);
    let cloud_radius = 2.0 * clamp(view.point_radius / pixel, view.line_scale, LARGEST_DOT * view.line_scale);
    let radius = select(0.05 * min(view.viewport.x, view.viewport.y), cloud_radius, CLOUD);
    // Each pixel of a 2 × 2 block turns the spiral its own way, and the block averages to one.
    let block = vec2u(place.xy) % 2u;
    let phase = (f32(2u * (block.x ^ block.y) + block.y) + 0.5) / 4.0;

    var shadow = 0.0;
    for (var pair = 0u; pair < PAIRS; pair++) {
        let turn = GOLDEN_ANGLE * f32(pair) + 3.1415927 * phase;
        let reach = 1.0 + radius * (f32(pair) + phase) / f32(PAIRS);
        let offset = round(reach * vec2(cos(turn), sin(turn)));
        let near = vec2(stored_at(place.xy + offset), stored_at(place.xy - offset));
        let rises = (depth - vec2(depth_of(near.x), depth_of(near.y))) / (length(offset) * pixel);
        let angles = rises * inverseSqrt(1.0 + rises * rises);
        if CLOUD {
            shadow += 0.7 * (max(angles.x, 0.0) + max(angles.y, 0.0));
        } else {
            // Opposite sides cancel on a slope. What stands far in front casts no shadow here.
            let is_close = 1.0 - smoothstep(1.5, 4.0, max(rises.x, rises.y) * length(offset) / radius);
            shadow += is_close * saturate(angles.x + angles.y - 0.04);
        }
    }
    return vec4(vec3(1.0 - 0.62 * saturate(shadow / f32(PAIRS))), 1.0);
}

// Stretches the scene's frame over the viewport.

@group(0) @binding(0) var frame: texture_2d<f32>;
@group(0) @binding(1) var filtering: sampler;

struct Fragment {
    @builtin(position) clip: vec4f,
    @location(0) at: vec2f,
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> Fragment {
    let at = 2.0 * vec2f(vec2(index == 1u, index == 2u));
    return Fragment(vec4(2.0 * at.x - 1.0, 1.0 - 2.0 * at.y, 0.0, 1.0), at);
}

@fragment
fn show(in: Fragment) -> @location(0) vec4f {
    let colour = textureSampleLevel(frame, filtering, in.at, 0.0).rgb;
    // A surface that encodes sRGB itself is given linear values.
    return vec4(select(colour, pow(colour, vec3(2.2)), IS_ENCODED), 1.0);
}

// The inputs and the output of the kernels that evaluate patches.

// The twin of `PackedNet`. Entry 4i + j of a net is in column i, row j.
struct Net {
    x: mat4x4f,
    y: mat4x4f,
    z: mat4x4f,
    origin: vec3f,
    size: f32,
    fallback: vec3f,
    family: u32,
    shape: vec4f,
}

// Evenly spaced samples: sample k has the parameters (start + k·step) / rates.
// `start`, `step` and `rates` each hold two signed 16-bit numbers.
struct Run {
    net: u32,
    first: u32,
    count: u32,
    start: i32,
    step: i32,
    rates: i32,
}

@group(0) @binding(1) var<storage, read_write> vertices: array<vec2f>;
@group(0) @binding(2) var<storage> runs: array<Run>;
@group(0) @binding(3) var<storage> nets: array<Net>;

fn halves(packed: i32) -> vec2i {
    return vec2((packed << 16u) >> 16u, packed >> 16u);
}

// k / rate, and exactly 1 at the end, which WGSL's division does not promise.
fn share(k: vec2i, rate: i32) -> vec2f {
    return select(vec2f(k) * (1.0 / f32(rate)), vec2(1.0), k == vec2(rate));
}

// sin(πt/2) on [0, 1], exact at both ends and within 4e-9 between before rounding.
// WGSL's own sine may err by 2⁻¹¹.
fn quarter_sine(t: vec2f) -> vec2f {
    let square = t * t;
    let rest = ((-0.000150646931 * square + 0.00452123287) * square - 0.0751670185) * square + 0.570796287;
    return t + t * (1.0 - square) * rest;
}

fn store(index: u32, position: vec3f, normal: vec3f) {
    let at = batch.offset / 2u + 3u * index;
    vertices[at] = position.xy;
    vertices[at + 1u] = vec2(position.z, normal.x);
    vertices[at + 2u] = normal.yz;
}

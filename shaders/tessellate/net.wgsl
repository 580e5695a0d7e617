// The inputs and the output of the kernels that evaluate patches.

// The twin of its namesake in Rust. Entry 4i + j of a net is in column i, row j.
struct PackedNet {
    x: mat4x4f,
    y: mat4x4f,
    z: mat4x4f,
    origin: vec3f,
    size: f32,
    fallback: vec3f,
    kind: u32,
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
    // Where the record of a blended patch starts.
    blend: u32,
}

@group(0) @binding(1) var<storage, read_write> vertices: array<vec2f>;
@group(0) @binding(2) var<storage> runs: array<Run>;
@group(0) @binding(3) var<storage> nets: array<PackedNet>;

fn halves(packed: i32) -> vec2i {
    return vec2((packed << 16u) >> 16u, packed >> 16u);
}

// k / rate and 1 less that, exact at both ends, which WGSL's division does not promise.
fn share(k: i32, rate: i32) -> vec2f {
    let both = vec2(k, rate - k);
    return select(vec2f(both) * (1.0 / f32(rate)), vec2(1.0), both == vec2(rate));
}

// Stores the vertex with this position and these two derivatives, in the units of `net`.
fn finish(index: u32, net: PackedNet, found: mat3x3f) {
    store(index, net.origin + net.size * found[0], normalize(cross(found[1], found[2]) + net.fallback));
}

fn store(index: u32, position: vec3f, normal: vec3f) {
    let at = batch.offset / 2u + 3u * index;
    vertices[at] = position.xy;
    vertices[at + 1u] = vec2(position.z, normal.x);
    vertices[at + 2u] = normal.yz;
}

// The inputs and the output of the kernels that evaluate patches.

// Evenly spaced samples: sample k has the parameters (start + k·step) / rates.
// `start`, `step` and `rates` each hold two signed 16-bit numbers.
struct Run {
    net: u32,
    first: u32,
    count: u32,
    start: i32,
    step: i32,
    rates: i32,
    // Where the patch's record starts.
    record: u32,
}

@group(0) @binding(1) var<storage, read_write> vertices: array<vec2f>;
@group(0) @binding(2) var<storage> runs: array<Run>;
@group(0) @binding(3) var<storage> nets: array<PackedNet>;
@group(0) @binding(4) var<storage> texels: array<vec4f>;

fn record_texel(index: u32) -> vec4f {
    return texels[index];
}

fn halves(packed: i32) -> vec2i {
    return vec2((packed << 16u) >> 16u, packed >> 16u);
}

// k / rate and 1 less that, exact at both ends, which WGSL's division does not promise.
fn share(k: i32, rate: i32) -> vec2f {
    let both = vec2(k, rate - k);
    return select(vec2f(both) * (1.0 / f32(rate)), vec2(1.0), both == vec2(rate));
}

// Of a triangle's sample k. On a side, one of the three is exactly 0.
fn barycentric(run: Run, k: u32) -> vec3f {
    let node = halves(run.start) + i32(k) * halves(run.step);
    let rate = halves(run.rates).x;
    return vec3(share(rate - node.x - node.y, rate).x, share(node.x, rate).x, share(node.y, rate).x);
}

// A run's quad, with what is constant along the run worked out.
struct Line {
    net: PackedNet,
    along_u: bool,
    // The first sample's numerator, the step to the next, and the denominator.
    along: vec3i,
    shape: vec2f,
    // The fixed parameter, and its step weights.
    across: vec2f,
    across_steps: mat3x4f,
    // One column an axis.
    curve: mat3x4f,
    ribbon: mat3x4f,
}

// The row of the curve that `across` picks out, one column an axis.
fn contract(net: PackedNet, across: vec4f, along_u: bool) -> mat3x4f {
    return mat3x4(
        select(net.x * across, across * net.x, along_u),
        select(net.y * across, across * net.y, along_u),
        select(net.z * across, across * net.z, along_u),
    );
}

fn line_of(run: Run) -> Line {
    let net = nets[run.net];
    let step = halves(run.step);
    let along_u = step.x != 0;
    // From here on, `.x` is along the run and `.y` across it.
    let start = select(halves(run.start).yx, halves(run.start), along_u);
    let rates = select(halves(run.rates).yx, halves(run.rates), along_u);
    let shape = select(net.shape.zwxy, net.shape, along_u);
    let across = share(start.y, rates.y);
    let steps = step_weights(net.kind, shape.zw, across);
    return Line(
        net, along_u, vec3(start.x, step.x + step.y, rates.x), shape.xy, across, steps,
        contract(net, steps[0], along_u), contract(net, steps[1], along_u),
    );
}

// The parameter of sample k.
fn along(line: Line, k: u32) -> vec2f {
    return share(line.along.x + i32(k) * line.along.y, line.along.z);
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

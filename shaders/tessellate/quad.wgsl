// Tensor-product patches. A run keeps one parameter fixed, so the net is contracted across it
// once, to a curve and its cross derivative; each sample then blends four points, not sixteen.

// The weights of a row's first point and three differences (see `PackedNet`), and their
// derivatives without a constant factor.
struct Weights {
    value: vec4f,
    slope: vec4f,
}

// `shape` holds the parameters of the two ends. Every trigonometric basis has the first function
// (1 − s)(1 − ps)(1 − qs) / (1 + λs); the last is worked out beside it, in `.y`.
fn weights(k: i32, rate: i32, family: u32, shape: vec2f) -> Weights {
    let t = share(vec2(k, rate - k), rate);
    if family == BEZIER {
        let square = t * t;
        return Weights(
            vec4(1.0, 1.0 - square.y * t.y, square.x * (1.0 + 2.0 * t.y), square.x * t.x),
            vec4(0.0, square.y, 2.0 * t.x * t.y, square.x),
        );
    }
    let p = select(vec2(1.0), 1.0 - shape, family == QUADRATIC);
    let q = select(shape, vec2(0.0), family == QUADRATIC);
    let lambda = select(vec2(0.0), shape, family == RATIONAL);

    let s = quarter_sine(t);
    let a = 1.0 - s;
    let b = 1.0 - p * s;
    let c = 1.0 - q * s;
    let reciprocal = 1.0 / (1.0 + lambda * s);
    let end = a * b * c * reciprocal;
    let steepness = (b * c + a * (p * c + q * b) + lambda * end) * reciprocal * s.yx;
    return Weights(
        vec4(1.0, 1.0 - end.x, s.x * s.x, end.y),
        vec4(0.0, steepness.x, 2.0 * s.x * s.y, steepness.y),
    );
}

// The row of the curve that `across` picks out, one column an axis.
fn contract(net: Net, across: vec4f, along_u: bool) -> mat3x4f {
    return mat3x4(
        select(net.x * across, across * net.x, along_u),
        select(net.y * across, across * net.y, along_u),
        select(net.z * across, across * net.z, along_u),
    );
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn quads(@builtin(global_invocation_id) id: vec3u) {
    let task = task(id);
    if task.job >= batch.job_count {
        return;
    }
    let run = runs[task.job];
    let net = nets[run.net];
    let step = halves(run.step);
    let along_u = step.x != 0;
    // From here on, `.x` is along the run and `.y` across it.
    let start = select(halves(run.start).yx, halves(run.start), along_u);
    let rates = select(halves(run.rates).yx, halves(run.rates), along_u);
    let shape = select(net.shape.zwxy, net.shape, along_u);

    let across = weights(start.y, rates.y, net.family, shape.zw);
    let curve = contract(net, across.value, along_u);
    // Negated when the run is along v, so that the cross product is still ∂/∂u × ∂/∂v.
    let ribbon = contract(net, select(-across.slope, across.slope, along_u), along_u);
    for (var k = task.lane; k < run.count; k += LANES) {
        let along = weights(start.x + i32(k) * (step.x + step.y), rates.x, net.family, shape.xy);
        let normal = cross(along.slope * curve, along.value * ribbon) + net.fallback;
        store(run.first + k, net.origin + net.size * (along.value * curve), normalize(normal));
    }
}

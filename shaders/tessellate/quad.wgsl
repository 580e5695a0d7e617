// Tensor-product patches. A run keeps one parameter fixed, so the net is contracted across it
// once, to a curve and its cross derivative; each sample then blends four points, not sixteen.

// A run's patch, with what is constant along the run worked out.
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

@compute @workgroup_size(WORKGROUP_SIZE)
fn quads(@builtin(global_invocation_id) id: vec3u) {
    let task = task(id);
    if task.job >= batch.job_count {
        return;
    }
    let run = runs[task.job];
    let line = line_of(run);
    // Negated when the run is along v, so that the cross product is still ∂/∂u × ∂/∂v.
    let ribbon = line.ribbon * select(-1.0, 1.0, line.along_u);
    for (var k = task.lane; k < run.count; k += LANES) {
        let steps = step_weights(line.net.kind, line.shape, along(line, k));
        finish(run.first + k, line.net, mat3x3(steps[0] * line.curve, steps[1] * line.curve, steps[0] * ribbon));
    }
}

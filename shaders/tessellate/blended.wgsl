// Blended patches: the plain patch as in `quad.wgsl`, and then its blend.

// `when_u` if the run is along u, and else `when_v`. Second derivatives are not needed.
fn either(when_u: mat3x4f, when_v: mat3x4f, along_u: bool) -> mat3x4f {
    return mat3x4(select(when_v[0], when_u[0], along_u), select(when_v[1], when_u[1], along_u), vec4(0.0));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn evaluate(@builtin(global_invocation_id) id: vec3u) {
    let task = task(id);
    if task.job >= batch.job_count {
        return;
    }
    let run = runs[task.job];
    let line = line_of(run);
    let along_u = line.along_u;
    for (var k = task.lane; k < run.count; k += LANES) {
        let t = along(line, k);
        let steps = step_weights(line.net.kind, line.shape, t);
        let forward = steps[1] * line.curve;
        let sideways = steps[0] * line.ribbon;
        let du = select(sideways, forward, along_u);
        let dv = select(forward, sideways, along_u);
        let found = blended(
            Sample(mat3x3(steps[0] * line.curve, du, dv), mat3x3f()),
            run.record,
            select(line.across, t, along_u), either(steps, line.across_steps, along_u),
            select(t, line.across, along_u), either(line.across_steps, steps, along_u),
        );
        finish(run.first + k, line.net, found.first);
    }
}

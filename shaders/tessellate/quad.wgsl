// Tensor-product patches. A run keeps one parameter fixed, so the net is contracted across it
// once, to a curve and its cross derivative; each sample then blends four points, not sixteen.

@compute @workgroup_size(WORKGROUP_SIZE)
fn evaluate(@builtin(global_invocation_id) id: vec3u) {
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

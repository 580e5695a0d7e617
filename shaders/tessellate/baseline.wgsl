// What `evaluate` is measured against. Both take the same jobs and write the same memory.

// The plain way: LANES is the length of a run, so each invocation evaluates one vertex from the
// whole net.
@compute @workgroup_size(WORKGROUP_SIZE)
fn plain(@builtin(global_invocation_id) id: vec3u) {
    let task = task(id);
    if task.job >= batch.job_count || task.lane >= runs[task.job].count {
        return;
    }
    let run = runs[task.job];
    let net = nets[run.net];
    let at = halves(run.start) + i32(task.lane) * halves(run.step);
    let u = step_weights(net.kind, net.shape.xy, share(at.x, halves(run.rates).x));
    let v = step_weights(net.kind, net.shape.zw, share(at.y, halves(run.rates).y));
    let curve = contract(net, v[0], true);
    finish(run.first + task.lane, net, mat3x3(u[0] * curve, u[1] * curve, u[0] * contract(net, v[1], true)));
}

// The limit: the stores of `evaluate`, and none of its arithmetic.
@compute @workgroup_size(WORKGROUP_SIZE)
fn stores(@builtin(global_invocation_id) id: vec3u) {
    let task = task(id);
    if task.job >= batch.job_count {
        return;
    }
    let first = runs[task.job].first;
    let count = runs[task.job].count;
    // One load keeps the bindings those of the other kernels.
    let value = vec3(nets[0].size);
    for (var k = task.lane; k < count; k += LANES) {
        store(first + k, value, value);
    }
}

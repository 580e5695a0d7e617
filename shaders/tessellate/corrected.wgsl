// Corrected triangles: the plain patch as in `triangle.wgsl`, and then its correction.

@compute @workgroup_size(WORKGROUP_SIZE)
fn evaluate(@builtin(global_invocation_id) id: vec3u) {
    let task = task(id);
    if task.job >= batch.job_count {
        return;
    }
    let run = runs[task.job];
    let net = nets[run.net];
    let points = rows_of(net);
    let correction = load_correction(run.record);
    for (var k = task.lane; k < run.count; k += LANES) {
        let b = barycentric(run, k);
        let plain = sample_triangle(points, net.shape.xyz, b.yz);
        finish(run.first + k, net, corrected(plain, correction, b).first);
    }
}

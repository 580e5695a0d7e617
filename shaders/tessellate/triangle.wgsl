// The ten-function triangle.

@compute @workgroup_size(WORKGROUP_SIZE)
fn evaluate(@builtin(global_invocation_id) id: vec3u) {
    let task = task(id);
    if task.job >= batch.job_count {
        return;
    }
    let run = runs[task.job];
    let net = nets[run.net];
    let points = rows_of(net);
    for (var k = task.lane; k < run.count; k += LANES) {
        finish(run.first + k, net, sample_triangle(points, net.shape.xyz, barycentric(run, k).yz).first);
    }
}

// The ten-function triangle.

fn four_points(net: PackedNet, column: u32) -> mat4x3f {
    return transpose(mat3x4(net.x[column], net.y[column], net.z[column]));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn triangles(@builtin(global_invocation_id) id: vec3u) {
    let task = task(id);
    if task.job >= batch.job_count {
        return;
    }
    let run = runs[task.job];
    let net = nets[run.net];
    let rate = halves(run.rates).x;
    let points = Net(four_points(net, 0u), four_points(net, 1u), four_points(net, 2u), mat4x3f());
    for (var k = task.lane; k < run.count; k += LANES) {
        let node = halves(run.start) + i32(k) * halves(run.step);
        let at = vec2(share(node.x, rate).x, share(node.y, rate).x);
        finish(run.first + k, net, sample_triangle(points, net.shape.xyz, at).first);
    }
}

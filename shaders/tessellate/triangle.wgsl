// The ten-function triangle. Its functions come in threes, one a corner, so each three is worked
// out as a vector; `.yzx` is then the next corner's value and `.zxy` the one before's.

// The control points that three like functions weigh, one column a corner.
fn points(net: Net, places: vec3u) -> mat3x3f {
    let column = places / 4u;
    let row = places % 4u;
    return mat3x3(
        vec3(net.x[column.x][row.x], net.y[column.x][row.x], net.z[column.x][row.x]),
        vec3(net.x[column.y][row.y], net.y[column.y][row.y], net.z[column.y][row.y]),
        vec3(net.x[column.z][row.z], net.y[column.z][row.z], net.z[column.z][row.z]),
    );
}

// The derivatives along x and y of three like functions, from those by each one's own angle, the
// next and the one before.
fn slopes(own: vec3f, next: vec3f, before: vec3f) -> mat2x3f {
    let du = vec3(own.x, before.y, next.z);
    return mat2x3(vec3(next.x, own.y, before.z) - du, vec3(before.x, next.y, own.z) - du);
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
    let shape = net.shape.xyz;
    let corners = points(net, vec3(0u, 3u, 6u));
    let forward = points(net, vec3(1u, 4u, 7u));
    let backward = points(net, vec3(8u, 2u, 5u));
    let middle = points(net, vec3(9u))[0];

    for (var k = task.lane; k < run.count; k += LANES) {
        let at = halves(run.start) + i32(k) * halves(run.step);
        let u = quarter_sine(share(vec2(rate - at.x - at.y, at.x + at.y), rate));
        let v = quarter_sine(share(vec2(at.x, rate - at.x), rate));
        let w = quarter_sine(share(vec2(at.y, rate - at.y), rate));
        let s = vec3(u.x, v.x, w.x);
        let c = vec3(u.y, v.y, w.y);

        let rise = 1.0 - c;
        let reciprocal = 1.0 / (1.0 + shape * c);
        let own = rise * rise * (1.0 - shape * c) * reciprocal;
        let own_slope = (shape * own + rise * (2.0 + shape - 3.0 * shape * c)) * reciprocal * s;
        let gain = 2.0 * (1.0 + shape) * reciprocal;
        let near = rise * gain;
        let near_slope = s * gain * (1.0 + shape) * reciprocal;
        let next = s.yzx * c.zxy;
        let before = c.yzx * s.zxy;
        let straight = near * c.yzx * c.zxy;
        let crossed = -near * s.yzx * s.zxy;
        let middle_slope = 2.0 * c * s.yzx * s.zxy;

        let position = corners * own + forward * (near * next) + backward * (near * before)
            + middle * (2.0 * s.x * s.y * s.z);
        let tangents = corners * slopes(own_slope, vec3(0.0), vec3(0.0))
            + forward * slopes(near_slope * next, straight, crossed)
            + backward * slopes(near_slope * before, crossed, straight)
            + mat2x3(middle * (middle_slope.y - middle_slope.x), middle * (middle_slope.z - middle_slope.x));
        let normal = cross(tangents[0], tangents[1]) + net.fallback;
        store(run.first + k, net.origin + net.size * position, normalize(normal));
    }
}

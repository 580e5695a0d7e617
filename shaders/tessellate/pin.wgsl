// Replaces the normals at creases and poles with those that the plan holds.

struct Pin {
    normal: vec3f,
    vertex: u32,
}

@group(0) @binding(1) var<storage, read_write> words: array<f32>;
@group(0) @binding(2) var<storage> pinned: array<Pin>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn pins(@builtin(global_invocation_id) id: vec3u) {
    let task = task(id);
    if task.job >= batch.job_count {
        return;
    }
    let pin = pinned[task.job];
    for (var axis = task.lane; axis < 3u; axis += LANES) {
        words[batch.offset + 6u * pin.vertex + 3u + axis] = pin.normal[axis];
    }
}

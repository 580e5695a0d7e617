// What every tessellation kernel shares: a list of jobs, each done by LANES invocations.
//
// On a GPU, neighbouring invocations write neighbouring elements, so their stores coalesce.
// On a software adapter LANES is 1: loads cost the most there, and one invocation loads once.

struct Batch {
    job_count: u32,
    // Where the batch starts in the output binding, in 4-byte words.
    offset: u32,
}

@group(0) @binding(0) var<uniform> batch: Batch;

struct Task {
    job: u32,
    lane: u32,
}

// A dispatch is LANES workgroups high, so that how many jobs it can take does not depend on LANES.
fn task(id: vec3u) -> Task {
    let member = id.x % WORKGROUP_SIZE;
    let place = id.y * WORKGROUP_SIZE + member;
    return Task(id.x - member + place / LANES, place % LANES);
}

// Accepts the plan, or asks for a coarser one if it does not fit the buffers. One invocation.
//
// The host records every attempt in advance. Those that are not needed find no clusters.

@compute @workgroup_size(1)
fn judge() {
    let cluster_count = atomicExchange(&launches.clusters, 0u);
    launches.rest_of_plan = array(1u, 1u);
    if tally.is_accepted != 0u {
        return;
    }
    if atomicLoad(&tally.overflowed) == 0u {
        accept(cluster_count);
    } else {
        coarsen();
    }
}

fn accept(cluster_count: u32) {
    tally.is_accepted = 1u;
    let index_count = atomicLoad(&tally.indices);
    tally.job_count = atomicLoad(&tally.jobs);
    tally.row_count = atomicLoad(&tally.rows);
    launches.flats = array(cluster_count, 1u, 1u);
    launches.evaluate = array(workgroups(tally.row_count), LANES, 1u);
    launches.stitch = array(workgroups(4u * tally.job_count), 1u, 1u);
    launches.surface = array(index_count, 1u, 0u, 0u, 0u);
    launches.wireframe = array(index_count, 1u, 0u, 0u);
}

fn workgroups(invocations: u32) -> u32 {
    return (invocations + WORKGROUP - 1u) / WORKGROUP;
}

fn coarsen() {
    let wanted = vec4(
        atomicExchange(&tally.vertices, 0u),
        atomicExchange(&tally.indices, 0u),
        atomicExchange(&tally.jobs, 0u),
        atomicExchange(&tally.rows, 0u),
    );
    let room = vec4(
        arrayLength(&vertices),
        arrayLength(&indices),
        arrayLength(&jobs),
        arrayLength(&rows),
    );
    let shares = vec4f(wanted) / vec4f(room);
    let excess = max(max(shares.x, shares.y), max(max(shares.z, shares.w), 1.0));
    // Counts fall with the square of the tolerance at best. The second factor grows so fast that
    // the last attempt leaves next to nothing to draw.
    tally.coarsening *= sqrt(excess) * 1.2 * pow(1.25, f32(tally.attempt * tally.attempt));
    tally.attempt += 1u;
    atomicStore(&tally.overflowed, 0u);
    atomicStore(&tally.patches, 0u);
}

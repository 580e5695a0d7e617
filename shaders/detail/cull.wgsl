// Lists the clusters that may put a triangle on screen. One invocation a cluster.

@compute @workgroup_size(WORKGROUP)
fn cull(@builtin(global_invocation_id) invocation: vec3u) {
    let cluster = view.first_slot / CLUSTER + invocation.x;
    if tally.is_accepted != 0u || cluster * CLUSTER >= view.end_slot {
        return;
    }
    clusters.meshes[cluster].index_count = 0u;
    if tally.switches.shows_nets != 0u {
        unmark_nets(cluster);
    }
    if tally.switches.segments != 0u || is_needed(cluster) {
        clusters.visible[atomicAdd(&launches.clusters, 1u)] = cluster;
    }
}

fn is_needed(cluster: u32) -> bool {
    let sphere = bitcast<vec4f>(texel(cluster_table, 2u * cluster));
    let vanishes_at = bitcast<f32>(texel(cluster_table, 2u * cluster + 1u).x);
    // Covers every place where `plan` would ask for a tolerance on behalf of these patches.
    let reach = sphere.w + (SLIDE + LONGEST) * vanishes_at;
    let has_vanished = vanishes_at < 0.99 * merging_tolerance_near(sphere.xyz, reach);
    return !has_vanished && (is_edited(sphere) || is_in_frustum(sphere));
}

// Lists the patches whose control nets are drawn. Nets are translucent, so their order shows:
// `plan` only marks them, and one workgroup lists the marks in the drawing order.

fn unmark_nets(cluster: u32) {
    for (var k = 0u; k < NET_WORDS; k++) {
        atomicStore(&clusters.has_net[NET_WORDS * cluster + k], 0u);
    }
}

fn mark_net(slot: u32, sphere: vec4f) {
    if sphere.w > SMALLEST_NET * view.line_scale * pixel_at(-in_view(sphere.xyz).z) {
        atomicOr(&clusters.has_net[slot / 32u], 1u << (slot % 32u));
    }
}

@compute @workgroup_size(CLUSTER)
fn list_nets(@builtin(local_invocation_index) member: u32) {
    let own = part_of_batch(member, 32u);
    var count = 0u;
    for (var k = own.x; k < own.y; k++) {
        count += countOneBits(atomicLoad(&clusters.has_net[k]));
    }
    contribute(member, vec2(count, 0u));

    var next = sum_before(member).x;
    let room = arrayLength(&nets);
    if member == CLUSTER - 1u {
        launches.nets = array(NET_VERTICES, min(next + count, room), 0u, 0u);
    }
    for (var k = own.x; k < own.y; k++) {
        for (var bits = atomicLoad(&clusters.has_net[k]); bits != 0u && next < room; bits &= bits - 1u) {
            nets[next] = word(order_table, 32u * k + firstTrailingBit(bits));
            next++;
        }
    }
}

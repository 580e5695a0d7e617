// Lists the patches whose control nets are drawn. Nets are translucent, so their order shows:
// `plan` only marks them, and one workgroup lists the marks in the drawing order.

var<workgroup> net_counts: array<u32, WORKGROUP>;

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

@compute @workgroup_size(WORKGROUP)
fn list_nets(@builtin(local_invocation_index) member: u32) {
    let words = vec2(view.first_slot, view.end_slot + 31u) / 32u;
    let own = words.x + (words.y - words.x) * (member + vec2(0u, 1u)) / WORKGROUP;
    var count = 0u;
    for (var k = own.x; k < own.y; k++) {
        count += countOneBits(atomicLoad(&clusters.has_net[k]));
    }
    net_counts[member] = count;
    workgroupBarrier();

    var place = 0u;
    for (var earlier = 0u; earlier < member; earlier++) {
        place += net_counts[earlier];
    }
    let room = arrayLength(&nets);
    if member == WORKGROUP - 1u {
        launches.nets = array(NET_VERTICES, min(place + count, room), 0u, 0u);
    }
    for (var k = own.x; k < own.y; k++) {
        for (var bits = atomicLoad(&clusters.has_net[k]); bits != 0u && place < room; bits &= bits - 1u) {
            nets[place] = word(order_table, 32u * k + firstTrailingBit(bits));
            place++;
        }
    }
}

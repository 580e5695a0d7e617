// Prefix sums over a workgroup of CLUSTER invocations, which give each a place that does not
// depend on which ran first. They start from the zeros that workgroup memory is given.

// Sums are kept for runs of this many members, so that none has to read every earlier count.
const RUN = 16u;

var<workgroup> counts: array<vec2u, CLUSTER>;
var<workgroup> run_sums: array<array<atomic<u32>, 2>, CLUSTER / RUN>;

// Every member must call this, once.
fn contribute(member: u32, count: vec2u) {
    if any(count != vec2(0u)) {
        counts[member] = count;
        atomicAdd(&run_sums[member / RUN][0], count.x);
        atomicAdd(&run_sums[member / RUN][1], count.y);
    }
    workgroupBarrier();
}

// What the members before this one contributed. For CLUSTER, that is the total.
fn sum_before(member: u32) -> vec2u {
    var sum = vec2(0u);
    for (var run = 0u; run < member / RUN; run++) {
        sum += vec2(atomicLoad(&run_sums[run][0]), atomicLoad(&run_sums[run][1]));
    }
    for (var earlier = member / RUN * RUN; earlier < member; earlier++) {
        sum += counts[earlier];
    }
    return sum;
}

// The start and end of a member's part of the batch, counted in groups of `slots`.
fn part_of_batch(member: u32, slots: u32) -> vec2u {
    let whole = vec2(view.first_slot, view.end_slot + slots - 1u) / slots;
    return whole.x + (whole.y - whole.x) * (member + vec2(0u, 1u)) / CLUSTER;
}

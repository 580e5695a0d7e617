// Gives each planned patch its room in the buffers.
//
// Of two triangles at one depth the first drawn wins, so their order shows, and must be the same
// in every frame: by cluster, and within one its flat quads, its flat triangles and then its jobs.
// Vertices, jobs and rows lie wherever there was room first.

// How a patch is drawn. In a word of counts, each form has the byte of its number.
const FLAT_QUAD = 0u;
const FLAT_TRIANGLE = 1u;
const GRID = 2u;

struct Planned {
    job: Job,
    form: u32,
    is_triangle: bool,
    is_drawn: bool,
}

var<workgroup> own_mesh: ClusterMesh;
var<workgroup> has_room: bool;

fn counts_by_form(packed: u32) -> vec3u {
    return (vec3(packed) >> (8u * vec3(FLAT_QUAD, FLAT_TRIANGLE, GRID))) & vec3(0xffu);
}

// Every member of a cluster's workgroup must call this, with a patch to draw or without.
fn place(cluster: u32, member: u32, planned: Planned) {
    var job = planned.job;
    let form = planned.form;
    let grid_indices = select(0u, 3u * row_start(job.cells, planned.is_triangle, job.cells.x).y, form == GRID);
    contribute(member, vec2(u32(planned.is_drawn) << (8u * form), grid_indices));
    if member == 0u {
        own_mesh = allocate(sum_before(CLUSTER));
        clusters.meshes[cluster] = own_mesh;
    }
    workgroupBarrier();
    if !planned.is_drawn {
        return;
    }

    let mesh = own_mesh;
    let before = sum_before(member);
    if form == GRID {
        job.first_index = size_of_flats(mesh.flats).y + before.y;
        enqueue(job, planned.is_triangle);
    } else if has_room {
        let rank = counts_by_form(before.x)[form] + select(0u, mesh.flats.x, form == FLAT_TRIANGLE);
        note_flat(flat_start(mesh, rank).x, job.corners, tag_of(job.id, planned.is_triangle));
    }
}

fn allocate(total: vec2u) -> ClusterMesh {
    let by_form = counts_by_form(total.x);
    let flats = vec2(by_form[FLAT_QUAD], by_form[FLAT_TRIANGLE]);
    let size = size_of_flats(flats) + vec2(0u, total.y);
    atomicAdd(&tally.patches, by_form.x + by_form.y + by_form.z);
    let first = vec2(atomicAdd(&tally.vertices, size.x), atomicAdd(&tally.indices, size.y));
    has_room = fits(first.x, size.x, arrayLength(&vertices)) && fits(first.y, size.y, arrayLength(&indices));
    return ClusterMesh(flats, first.x, size.y, 0u);
}

fn fits(first: u32, count: u32, capacity: u32) -> bool {
    let is_within = first <= capacity && count <= capacity - first;
    if !is_within {
        atomicStore(&tally.overflowed, 1u);
    }
    return is_within;
}

// All is counted, whether it fits or not, so that `judge` always sees the same excess.
fn enqueue(planned: Job, is_triangle: bool) {
    var job = planned;
    let row_count = job.cells.x + 1u;
    let vertex_count = row_start(job.cells, is_triangle, row_count).x;
    job.first_vertex = atomicAdd(&tally.vertices, vertex_count);
    let number = atomicAdd(&tally.jobs, 1u);
    let first_row = atomicAdd(&tally.rows, row_count);
    if fits(job.first_vertex, vertex_count, arrayLength(&vertices))
        && fits(number, 1u, arrayLength(&jobs))
        && fits(first_row, row_count, arrayLength(&rows)) {
        jobs[number] = job;
        for (var row = 0u; row < row_count; row++) {
            rows[first_row + row] = number * ROW_STRIDE + row;
        }
    }
}

// Lays the clusters' indices end to end. One workgroup.
@compute @workgroup_size(CLUSTER)
fn line_up(@builtin(local_invocation_index) member: u32) {
    let own = part_of_batch(member, CLUSTER);
    var count = 0u;
    for (var cluster = own.x; cluster < own.y; cluster++) {
        count += clusters.meshes[cluster].index_count;
    }
    contribute(member, vec2(count, 0u));

    var first = sum_before(member).x;
    for (var cluster = own.x; cluster < own.y; cluster++) {
        clusters.meshes[cluster].first_index = first;
        first += clusters.meshes[cluster].index_count;
    }
}

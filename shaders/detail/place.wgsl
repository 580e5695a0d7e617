// Gives each planned patch its room in the buffers.
//
// Of two triangles at one depth the first drawn wins, so their order shows, and must be the same
// in every frame: by cluster, and within one its flat quads, its flat triangles and then its jobs.
// Vertices, jobs and rows lie wherever there was room first.

// How a patch is drawn. In a word of counts, each form has the byte of its number.
const FLAT_QUAD = 0u;
const FLAT_TRIANGLE = 1u;
const GRID = 2u;

// The vertices and indices of a flat patch.
const QUAD_SIZE = vec2(4u, 6u);
const TRIANGLE_SIZE = vec2(3u, 3u);

struct Planned {
    job: Job,
    form: u32,
    is_triangle: bool,
    is_drawn: bool,
}

var<workgroup> own_mesh: ClusterMesh;

fn counts_by_form(packed: u32) -> vec3u {
    return (vec3(packed) >> (8u * vec3(FLAT_QUAD, FLAT_TRIANGLE, GRID))) & vec3(0xffu);
}

fn size_of_flats(by_form: vec2u) -> vec2u {
    return by_form[FLAT_QUAD] * QUAD_SIZE + by_form[FLAT_TRIANGLE] * TRIANGLE_SIZE;
}

// Where a flat patch starts in its cluster's vertices and indices, if it is number `rank` of them.
fn flat_start(mesh: ClusterMesh, rank: u32) -> vec2u {
    let quads = min(rank, mesh.flats[FLAT_QUAD]);
    return size_of_flats(vec2(quads, rank - quads));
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
    } else if mesh.has_room != 0u {
        let rank = counts_by_form(before.x)[form] + select(0u, mesh.flats[FLAT_QUAD], form == FLAT_TRIANGLE);
        job.first_vertex = mesh.first_vertex + flat_start(mesh, rank).x;
        write_corners(job, planned.is_triangle);
    }
}

fn allocate(total: vec2u) -> ClusterMesh {
    let by_form = counts_by_form(total.x);
    let size = size_of_flats(by_form.xy) + vec2(0u, total.y);
    atomicAdd(&tally.patches, by_form.x + by_form.y + by_form.z);
    let first = vec2(atomicAdd(&tally.vertices, size.x), atomicAdd(&tally.indices, size.y));
    let has_room = fits(first.x, size.x, arrayLength(&vertices)) && fits(first.y, size.y, arrayLength(&indices));
    return ClusterMesh(by_form.xy, first.x, u32(has_room), size.y, 0u);
}

fn fits(first: u32, count: u32, capacity: u32) -> bool {
    let has_room = first <= capacity && count <= capacity - first;
    if !has_room {
        atomicStore(&tally.overflowed, 1u);
    }
    return has_room;
}

// Most patches of a large model end here, and their nets are never read.
fn write_corners(job: Job, is_triangle: bool) {
    let first = job.first_vertex;
    let tag = tag_of(job.id, is_triangle);
    // Starts after a corner that is the same as the next, if there is one, and leaves that out.
    let repeats = job.corners == job.corners.yzwx;
    let start = select(select(select(0u, 1u, repeats.x), 2u, repeats.y), 3u, repeats.z);
    vertices[first] = corner_vertex(job.corners, start, tag);
    vertices[first + 1u] = corner_vertex(job.corners, (start + 1u) % 4u, tag);
    vertices[first + 2u] = corner_vertex(job.corners, (start + 2u) % 4u, tag);
    if !any(repeats) {
        vertices[first + 3u] = corner_vertex(job.corners, 3u, tag);
    }
}

fn corner_vertex(corners: vec4u, k: u32, tag: u32) -> Vertex {
    let corner = load_corner(corners[k]);
    let parameters = vec2(f32(k == 1u || k == 2u), f32(k >= 2u));
    return Vertex(corner.position, corner.tints, corner.normal, pack2x16unorm(parameters), tag);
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

// Writes the flat patches' triangles. One workgroup a cluster.
@compute @workgroup_size(CLUSTER)
fn connect(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) rank: u32) {
    let mesh = clusters.meshes[clusters.visible[group.x]];
    let start = vec2(mesh.first_vertex, mesh.first_index) + flat_start(mesh, rank);
    if rank < mesh.flats[FLAT_QUAD] + mesh.flats[FLAT_TRIANGLE] {
        write_triangle(start.y, start.x + vec3(0u, 1u, 2u));
    }
    if rank < mesh.flats[FLAT_QUAD] {
        write_triangle(start.y + 3u, start.x + vec3(0u, 2u, 3u));
    }
}

// Patches that are drawn from their corners alone. Most of a large model's are, and their nets are
// never read.
//
// Few of a cluster's patches may be left after merging, so `plan` only leaves a note of each, and
// `write_flats` does the rest with no invocation idle between them.

// The vertices and indices of a flat patch.
const QUAD_SIZE = vec2(4u, 6u);
const TRIANGLE_SIZE = vec2(3u, 3u);

const FLAT_WRITERS = 32u;

// Which corners are the same as the next. A flat patch with any such is a triangle.
fn repeated(corners: vec4u) -> vec4<bool> {
    return corners == corners.yzwx;
}

// Of so many quads and triangles.
fn size_of_flats(flats: vec2u) -> vec2u {
    return flats.x * QUAD_SIZE + flats.y * TRIANGLE_SIZE;
}

// The first vertex and index of a cluster's flat patch number `rank`. The quads come first.
fn flat_start(mesh: ClusterMesh, rank: u32) -> vec2u {
    let quads = min(rank, mesh.flats.x);
    return vec2(mesh.first_vertex, mesh.first_index) + size_of_flats(vec2(quads, rank - quads));
}

// The note is in the patch's first vertex, whose integer fields have just the room.
fn note_flat(first: u32, corners: vec4u, tag: u32) {
    vertices[first].value = corners.x;
    vertices[first].normal = corners.yz;
    vertices[first].parameters = corners.w;
    vertices[first].tag = tag;
}

// One workgroup a cluster.
@compute @workgroup_size(FLAT_WRITERS)
fn write_flats(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) member: u32) {
    let mesh = clusters.meshes[clusters.visible[group.x]];
    for (var rank = member; rank < mesh.flats.x + mesh.flats.y; rank += FLAT_WRITERS) {
        let start = flat_start(mesh, rank);
        let note = vertices[start.x];
        write_flat(start.x, start.y, vec4(note.value, note.normal, note.parameters), note.tag);
    }
}

fn write_flat(first: u32, first_index: u32, corners: vec4u, tag: u32) {
    // Starts after a corner that is the same as the next, if there is one, and leaves that out.
    let repeats = repeated(corners);
    let start = select(select(select(0u, 1u, repeats.x), 2u, repeats.y), 3u, repeats.z);
    vertices[first] = corner_vertex(corners, start, tag);
    vertices[first + 1u] = corner_vertex(corners, (start + 1u) % 4u, tag);
    vertices[first + 2u] = corner_vertex(corners, (start + 2u) % 4u, tag);
    write_triangle(first_index, first + vec3(0u, 1u, 2u));
    if !any(repeats) {
        vertices[first + 3u] = corner_vertex(corners, 3u, tag);
        write_triangle(first_index + 3u, first + vec3(0u, 2u, 3u));
    }
}

fn corner_vertex(corners: vec4u, k: u32, tag: u32) -> Vertex {
    let corner = load_corner(corners[k]);
    let parameters = vec2(f32(k == 1u || k == 2u), f32(k >= 2u));
    return Vertex(corner.position, corner.tints, corner.normal, pack2x16unorm(parameters), tag);
}

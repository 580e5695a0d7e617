//! Each format, read back by other code, holds the mesh.

use bytemuck::{pod_collect_to_vec, pod_read_unaligned};
use trigsurf::DVec3;
use trigsurf::io::export;
use trigsurf::surface::Model;
use trigsurf::tessellate::{Options, Plan, Tessellation};

use super::measure::{euler_number_of_closed, facets, positions, vector, welded};
use super::{BACKENDS, models};
use crate::support::Scratch;

/// Calls `check` with the file and the mesh: near and far from zero, from both back ends, with
/// creases, and large enough for several batches.
fn for_each_export(name: &str, check: impl Fn(&[u8], &Tessellation)) {
    let near = models::dented(&models::house(0.3), 4, 0.5);
    let far: Model = models::moved(&near, |p| DVec3::new(5e5, 6e6, 100.0) + 300.0 * p);
    let scratch = Scratch::new();
    for (model, segments) in [(near, 100), (far, 5)] {
        let plan = Plan::new(&model, &Options::segments(segments)).unwrap();
        for backend in &*BACKENDS {
            export::write(scratch.path(name), &plan, backend).unwrap();
            check(&scratch.read(name), &backend.tessellate(&plan).unwrap());
        }
    }
}

#[test]
fn obj_is_closed_by_index_and_keeps_both_normals() {
    for_each_export("mesh.OBJ", |mut file, mesh| {
        let no_materials = |_: &_| Err(tobj::LoadError::OpenFileFailed);
        let (objects, _) =
            tobj::load_obj_buf(&mut file, &Default::default(), no_materials).unwrap();
        let [tobj::Model { mesh: read, .. }] = &objects[..] else { panic!("not one object") };
        assert_eq!(euler_number_of_closed(read.indices.as_chunks().0, "obj"), 2);
        assert_eq!(read.indices.len(), 3 * mesh.triangles.len());

        let positions = positions(mesh);
        let item = |list: &[f64], index: u32| DVec3::from_slice(&list[3 * index as usize..]);
        for (corner, &vertex) in mesh.triangles.as_flattened().iter().enumerate() {
            let normal = vector(mesh.vertices[vertex as usize].normal);
            assert!(
                item(&read.positions, read.indices[corner]).distance(positions[vertex as usize])
                    < 2e-7
            );
            assert!(item(&read.normals, read.normal_indices[corner]).distance(normal) < 1e-7);
        }
    });
}

#[test]
fn ply_holds_what_its_header_says() {
    for_each_export("mesh.ply", |file, mesh| {
        let end = file.windows(11).position(|bytes| bytes == b"end_header\n").unwrap() + 11;
        let header = str::from_utf8(&file[..end]).unwrap();
        assert!(header.starts_with("ply\nformat binary_little_endian 1.0\n"));
        assert!(header.contains(&format!("element vertex {}\n", mesh.vertices.len())));
        assert!(header.contains(&format!("element face {}\n", mesh.triangles.len())));

        let size = if header.contains("property double x") { 36 } else { 24 };
        let (vertices, faces) = file[end..].split_at(size * mesh.vertices.len());
        for ((record, vertex), position) in
            vertices.chunks(size).zip(&mesh.vertices).zip(positions(mesh))
        {
            let (stored, normal) = record.split_at(size - 12);
            let stored = if size == 36 {
                pod_read_unaligned(stored)
            } else {
                vector(pod_read_unaligned(stored))
            };
            assert_eq!((stored, pod_read_unaligned(normal)), (position, vertex.normal));
        }
        let face = |record: &[u8]| (record[0], pod_read_unaligned::<[u32; 3]>(&record[1..]));
        assert!(
            faces.chunks(13).map(face).eq(mesh.triangles.iter().map(|&triangle| (3, triangle)))
        );
    });
}

#[test]
fn stl_is_closed_by_position() {
    for_each_export("mesh.stl", |file, mesh| {
        assert_eq!(pod_read_unaligned::<u32>(&file[80..84]) as usize, mesh.triangles.len());
        let record = |bytes: &[u8]| pod_read_unaligned::<[[f32; 3]; 4]>(&bytes[..48]).map(vector);
        let records: Vec<_> = file[84..].chunks(50).map(record).collect();
        let read: Vec<_> = records.iter().map(|&[_, a, b, c]| [a, b, c]).collect();
        let rounded = |facet: [DVec3; 3]| facet.map(|corner| corner.as_vec3().as_dvec3());
        assert!(read.iter().copied().eq(facets(mesh).into_iter().map(rounded)));
        assert_eq!(euler_number_of_closed(&welded(&read), "stl"), 2);
        assert!(records.iter().all(|&[n, a, b, c]| n.dot((b - a).cross(c - a).normalize()) > 0.99));
    });
}

#[test]
fn glb_is_valid_gltf() {
    for_each_export("mesh.glb", |file, mesh| {
        let glb = gltf::Gltf::from_slice(file).unwrap();
        let node = glb.default_scene().unwrap().nodes().next().unwrap();
        assert_eq!(vector(node.transform().decomposed().0), mesh.origin);
        let primitive = node.mesh().unwrap().primitives().next().unwrap();
        let reader = primitive.reader(|_| glb.blob.as_deref());
        let stored = mesh.vertices.iter();
        assert!(reader.read_positions().unwrap().eq(stored.clone().map(|vertex| vertex.position)));
        assert!(reader.read_normals().unwrap().eq(stored.clone().map(|vertex| vertex.normal)));
        let indices: Vec<u32> = reader.read_indices().unwrap().into_u32().collect();
        assert!(pod_collect_to_vec::<_, [u32; 3]>(&indices) == mesh.triangles);
        let highest = stored.map(|vertex| vector(vertex.position)).fold(DVec3::MIN, DVec3::max);
        assert_eq!(vector(primitive.bounding_box().max), highest);
    });
}

//! The forms of each back end that this machine would not choose for itself.

use glam::DVec3;

use super::cpu::Instructions;
use super::{Backend, Options, Plan, Tessellator};
use crate::Tolerance;
use crate::surface::{Model, PackedNet, Patch, Shape};

/// A wavy band with a patch of every family, creases between them, and a pole.
fn one_of_each() -> Model {
    let point = |k: u32| match (f64::from(k / 4), f64::from(k % 4)) {
        (0.0, _) => DVec3::new(0.0, 1.5, 0.0),
        (x, y) => DVec3::new(x, y, (1.3 * x + y * y).sin()),
    };
    let quads = [
        Shape::Cubic([-1.0, 0.6]),
        Shape::Quadratic([0.3, 0.8]),
        Shape::Rational([0.1, 0.9, 1.0, 0.4]),
        Shape::Bezier,
    ];
    let quad = |(k, shape): (u32, _)| Patch::new(shape, &(12 * k..12 * k + 16).collect::<Vec<_>>());
    let triangle =
        Patch::new(Shape::Triangle([0.2, 0.7, 1.0]), &[48, 52, 56, 60, 57, 54, 51, 50, 49, 53]);
    let patches: crate::Result<_> = (0..).zip(quads).map(quad).chain([triangle]).collect();
    Model::new((0..64).map(point).collect(), patches.unwrap()).unwrap()
}

fn assert_exact(backend: Backend) {
    let mut blended = crate::io::model::example("cross").unwrap();
    (blended.cages[0].blend, blended.cages[0].corners) = (true, vec![0, 4]);
    let mut pointed = crate::io::model::example("icosahedron").unwrap();
    pointed.points[0] *= 1.5;
    for model in [one_of_each(), blended.build().unwrap(), pointed.build().unwrap()] {
        assert_exact_on(&model, &Tessellator(backend.clone()));
    }
}

fn assert_exact_on(model: &Model, tessellator: &Tessellator) {
    let uniform = [1, 3, 16, 150].map(Options::segments);
    for options in uniform.into_iter().chain([Options::tolerance(Tolerance::Percent(0.05))]) {
        let plan = Plan::new(model, &options).unwrap();
        let mesh = tessellator.tessellate(&plan).unwrap();
        let deviation = plan.deviation(model, &mesh.vertices, 1).unwrap();
        assert!(
            deviation.position < 2e-6 && deviation.normal < 1e-3,
            "{tessellator:?}: {deviation:?}"
        );
        assert!(mesh.triangles == Tessellator::cpu().tessellate(&plan).unwrap().triangles);

        let copies = &mesh.vertices[mesh.vertices.len() - plan.originals.len()..];
        let originals = plan.originals.iter().map(|&k| mesh.vertices[k as usize].position);
        assert!(!copies.is_empty() && originals.eq(copies.iter().map(|copy| copy.position)));
    }
}

#[test]
fn every_instruction_set_is_exact() {
    let available = Instructions::available();
    assert_eq!(available[0].name, "scalar");
    available.into_iter().map(Backend::Cpu).for_each(assert_exact);
}

#[test]
fn every_instruction_set_packs_the_same_bits() {
    let mut blended = crate::io::model::example("cross").unwrap();
    blended.cages[0].blend = true;
    for model in [one_of_each(), blended.build().unwrap()] {
        let plan = Plan::new(&model, &Options::segments(3)).unwrap();
        let bytes = |plan: &Plan| bytemuck::cast_slice::<_, u8>(&plan.packed.nets).to_vec();
        for Instructions { name, level } in Instructions::available() {
            let mut again = plan.clone();
            again.packed.nets.fill(PackedNet::blank());
            again.take_coordinates(level, &model);
            assert!(bytes(&again) == bytes(&plan), "{name}");
        }
    }
}

#[cfg(feature = "gpu")]
#[test]
fn the_kernels_for_hardware_and_for_software_are_exact() {
    let gpu = crate::gpu::Gpu::new().unwrap();
    for lanes in [1, 8] {
        assert_exact(Backend::Gpu(super::gpu::Kernels::new(&gpu, lanes).unwrap()));
    }
}

#[test]
fn the_check_notices_one_wrong_vertex() {
    let model = one_of_each();
    let plan = Plan::new(&model, &Options::segments(4)).unwrap();
    let mut vertices = Tessellator::cpu().tessellate(&plan).unwrap().vertices;
    vertices[30].position[1] += 1e-3;
    assert!(plan.deviation(&model, &vertices, 1).unwrap().position > 2e-6);
    vertices[30].position[1] = f32::NAN;
    assert!(plan.deviation(&model, &vertices, 1).unwrap().position.is_infinite());
}

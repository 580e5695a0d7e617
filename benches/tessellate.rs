//! The CPU against the GPU through the public API, on a torus of 16,384 quads, and on triangles.

use std::f64::consts::TAU;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use trigsurf::DVec3;
use trigsurf::design::{Cage, Design};
use trigsurf::gpu::{Gpu, wgpu};
use trigsurf::surface::{Model, Patch, Shape};
use trigsurf::tessellate::{Options, Plan, Tessellator, Vertex};

const SIDE: u32 = 128;

fn torus() -> Model {
    let turn = |k: u32| (TAU * f64::from(k) / f64::from(SIDE)).sin_cos();
    let ring = |(sin_u, cos_u): (f64, f64)| {
        let point = |(sin_v, cos_v): (f64, f64)| {
            DVec3::new((2.0 + cos_v) * cos_u, (2.0 + cos_v) * sin_u, sin_v)
        };
        (0..SIDE).map(turn).map(point).collect()
    };
    let rings: Vec<_> = (0..SIDE).map(turn).map(ring).collect();
    let mut design = Design::default();
    design.cages.push(Cage::grid(&rings, [true; 2], Shape::Cubic([0.2; 2])).unwrap());
    design.build().unwrap()
}

/// Fails if the torus's vertices are missing or misplaced, so that no work can be skipped.
fn assert_on_torus(vertices: &[Vertex]) {
    for Vertex { position: [x, y, z], .. } in vertices {
        assert!(((x.hypot(*y) - 2.0).hypot(*z) - 1.0).abs() < 5e-3);
    }
}

fn compare(criterion: &mut Criterion) {
    let (model, gpu) = (torus(), Gpu::new().unwrap());
    println!("adapter: {}, software: {}", gpu.adapter_name(), gpu.is_software());
    let (on_cpu, on_gpu) = (Tessellator::cpu(), Tessellator::gpu(&gpu).unwrap());
    let mut group = criterion.benchmark_group("tessellate");
    group.sample_size(10);
    for segments in [4, 16] {
        let id = |name| BenchmarkId::new(name, segments);
        let options = Options::segments(segments);
        let plan = Plan::new(&model, &options).unwrap();
        group.throughput(Throughput::Elements(plan.vertex_count() as u64));
        group.bench_function(id("plan"), |bencher| {
            bencher.iter(|| Plan::new(&model, &options).unwrap())
        });

        for (name, tessellator) in
            [("vertices, cpu", &on_cpu), ("vertices, gpu and read-back", &on_gpu)]
        {
            let mut vertices = vec![Vertex::default(); plan.vertex_count()];
            group.bench_function(id(name), |bencher| {
                bencher.iter(|| tessellator.fill_vertices(&plan, &mut vertices).unwrap());
                assert_on_torus(&vertices);
            });
        }

        let [vertices, indices] =
            [24 * plan.vertex_count(), 12 * plan.triangle_count()].map(|size| {
                let (size, usage) = (size as u64, wgpu::BufferUsages::STORAGE);
                gpu.device().create_buffer(&wgpu::BufferDescriptor {
                    label: None,
                    size,
                    usage,
                    mapped_at_creation: false,
                })
            });
        group.bench_function(id("mesh, cpu"), |bencher| {
            bencher.iter(|| on_cpu.tessellate(&plan).unwrap())
        });
        group.bench_function(id("mesh, left on the gpu"), |bencher| {
            bencher.iter(|| {
                on_gpu.fill_buffers(&plan, &vertices, &indices).unwrap();
                gpu.device().poll(wgpu::PollType::wait_indefinitely()).unwrap()
            });
        });
    }
}

/// The same 16,000 triangles, plain and corrected.
fn triangles(criterion: &mut Criterion) {
    let (one, mut design) =
        (trigsurf::io::model::example("icosahedron").unwrap(), Design::default());
    for copy in 0..800 {
        let (first, shift) = (design.points.len() as u32, [copy % 10, copy / 10 % 10, copy / 100]);
        design
            .points
            .extend(one.points.iter().map(|p| p + 3.0 * DVec3::from(shift.map(f64::from))));
        design.patches.extend(one.patches.iter().map(|patch| {
            let indices = Vec::from_iter(patch.indices().iter().map(|index| first + index));
            Patch::new(patch.shape(), &indices).unwrap()
        }));
    }
    let backends =
        [("cpu", Tessellator::cpu()), ("gpu", Tessellator::gpu(&Gpu::new().unwrap()).unwrap())];
    let mut group = criterion.benchmark_group("triangles");
    group.sample_size(10);
    for (kind, is_corrected) in [("plain", false), ("corrected", true)] {
        design.blend_triangles = is_corrected;
        let options = Options::segments(16).crease_angle(180.0);
        let plan = Plan::new(&design.build().unwrap(), &options).unwrap();
        group.throughput(Throughput::Elements(plan.vertex_count() as u64));
        let mut vertices = vec![Vertex::default(); plan.vertex_count()];
        for (name, tessellator) in &backends {
            group.bench_function(BenchmarkId::new(*name, kind), |bencher| {
                bencher.iter(|| tessellator.fill_vertices(&plan, &mut vertices).unwrap());
            });
        }
    }
}

criterion_group!(benches, compare, triangles);
criterion_main!(benches);

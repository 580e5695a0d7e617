//! A caller's own device and buffers, with limits far below the size of the work.

use trigsurf::gpu::{Gpu, wgpu};
use trigsurf::tessellate::{Options, Plan, Tessellator, Vertex};
use wgpu::BufferUsages;

use super::{BACKENDS, models};

fn small_device(limits: wgpu::Limits) -> Gpu {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default())).unwrap();
    let descriptor = wgpu::DeviceDescriptor { required_limits: limits, ..Default::default() };
    let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).unwrap();
    Gpu::from_device(device, queue)
}

fn buffer(gpu: &Gpu, size: usize, usage: BufferUsages) -> wgpu::Buffer {
    let size = size as u64;
    gpu.device().create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

fn read<T: bytemuck::Pod>(gpu: &Gpu, source: &wgpu::Buffer) -> Vec<T> {
    let staging =
        buffer(gpu, source.size() as usize, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
    let mut encoder = gpu.device().create_command_encoder(&Default::default());
    encoder.copy_buffer_to_buffer(source, 0, &staging, 0, None);
    gpu.queue().submit([encoder.finish()]);
    staging.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    gpu.device().poll(wgpu::PollType::wait_indefinitely()).unwrap();
    bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..).unwrap())
}

#[test]
fn work_goes_in_batches_with_the_same_result() {
    let small_bindings =
        wgpu::Limits { max_storage_buffer_binding_size: 1 << 19, ..Default::default() };
    let few_workgroups =
        wgpu::Limits { max_compute_workgroups_per_dimension: 100, ..Default::default() };
    for gpu in [small_bindings, few_workgroups].map(small_device) {
        let tessellator = Tessellator::gpu(&gpu).unwrap();
        for (model, segments) in [(models::house(0.3), 151), (models::torus(90, 90), 1)] {
            let plan = Plan::new(&model, &Options::segments(segments)).unwrap();
            let expected = BACKENDS[1].tessellate(&plan).unwrap();
            assert!(tessellator.tessellate(&plan).unwrap() == expected);

            let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
            let vertices = buffer(&gpu, plan.vertex_count() * size_of::<Vertex>(), usage);
            let indices = buffer(&gpu, plan.triangle_count() * 12, usage);
            tessellator.fill_buffers(&plan, &vertices, &indices).unwrap();
            assert!(read::<Vertex>(&gpu, &vertices) == expected.vertices);
            assert!(read::<[u32; 3]>(&gpu, &indices) == expected.triangles);
        }
    }
}

#[test]
fn a_short_buffer_is_an_error() {
    let gpu = small_device(Default::default());
    let plan = Plan::new(&models::sphere(), &Options::segments(4)).unwrap();
    let short = buffer(&gpu, 256, BufferUsages::STORAGE);
    let error = Tessellator::gpu(&gpu).unwrap().fill_buffers(&plan, &short, &short).unwrap_err();
    assert!(error.to_string().starts_with("vertex buffer: the plan needs"), "{error}");
}

#[test]
fn a_lost_device_fails_an_export_and_keeps_the_old_file() {
    let gpu = Gpu::new().unwrap();
    let tessellator = Tessellator::gpu(&gpu).unwrap();
    let plan = Plan::new(&models::sphere(), &Options::segments(4)).unwrap();
    let scratch = crate::support::Scratch::new();
    let path = scratch.write("old.ply", "old");
    gpu.device().destroy();
    let error = trigsurf::io::export::write(&path, &plan, &tessellator).unwrap_err();
    assert_eq!(error.kind(), trigsurf::ErrorKind::Gpu, "{error}");
    assert_eq!(
        (scratch.read("old.ply"), scratch.names()),
        (b"old".to_vec(), vec!["old.ply".to_owned()])
    );
}

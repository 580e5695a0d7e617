//! Tessellates into buffers on an application's own wgpu device, with no read-back.

use trigsurf::gpu::{Gpu, wgpu};
use trigsurf::tessellate::{Options, Plan, Tessellator, Vertex};
use wgpu::BufferUsages;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // What the application has already.
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    let adapter = pollster::block_on(instance.request_adapter(&Default::default()))?;
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;

    let sphere = trigsurf::io::model::example("sphere")?.build()?;
    let plan = Plan::new(&sphere, &Options::segments(32))?;
    let buffer = |size: usize, usage| {
        let (size, usage) = (size as u64, usage | BufferUsages::STORAGE);
        device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    };
    let vertices = buffer(plan.vertex_count() * size_of::<Vertex>(), BufferUsages::VERTEX);
    let indices = buffer(plan.triangle_count() * size_of::<[u32; 3]>(), BufferUsages::INDEX);

    let tessellator = Tessellator::gpu(&Gpu::from_device(device.clone(), queue))?;
    tessellator.fill_buffers(&plan, &vertices, &indices)?;
    // Any later pass can bind them: two `Float32x3` attributes, and `IndexFormat::Uint32`.
    device.poll(wgpu::PollType::wait_indefinitely())?;
    println!("ready for draw_indexed(0..{}, 0, 0..1)", 3 * plan.triangle_count());
    Ok(())
}

//! Frame times along a fixed camera path, for one shape in 100,000 and in 1,000,000 patches.
//!
//! Run with `cargo bench --bench frames`. Give it a path to keep the larger model there.

#[path = "shared/ring.rs"]
mod ring;

use std::path::{Path, PathBuf};
use std::time::Instant;

use ring::ring;
use trigsurf::gpu::Gpu;
use trigsurf::render::{Camera, Picture, Renderer, Scene, Style};
use trigsurf::{DVec3, Result, io};

const SIZE: [u32; 2] = [1280, 720];
const FRAMES: usize = 16;
/// Each frame is drawn this often, and the fastest counts.
const REPEATS: usize = 3;
/// Drawing every patch is slow, so it is timed at two frames: one that holds the whole model, and
/// the closest, where it is least slow.
const BASELINE_FRAMES: [usize; 2] = [4, FRAMES - 1];

/// Half a turn, from half the size that fills the frame to eight times it.
fn camera(frame: usize) -> Camera {
    let share = frame as f64 / (FRAMES - 1) as f64;
    let mut camera = Camera::default();
    (camera.azimuth, camera.elevation) = (180.0 * share, 35.0 + 25.0 * share);
    camera.distance = 20.0 / 16f64.powf(share);
    camera.target = share * DVec3::new(2.0, 0.8, 0.0);
    camera
}

struct Bench {
    renderer: Renderer,
    style: Style,
}

impl Bench {
    /// The time to submit a frame and see it finished, in milliseconds, and its triangles.
    fn frame(&mut self, scene: &Scene, frame: usize, segments: Option<u32>) -> Result<(f64, u64)> {
        self.style.segments = segments;
        let start = Instant::now();
        self.renderer.draw(scene, &camera(frame), &self.style, SIZE)?;
        let triangles = self.renderer.statistics()?.triangles;
        Ok((1e3 * start.elapsed().as_secs_f64(), triangles))
    }

    fn picture(&mut self, scene: &Scene, segments: Option<u32>) -> Result<Picture> {
        self.style.segments = segments;
        self.renderer.picture(scene, &camera(FRAMES / 2), &self.style, SIZE.map(|side| side / 2))
    }
}

/// From a file to a finished frame, as the viewer starts.
fn first_frame(file: &Path) -> Result<(Gpu, Bench, Scene)> {
    let start = Instant::now();
    let model = io::model::read(file)?.build()?;
    let built = start.elapsed();
    let gpu = Gpu::new()?;
    let scene = Scene::of_model(&gpu, &model)?;
    let uploaded = start.elapsed();
    let mut bench = Bench { renderer: Renderer::new(&gpu)?, style: Style::default() };
    bench.style.occlusion = !gpu.is_software();
    bench.frame(&scene, 0, None)?;
    let software = if gpu.is_software() { ", a software adapter" } else { "" };
    println!("{}{software}; {}x{}, 4 samples a pixel", gpu.adapter_name(), SIZE[0], SIZE[1]);
    println!(
        "first frame at {:.2?} (model built at {built:.2?}, uploaded at {uploaded:.2?})",
        start.elapsed()
    );
    Ok((gpu, bench, scene))
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let kept = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let file = kept.map_or(folder.path().join("ring.tsb"), PathBuf::from);
    io::model::write(&file, &ring(1600, 625)?)?;
    let (gpu, mut bench, large) = first_frame(&file)?;
    let small = Scene::of_model(&gpu, &ring(500, 200)?.build()?)?;

    println!("frame   100,000: ms  triangles   1,000,000: ms  triangles   ratio");
    let mut times = [[f64::MAX; 2]; FRAMES];
    for (frame, best) in times.iter_mut().enumerate() {
        let mut triangles = [0; 2];
        for (k, scene) in [&small, &large].into_iter().enumerate().cycle().take(2 * REPEATS) {
            let (time, count) = bench.frame(scene, frame, None)?;
            (best[k], triangles[k]) = (best[k].min(time), count);
        }
        let ([a, b], [few, many]) = (*best, triangles);
        println!("{frame:5} {a:13.1} {few:10} {b:15.1} {many:10} {:7.2}", b / a);
    }
    let [a, b] = [0, 1].map(|k| times.iter().map(|time| time[k]).sum::<f64>() / FRAMES as f64);
    let worst = times.iter().map(|[a, b]| b / a).fold(0.0, f64::max);
    println!("mean {a:.1} ms and {b:.1} ms: ratio {:.2}, in the worst frame {worst:.2}", b / a);

    println!("peak memory: {}", peak_memory().unwrap_or("unknown on this system".into()));

    for frame in BASELINE_FRAMES {
        let (time, triangles) = bench.frame(&large, frame, Some(4))?;
        let ratio = time / times[frame][1];
        println!(
            "frame {frame}, all patches at 4 segments: {time:.0} ms, {triangles} triangles, {ratio:.1} times as long"
        );
    }
    let difference =
        mean_difference(&bench.picture(&large, None)?, &bench.picture(&large, Some(1))?);
    println!("mean difference from a picture of all patches: {difference:.2} of 255");
    assert!(difference < 2.0, "the hierarchy has changed the picture");

    Ok(())
}

fn mean_difference(a: &Picture, b: &Picture) -> f64 {
    let pairs = a.pixels().iter().zip(b.pixels());
    pairs.map(|(a, b)| f64::from(a[1].abs_diff(b[1]))).sum::<f64>() / a.pixels().len() as f64
}

fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().into())
}

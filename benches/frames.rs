//! Frame times along a fixed camera path, for one shape in 100,000 and in 1,000,000 patches, plain
//! and in the colours of a photograph.
//!
//! Run with `cargo bench --bench frames`. Give it a path to keep the larger model there.

#[path = "support/memory.rs"]
mod memory;
#[path = "support/ring.rs"]
mod ring;

use std::path::{Path, PathBuf};
use std::time::Instant;

use ring::ring;
use trigsurf::gpu::Gpu;
use trigsurf::render::{Camera, Picture, Renderer, Scene, Style};
use trigsurf::{DVec3, Result, io};

const SIZE: [u32; 2] = [1280, 720];
const FRAMES: usize = 16;
/// The patches round the ring, and across it.
const SMALL: [usize; 2] = [500, 200];
const LARGE: [usize; 2] = [1600, 625];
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

/// The time to submit a frame and see it finished, in milliseconds, and its triangles.
type Cost = (f64, u64);

/// The mean cost of each of two scenes, and the largest ratio of their times in any frame.
fn summary(frames: &[[Cost; 2]; FRAMES]) -> ([Cost; 2], f64) {
    let mean = |k: usize| {
        let (times, triangles): (Vec<f64>, Vec<u64>) = frames.iter().map(|costs| costs[k]).unzip();
        (times.iter().sum::<f64>() / FRAMES as f64, triangles.iter().sum::<u64>() / FRAMES as u64)
    };
    ([0, 1].map(mean), frames.iter().map(|[a, b]| b.0 / a.0).fold(0.0, f64::max))
}

/// The face's photograph, thrown on the ring from above.
fn photograph() -> impl Fn(DVec3) -> [u8; 3] {
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/scans/james.jpg");
    let image = image::open(file).expect(file).into_rgb8();
    move |point| {
        let [x, y] = [point.x, point.z].map(|x| (0.5 + x / 6.0) as f32);
        image::imageops::sample_bilinear(&image, x, y).map_or([0; 3], |pixel| pixel.0)
    }
}

struct Bench {
    renderer: Renderer,
    style: Style,
}

impl Bench {
    fn frame(&mut self, scene: &Scene, frame: usize, segments: Option<u32>) -> Result<Cost> {
        self.style.segments = segments;
        let start = Instant::now();
        self.renderer.draw(scene, &camera(frame), &self.style, SIZE)?;
        let triangles = self.renderer.statistics()?.triangles;
        Ok((1e3 * start.elapsed().as_secs_f64(), triangles))
    }

    /// For each frame of the path, the best time and the triangles of each scene. They take turns.
    fn along_path(&mut self, scenes: [&Scene; 2]) -> Result<[[Cost; 2]; FRAMES]> {
        let mut frames = [[(f64::MAX, 0); 2]; FRAMES];
        for (frame, best) in frames.iter_mut().enumerate() {
            for (k, scene) in scenes.into_iter().enumerate().cycle().take(2 * REPEATS) {
                let (time, triangles) = self.frame(scene, frame, None)?;
                best[k] = (best[k].0.min(time), triangles);
            }
        }
        Ok(frames)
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
    io::model::write(&file, &ring(LARGE[0], LARGE[1])?)?;
    let (gpu, mut bench, large) = first_frame(&file)?;
    let small = Scene::of_model(&gpu, &ring(SMALL[0], SMALL[1])?.build()?)?;

    println!("frame   100,000: ms  triangles   1,000,000: ms  triangles   ratio");
    let frames = bench.along_path([&small, &large])?;
    for (frame, [(a, few), (b, many)]) in frames.iter().enumerate() {
        println!("{frame:5} {a:13.1} {few:10} {b:15.1} {many:10} {:7.2}", b / a);
    }
    let ([(a, _), (b, _)], worst) = summary(&frames);
    println!("mean {a:.1} ms and {b:.1} ms: ratio {:.2}, in the worst frame {worst:.2}", b / a);

    let peak = memory::peak_megabytes(std::process::id()).unwrap_or(f64::NAN);
    println!("peak memory: {peak:.0} MB");

    for frame in BASELINE_FRAMES {
        let (time, triangles) = bench.frame(&large, frame, Some(4))?;
        let ratio = time / frames[frame][1].0;
        println!(
            "frame {frame}, all patches at 4 segments: {time:.0} ms, {triangles} triangles, {ratio:.1} times as long"
        );
    }
    let difference =
        mean_difference(&bench.picture(&large, None)?, &bench.picture(&large, Some(1))?);
    println!("mean difference from a picture of all patches: {difference:.2} of 255");
    assert!(difference < 2.0, "the hierarchy has changed the picture");

    println!(
        "patches   plain: ms  triangles   coloured: ms  triangles   ratio  in the worst frame"
    );
    for (plain, [around, across], segments) in
        [(None, [80, 50], 16), (Some(small), SMALL, 4), (Some(large), LARGE, 2)]
    {
        let mut design = ring(around, across)?;
        let plain = plain.map_or_else(|| Scene::of_model(&gpu, &design.build()?), Ok)?;
        design.paint_with(segments, photograph())?;
        let coloured = Scene::of_model(&gpu, &design.build()?)?;
        let frames = bench.along_path([&plain, &coloured])?;
        let ([(a, few), (b, many)], worst) = summary(&frames);
        println!(
            "{:7} {a:11.1} {few:10} {b:14.1} {many:10} {:7.2} {worst:19.2}",
            around * across,
            b / a
        );
    }
    Ok(())
}

fn mean_difference(a: &Picture, b: &Picture) -> f64 {
    let pairs = a.pixels().iter().zip(b.pixels());
    pairs.map(|(a, b)| f64::from(a[1].abs_diff(b[1]))).sum::<f64>() / a.pixels().len() as f64
}

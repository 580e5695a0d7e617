//! Reads and fits a noisy point cloud with strays at three sizes: `cargo bench --bench scale_cloud`.

#[path = "support/memory.rs"]
mod memory;

use std::f64::consts::TAU;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Instant;

use trigsurf::DVec3;
use trigsurf::fit::{Options, fit_scan};
use trigsurf::io::scan::{ReadOptions, read};

const NOISE: f64 = 0.2;
/// One point in this many is anywhere in the bounding box.
const STRAY_EVERY: usize = 200;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("cloud.xyz");
    println!("{} threads", rayon::current_num_threads());
    println!(
        "   points   read s   total s   x the first   peak MB   patches   rms from the true shape"
    );
    let mut first = None;
    for count in [50_000, 500_000, 5_000_000] {
        write_cloud(&path, count)?;
        let start = Instant::now();
        let scan = read(&path, &ReadOptions::default())?;
        let reading = start.elapsed().as_secs_f64();
        let model = fit_scan(&scan, &Options::default(), |_| ControlFlow::Continue(()))?.model;
        let total = start.elapsed().as_secs_f64();

        let ratio = total / *first.get_or_insert(total);
        let patches = model.patches().len();
        let errors = (0..patches).map(|patch| off_shape(model.evaluate(patch, 0.3, 0.6).position));
        let rms = (errors.map(|error| error * error).sum::<f64>() / patches as f64).sqrt();
        let peak = memory::peak_megabytes(std::process::id()).unwrap_or(f64::NAN);
        println!(
            "{count:9} {reading:8.1} {total:9.1} {ratio:13.1} {peak:9.0} {patches:9} {rms:9.3}"
        );
    }
    Ok(())
}

/// The tube's radius on a ribbed torus whose centre line has radius 100.
fn tube_radius(round_axis: f64, round_tube: f64) -> f64 {
    35.0 + 4.0 * (7.0 * round_axis).sin() * (3.0 * round_tube).cos() + (23.0 * round_axis).cos()
}

/// Measured along the tube's radius, so a little more than the distance.
fn off_shape(point: DVec3) -> f64 {
    let outward = point.truncate().length() - 100.0;
    outward.hypot(point.z) - tube_radius(point.y.atan2(point.x), point.z.atan2(outward))
}

fn write_cloud(path: &Path, count: usize) -> std::io::Result<()> {
    let mut state = 1_u64;
    let mut random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
    };
    let mut file = BufWriter::new(File::create(path)?);
    for index in 0..count {
        let (a, b) = (TAU * random(), TAU * random());
        let jitter = DVec3::new(random(), random(), random());
        let on_tube = tube_radius(a, b) * DVec3::new(b.cos(), 0.0, b.sin());
        let DVec3 { x, y, z } = match index % STRAY_EVERY {
            0 => jitter * DVec3::new(150.0, 150.0, 50.0),
            _ => (on_tube + 100.0 * DVec3::X).rotate_z(a) + NOISE * jitter,
        };
        writeln!(file, "{x:.4} {y:.4} {z:.4}")?;
    }
    file.flush()
}

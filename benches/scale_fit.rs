//! How the time and memory of `trigsurf fit` grow with the budget and with the scan.
//!
//! `cargo bench --bench scale_fit -- [SCAN] [--patches N,N] [--triangles N,N] [--beside PROGRAM]`
//! fits each budget to the scan, or to a bumpy ring of each number of triangles. `--beside` names
//! another release to run on the same work, and `--keep MODEL` saves the last fit.

#[path = "support/memory.rs"]
mod memory;

use std::error::Error;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use clap::Parser;
use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Parser)]
struct Args {
    scan: Option<PathBuf>,
    #[arg(long, value_delimiter = ',', default_value = "4000,40000")]
    patches: Vec<u32>,
    #[arg(long, value_delimiter = ',', default_value = "270000", conflicts_with = "scan")]
    triangles: Vec<u32>,
    #[arg(long)]
    beside: Option<PathBuf>,
    #[arg(long)]
    keep: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let (args, folder) = (Args::parse(), tempfile::tempdir()?);
    let (ring, other_model) = (folder.path().join("ring.ply"), folder.path().join("other.tsb"));
    let model = args.keep.unwrap_or(folder.path().join("model.tsb"));
    for triangles in args.triangles {
        if args.scan.is_none() {
            std::fs::write(&ring, bumpy_ring(triangles))?;
            println!("a ring of about {triangles} triangles");
        }
        let scan = args.scan.as_ref().unwrap_or(&ring);
        println!("program  patches  folded   rms %  seconds  ms a patch  peak MB  kB a patch");
        for &budget in &args.patches {
            let own = Run::of(env!("CARGO_BIN_EXE_trigsurf").as_ref(), scan, &model, budget)?;
            own.print("this");
            if let Some(program) = &args.beside {
                let other = Run::of(program, scan, &other_model, budget)?;
                other.print("other");
                let (speed, rms) = (other.seconds / own.seconds, own.rms / other.rms);
                println!("         this is {speed:.2} times as fast, with {rms:.2} of the rms");
            }
        }
    }
    Ok(())
}

struct Run {
    patches: f64,
    folded: f64,
    /// From the scan to the surface, in % of the diagonal.
    rms: f64,
    seconds: f64,
    /// The peak, known on Linux only.
    megabytes: f64,
}

impl Run {
    fn of(program: &Path, scan: &Path, model: &Path, budget: u32) -> Result<Self> {
        let (mut command, start) = (Command::new(program), Instant::now());
        command.arg("fit").arg(scan).arg("-o").arg(model);
        command.args(["--json", "--patches", &budget.to_string()]).stdout(Stdio::piped());
        // The rms then shows how close a budget can come. An older program has no such flag.
        if program == Path::new(env!("CARGO_BIN_EXE_trigsurf")) {
            command.args(["--noise", "0"]);
        }
        let (mut child, mut peak) = (command.spawn()?, None);
        while child.try_wait()?.is_none() {
            peak = memory::peak_megabytes(child.id()).or(peak);
            std::thread::sleep(Duration::from_millis(20));
        }
        let seconds = start.elapsed().as_secs_f64();
        let report: Value = serde_json::from_slice(&child.wait_with_output()?.stdout)?;
        let number = |value: &Value| value.as_f64().ok_or_else(|| format!("no fit: {report}"));
        Ok(Self {
            patches: number(&report["patches"])?,
            folded: number(&report["folded_patches"])?,
            rms: 100.0 * number(&report["scan_to_surface"]["rms"])? / number(&report["diagonal"])?,
            seconds,
            megabytes: peak.unwrap_or(f64::NAN),
        })
    }

    fn print(&self, name: &str) {
        let Self { patches, folded, rms, seconds, megabytes } = *self;
        let time = 1e3 * seconds / patches;
        println!(
            "{name:<7}  {patches:>7}  {folded:>6}  {rms:.4}  {seconds:>7.1}  {time:>10.2}  \
             {megabytes:>7.0}  {:>10.1}",
            1e3 * megabytes / patches
        );
    }
}

/// A binary PLY file, with bumps at three scales.
fn bumpy_ring(triangles: u32) -> Vec<u8> {
    let columns = (triangles / 5).isqrt();
    let rows = 5 * columns / 2;
    let header = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\n\
         property float y\nproperty float z\nelement face {}\n\
         property list uchar uint vertex_indices\nend_header\n",
        rows * columns,
        2 * rows * columns
    );
    let (mut file, nodes) =
        (header.into_bytes(), || (0..rows * columns).map(|n| (n / columns, n % columns)));
    for (i, j) in nodes() {
        let (u, v) =
            (TAU * f64::from(i) / f64::from(rows), TAU * f64::from(j) / f64::from(columns));
        let tube = 0.4
            + 0.08 * (5.0 * u).sin() * (3.0 * v + u).cos()
            + 0.02 * (17.0 * u + 4.0 * v).sin()
            + 0.002 * (71.0 * u).sin() * (29.0 * v).sin();
        let ring = 1.0 + tube * v.cos();
        let point = [ring * u.cos(), ring * u.sin(), tube * v.sin()];
        file.extend(point.iter().flat_map(|&x| (x as f32).to_le_bytes()));
    }
    let index = |i: u32, j: u32| i % rows * columns + j % columns;
    for (i, j) in nodes() {
        let [a, b, c, d] = [index(i, j), index(i + 1, j), index(i + 1, j + 1), index(i, j + 1)];
        for triangle in [[a, b, c], [a, c, d]] {
            file.push(3);
            file.extend(triangle.into_iter().flat_map(u32::to_le_bytes));
        }
    }
    file
}

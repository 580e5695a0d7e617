//! The whole process of `trigsurf mesh`, from reading the model to the renamed file.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::scan::trigsurf;
use super::{compare, medians, output};

/// About 8.3 million vertices.
const TRIANGLES: f64 = 16.6e6;

const TRIMESH: &str = "
import sys, time, trimesh
mesh = trimesh.load(sys.argv[1], process=False)
start = time.perf_counter()
mesh.export(sys.argv[2], include_normals=True)
print(time.perf_counter() - start)";

pub struct Exporter<'a> {
    pub input: &'a str,
    pub patches: usize,
    pub folder: &'a Path,
}

struct Run {
    seconds: f64,
    megabytes: f64,
    peak_memory: f64,
}

impl Exporter<'_> {
    pub fn against_the_disk(&self) {
        for name in ["mesh.obj", "mesh.ply", "mesh.stl", "mesh.glb"] {
            let [ours, plain] = medians(5, || {
                let run = self.export(name, TRIANGLES);
                [run.seconds, self.write_plain(run.megabytes)]
                    .map(|seconds| run.megabytes / seconds)
            });
            compare(&format!("{name}, 8.3 million vertices"), ours, "plain writes", plain, "MB/s");
        }
    }

    pub fn at_scale(&self) {
        for name in ["mesh.ply", "mesh.stl"] {
            let [small, large, memory, plain_small, plain_large] = medians(3, || {
                let (small, large) = (self.export(name, 1e7), self.export(name, 1e8));
                let [plain_small, plain_large] =
                    [&small, &large].map(|run| self.write_plain(run.megabytes));
                [small.seconds, large.seconds, large.peak_memory, plain_small, plain_large]
            });
            let what = format!("{name}, 100 million triangles, {memory:.0} MB");
            compare(&what, large, "10 million", small, "s");
            compare("plain writes of as many bytes", plain_large, "10 million", plain_small, "s");
        }
    }

    pub fn start_up(&self) {
        let time = |args: &[&str]| {
            1e3 * seconds(|| drop(output(trigsurf().args(args).current_dir(self.folder))))
        };
        let [mesh, help] =
            medians(21, || [time(&["mesh", "example:cylinder", "-o", "c.obj"]), time(&["--help"])]);
        compare("mesh example:cylinder", mesh, "--help", help, "ms");
    }

    /// trimesh is given the mesh already in memory.
    pub fn against_trimesh(&self) {
        let [ours] = medians(3, || [self.export("mesh.obj", TRIANGLES).seconds]);
        let [source, target] = ["source.ply", "trimesh.obj"].map(|name| self.folder.join(name));
        output(&mut self.command(&source, TRIANGLES));
        let theirs = output(Command::new("python3").args(["-c", TRIMESH]).args([source, target]));
        compare(
            "trimesh, OBJ of 8.3 million vertices",
            theirs.as_f64().unwrap(),
            "trigsurf",
            ours,
            "s",
        );
    }

    fn command(&self, path: &Path, triangles: f64) -> Command {
        let segments = (triangles / 2.0 / self.patches as f64).sqrt().ceil().to_string();
        let mut command = trigsurf();
        command.args(["mesh", self.input, "--segments", &segments, "-o"]).arg(path);
        command
    }

    fn export(&self, name: &str, triangles: f64) -> Run {
        let path = self.folder.join(name);
        let start = Instant::now();
        let mut child = self.command(&path, triangles).stdout(Stdio::null()).spawn().unwrap();
        let process = child.id();
        let watcher = std::thread::spawn(move || {
            let readings = std::iter::from_fn(|| {
                std::thread::sleep(Duration::from_millis(25));
                super::memory::peak_megabytes(process)
            });
            readings.last().unwrap_or(f64::NAN)
        });
        assert!(child.wait().unwrap().success());
        let (seconds, peak_memory) = (start.elapsed().as_secs_f64(), watcher.join().unwrap());
        let megabytes = path.metadata().unwrap().len() as f64 / 1e6;
        fs::remove_file(path).unwrap();
        Run { seconds, megabytes, peak_memory }
    }

    fn write_plain(&self, megabytes: f64) -> f64 {
        let (path, block) = (self.folder.join("plain"), vec![1; 1_000_000]);
        let time = seconds(|| {
            let mut file = File::create(&path).unwrap();
            (0..megabytes.round() as usize).for_each(|_| file.write_all(&block).unwrap());
        });
        fs::remove_file(path).unwrap();
        time
    }
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

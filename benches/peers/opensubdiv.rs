//! Building and running `opensubdiv.cpp`.

use std::path::{Path, PathBuf};
use std::process::Command;

use trigsurf::design::Cage;

use super::output;

pub struct Peer(PathBuf);

impl Peer {
    pub fn compile(folder: &Path) -> Self {
        let program = folder.join("opensubdiv");
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/opensubdiv.cpp");
        let flags = ["-O3", "-march=native", "-pthread", source, "-losdCPU", "-o"];
        output(Command::new("c++").args(flags).arg(&program));
        Self(program)
    }

    /// Evaluation alone.
    pub fn vertices_per_second(&self, threads: usize) -> f64 {
        output(Command::new(&self.0).args(["kernel", &threads.to_string()])).as_f64().unwrap()
    }

    /// From the topology of `cage` to a mesh, on one thread.
    pub fn job_seconds(&self, cage: &Cage, segments: u32) -> f64 {
        let (quads, file) = (cage.quads(), self.0.with_extension("cage"));
        let counts = [format!("{} {}\n", cage.vertices.len(), quads.len())].into_iter();
        let vertices = cage.vertices.iter().map(|v| format!("{} {} {}\n", v.x, v.y, v.z));
        let corners = quads.iter().map(|[a, b, c, d]| format!("{a} {b} {c} {d}\n"));
        std::fs::write(&file, String::from_iter(counts.chain(vertices).chain(corners))).unwrap();
        let seconds = output(Command::new(&self.0).arg("job").arg(file).arg(segments.to_string()));
        seconds.as_f64().unwrap()
    }
}

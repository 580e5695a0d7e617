//! The program against its peers and the machine's limits, as ratios taken in one run.
//!
//! ```text
//! cargo bench --bench peers -- [jobs] [animation] [kernels] [adaptive] [export] [trimesh] [MODEL]
//! ```
//!
//! With no part named, all run. `jobs` and `kernels` need a C++ compiler and OpenSubdiv (`libosd-dev`),
//! and `trimesh` the Python package of that name. Unless it is given, MODEL is the fit of
//! `TRIGSURF_SCAN` with 4,000 patches, or else `example:pelvis`.

mod adaptive;
mod animation;
mod export;
mod jobs;
mod kernels;
#[path = "../support/memory.rs"]
mod memory;
mod opensubdiv;
#[path = "../support/scan.rs"]
mod scan;

use std::cell::LazyCell;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;
use trigsurf::io::model;

const PARTS: [&str; 6] = ["jobs", "animation", "kernels", "adaptive", "export", "trimesh"];

fn main() {
    let words = std::env::args().skip(1).filter(|word| !word.starts_with("--"));
    let (parts, inputs): (Vec<_>, Vec<_>) = words.partition(|word| PARTS.contains(&word.as_str()));
    let wanted = |part| parts.is_empty() || parts.iter().any(|word| word == part);
    let scratch = tempfile::tempdir().unwrap();
    let fit = || Some(scan::fit(&scan::chosen()?, 4000, scratch.path()).unwrap());
    let input = inputs.into_iter().next().or_else(|| Some(fit()?.display().to_string()));
    let input = input.as_deref().unwrap_or("example:pelvis");
    let design = input.strip_prefix("example:").map_or_else(|| model::read(input), model::example);
    let design = design.unwrap();
    let model = design.build().unwrap();
    let exporter =
        export::Exporter { input, patches: model.patches().len(), folder: scratch.path() };

    let peer = LazyCell::new(|| opensubdiv::Peer::compile(scratch.path()));
    if wanted("jobs") {
        jobs::against_opensubdiv(&peer, &design);
    }
    if wanted("animation") {
        animation::run(&design);
    }
    if wanted("kernels") {
        kernels::run(&peer);
        kernels::against_regular_patches(input, model.patches().len());
    }
    if wanted("adaptive") {
        adaptive::run(&model);
    }
    if wanted("export") {
        exporter.against_the_disk();
        exporter.at_scale();
        exporter.start_up();
    }
    if wanted("trimesh") {
        exporter.against_trimesh();
    }
}

/// What a command prints, which must be JSON.
fn output(command: &mut Command) -> Value {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap_or_default()
}

/// The median of each figure over several rounds. Taking the figures in turn spreads any change
/// in the machine's load over all of them.
fn medians<const N: usize>(rounds: usize, mut figures: impl FnMut() -> [f64; N]) -> [f64; N] {
    let mut rounds: Vec<_> = (0..rounds).map(|_| figures()).collect();
    std::array::from_fn(|k| {
        rounds.sort_by(|a, b| a[k].total_cmp(&b[k]));
        rounds[rounds.len() / 2][k]
    })
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(work)
}

fn compare(what: &str, ours: f64, other: &str, theirs: f64, unit: &str) {
    println!("{what:46}{ours:9.3} {unit:14}{:7.2} × {other} ({theirs:.3})", ours / theirs);
}

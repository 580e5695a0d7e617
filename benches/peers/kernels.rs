//! Evaluation alone: against OpenSubdiv, the memory, and the plainest kernels.

use serde_json::Value;

use super::opensubdiv::Peer;
use super::scan::trigsurf;
use super::{compare, medians, output};

const UNIT: &str = "M vertices/s";

pub fn run(peer: &Peer) {
    let threads = rayon::current_num_threads();
    let figures = medians(3, || {
        let quads = bench(&["--segments", "16", "--baselines"]);
        let opensubdiv = |threads| peer.vertices_per_second(threads) / 1e6;
        let other =
            |args: &[&str]| on_cpu(&bench(&[args, &["--cpu-only"]].concat())["results"], threads);
        [
            on_cpu(&quads["results"], 1),
            on_cpu(&quads["results"], threads),
            opensubdiv(1),
            opensubdiv(threads),
            on_cpu(&quads["baselines"], 1),
            on_cpu(&quads["baselines"], threads),
            rate(&quads["results"], |row| row["code"] == "wgsl"),
            rate(&quads["baselines"], |row| row["code"] == "plain"),
            rate(&quads["baselines"], |row| row["code"] == "stores"),
            other(&["--segments", "16", "--kind", "triangle"]),
            other(&["--segments", "4"]),
            other(&["--segments", "64"]),
            other(&["--segments", "16", "--kind", "varied"]),
        ]
    });
    let [one, all, peer_one, peer_all, fill_one, fill_all, wgsl, plain, stores, others @ ..] =
        figures;
    for (threads, ours, peer, fill) in
        [(1, one, peer_one, fill_one), (threads, all, peer_all, fill_all)]
    {
        let what = format!("CPU, quads at 16 segments, threads: {threads}");
        compare(&what, ours, "OpenSubdiv", peer, UNIT);
        compare(&what, ours, "filling the buffer", fill, UNIT);
    }
    let names =
        ["triangles", "quads at 4 segments", "quads at 64 segments", "a shape for each patch"];
    for (name, ours) in names.into_iter().zip(others) {
        compare(&format!("CPU, {name}"), ours, "quads at 16", all, UNIT);
    }
    compare("GPU kernel, quads at 16 segments", wgsl, "one invocation a vertex", plain, UNIT);
    compare("GPU kernel, quads at 16 segments", wgsl, "stores only", stores, UNIT);
    let gpu = trigsurf::gpu::Gpu::new().unwrap();
    println!("adapter: {}, software: {}", gpu.adapter_name(), gpu.is_software());
}

/// A model with blends against a torus of as many regular patches.
pub fn against_regular_patches(input: &str, patches: usize) {
    let threads = rayon::current_num_threads();
    for segments in ["4", "16"] {
        let rates = |what: &[&str]| {
            let flags = ["bench", "--json", "--segments", segments];
            let rows = &output(trigsurf().args(flags).args(what))["results"];
            [on_cpu(rows, 1), on_cpu(rows, threads), rate(rows, |row| row["code"] == "wgsl")]
        };
        let figures = medians::<6>(3, || {
            let both = [rates(&[input]), rates(&["--patches", &patches.to_string()])];
            std::array::from_fn(|k| both[k / 3][k % 3])
        });
        for (k, name) in ["one thread", "all threads", "GPU kernel"].into_iter().enumerate() {
            let what = format!("the model at {segments} segments, {name}");
            compare(&what, figures[k], "regular patches", figures[k + 3], UNIT);
        }
    }
}

fn bench(args: &[&str]) -> Value {
    output(trigsurf().args(["bench", "--json", "--patches", "16384"]).args(args))
}

fn on_cpu(rows: &Value, threads: usize) -> f64 {
    rate(rows, |row| row["backend"] == "cpu" && row["threads"] == threads)
}

/// The rate of the last such row: on the CPU, the instructions that the product chooses.
fn rate(rows: &Value, wanted: impl Fn(&Value) -> bool) -> f64 {
    let row = rows.as_array().unwrap().iter().rfind(|row| wanted(row)).unwrap();
    row["vertices_per_second"].as_f64().unwrap() / 1e6
}

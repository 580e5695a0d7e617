//! How the time and memory of a fit grow with the size of the scan.
//!
//! `cargo bench --bench scale_fit [SCAN]` fits 4,000 patches to the scan, or to a bumpy ring of
//! 200,000 triangles, and then to the same surface cut into ten times as many.

use std::f64::consts::TAU;
use std::time::Instant;

use trigsurf::fit::{Options, fit};
use trigsurf::mesh::Mesh;
use trigsurf::{DVec3, Result, io};

fn main() -> Result<()> {
    let small = match std::env::args().skip(1).find(|argument| !argument.starts_with('-')) {
        Some(path) => io::scan::read(path, &Default::default())?.surface()?.mesh,
        None => bumpy_ring(500, 200),
    };
    println!("triangles  patches  rms (% of diagonal)  seconds  peak memory");
    let first = measure(&small)?;
    let second = measure(&cut_in_ten(&small))?;
    println!("ten times the triangles take {:.2} times as long", second / first);
    Ok(())
}

fn measure(mesh: &Mesh) -> Result<f64> {
    let mut options = Options::default();
    options.patches = Some(4000);
    let start = Instant::now();
    let fit = fit(mesh, &options)?;
    let seconds = start.elapsed().as_secs_f64();
    let (triangles, patches) = (mesh.triangles.len(), fit.model.patches().len());
    let rms = 100.0 * fit.report.to_surface.rms / fit.report.diagonal;
    let memory = peak_megabytes().map_or("unknown".to_owned(), |peak| format!("{peak} MB"));
    println!("{triangles:>9}  {patches:>7}  {rms:>19.4}  {seconds:>7.1}  {memory:>11}");
    Ok(seconds)
}

/// Known on Linux only.
fn peak_megabytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? * 1024 / 1_000_000)
}

fn bumpy_ring(rows: u32, columns: u32) -> Mesh {
    let nodes = || (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j)));
    let point = |(i, j): (u32, u32)| {
        let (u, v) =
            (TAU * f64::from(i) / f64::from(rows), TAU * f64::from(j) / f64::from(columns));
        let tube =
            0.4 + 0.08 * (5.0 * u).sin() * (3.0 * v + u).cos() + 0.02 * (17.0 * u + 4.0 * v).sin();
        let ring = 1.0 + tube * v.cos();
        DVec3::new(ring * u.cos(), ring * u.sin(), tube * v.sin())
    };
    let index = |i: u32, j: u32| i % rows * columns + j % columns;
    let triangles = nodes().flat_map(|(i, j)| {
        let [a, b, c, d] = [index(i, j), index(i + 1, j), index(i + 1, j + 1), index(i, j + 1)];
        [[a, b, c], [a, c, d]]
    });
    Mesh::new(nodes().map(point).collect(), triangles.collect())
}

/// Cuts each triangle in four, and the three at its corners in three again.
fn cut_in_ten(mesh: &Mesh) -> Mesh {
    let mut cut = Mesh::default();
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|vertex| mesh.vertices[vertex as usize]);
        let ring = [a, a.midpoint(b), b, b.midpoint(c), c, c.midpoint(a)];
        let first = cut.vertices.len() as u32;
        cut.vertices.extend(ring);
        cut.triangles.push([first + 1, first + 3, first + 5]);
        for [p, q, r] in [[5, 0, 1], [1, 2, 3], [3, 4, 5]] {
            let centre = cut.vertices.len() as u32;
            cut.vertices.push((ring[p] + ring[q] + ring[r]) / 3.0);
            let [p, q, r] = [p, q, r].map(|corner| first + corner as u32);
            cut.triangles.extend([[p, q, centre], [q, r, centre], [r, p, centre]]);
        }
    }
    cut
}

//! Builds one patch and evaluates it. Needs no Cargo feature.

use trigsurf::DVec3;
use trigsurf::surface::{Model, Patch, Shape};

fn main() -> trigsurf::Result<()> {
    // A dome: entry 4i + j has i along u and j along v.
    let lift = [0.0, 1.0, 1.0, 0.0];
    let points =
        (0..16).map(|k| DVec3::new((k / 4) as f64, (k % 4) as f64, lift[k / 4] * lift[k % 4]));
    let indices: Vec<u32> = (0..16).collect();
    for m in [-1.0, 0.2, 1.0] {
        let patch = Patch::new(Shape::Cubic([m, m]), &indices)?;
        let top = Model::new(points.clone().collect(), vec![patch])?.evaluate(0, 0.5, 0.5);
        println!(
            "m = {m:4}: height {:.3}, mean curvature {:.3}",
            top.position.z,
            top.mean_curvature()
        );
    }
    Ok(())
}

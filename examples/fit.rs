//! Reconstructs a scan as smooth patches: `cargo run --release --example fit -- SCAN`.

use std::ops::ControlFlow;

use trigsurf::{fit, io};

fn main() -> trigsurf::Result<()> {
    let path = std::env::args().nth(1).unwrap_or("assets/scans/l_pelvis.stl".into());
    let scan = io::scan::read(path, &Default::default())?;
    let fit = fit::fit_scan(&scan, &Default::default(), |_| ControlFlow::Continue(()))?;
    println!("{} patches, within {:e}", fit.model.patches().len(), fit.report.to_surface.max);
    io::model::write("fitted.tsb", &fit.design)
}

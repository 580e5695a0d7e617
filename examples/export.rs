//! Writes a model as a watertight OBJ, to a tolerance. Needs no Cargo feature.

use trigsurf::Tolerance;
use trigsurf::io::{export, model};
use trigsurf::tessellate::{Options, Plan, Tessellator};

fn main() -> trigsurf::Result<()> {
    let torus = model::example("torus")?.build()?;
    let plan = Plan::new(&torus, &Options::tolerance(Tolerance::Percent(0.01)))?;
    export::write("torus.obj", &plan, &Tessellator::cpu())?;
    println!("torus.obj: {} triangles", plan.triangle_count());
    Ok(())
}

//! What goes to CAD programs and modellers: STEP files and quads.

pub mod opencascade;
mod quads;
mod step;

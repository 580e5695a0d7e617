//! What goes to CAD programs and modellers: STEP files and quads.

mod opencascade;
mod quads;
mod step;

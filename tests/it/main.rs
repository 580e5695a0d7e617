//! Tests through the public API and the program, linked as one binary.

mod cad;
mod cages;
mod colour;
mod curves;
mod design;
mod engine;
mod fit;
mod layers;
mod manual;
mod scans;
mod support;
mod triangles;
mod viewer;

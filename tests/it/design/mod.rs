//! Tests: design.

//! Tests: curves.

//! Tests: fit.

//! Tests: scans.

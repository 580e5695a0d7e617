//! Outlines to curves.

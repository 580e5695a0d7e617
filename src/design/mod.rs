//! Cages and joins.

//! The INPUT argument, and the flags that reshape it.

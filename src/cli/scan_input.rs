//! The flags that choose what to take from a scan file.

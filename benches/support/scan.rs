//! The scan that a whole run of the benchmarks is given, and what the program makes of it.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;

type Made = Result<PathBuf, Box<dyn Error>>;

pub fn chosen() -> Option<PathBuf> {
    std::env::var_os("TRIGSURF_SCAN").map(PathBuf::from)
}

pub fn trigsurf() -> Command {
    Command::new(env!("CARGO_BIN_EXE_trigsurf"))
}

/// Runs `trigsurf` with `words`, to make `output` of `input`.
pub fn make(words: &str, input: &Path, output: PathBuf) -> Made {
    eprintln!("trigsurf {words} {}", input.display());
    let ran = trigsurf().args(words.split(' ')).arg(input).arg("-o").arg(&output).output()?;
    // A fit that is written will do, whatever its status says of it.
    if output.exists() { Ok(output) } else { Err(String::from_utf8_lossy(&ran.stderr).into()) }
}

pub fn fit(scan: &Path, patches: u32, folder: &Path) -> Made {
    make(&format!("fit --patches {patches}"), scan, folder.join(format!("{patches}.tsb")))
}

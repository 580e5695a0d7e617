//! The `trigsurf` program.

fn main() -> std::process::ExitCode {
    trigsurf::cli::main()
}

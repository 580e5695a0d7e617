//! The command line: one file a command. Not part of the library's API.

mod allocator;
mod bench;
mod completions;
mod convert;
mod curve_output;
mod examples;
mod fit;
mod input;
mod inspect;
mod interpolate;
mod mesh;
mod plot;
mod render;
mod report;
mod scan_input;
mod spiral;
mod trace;
mod view;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::Ordering::Relaxed;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::{Result, io};
pub use allocator::Allocator;
use report::Report;

/// Trigonometric spline surfaces: reconstruct scans, view them, and export watertight meshes.
#[derive(Parser)]
#[command(name = "trigsurf", version, max_term_width = 100)]
#[command(
    override_usage = "trigsurf [OPTIONS] <COMMAND>\n       trigsurf <FILE>    opens it in a window, as `trigsurf view` does"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print the result as one JSON object.
    #[arg(long, global = true, display_order = 1000)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Open a model or a scan in a window.
    View(view::Args),
    /// Draw a model to a PNG file, with no window.
    Render(render::Args),
    /// Tessellate a model to a watertight OBJ, PLY, STL or GLB mesh.
    Mesh(mesh::Args),
    /// Reconstruct a scan as smooth patches.
    Fit(fit::Args),
    /// Measure a model or a scan.
    Inspect(inspect::Args),
    /// Write a model in another format, basis or shape.
    Convert(convert::Args),
    /// Pass a smooth curve through x, y data.
    Interpolate(interpolate::Args),
    /// Fit curves to the outlines of a bitmap, a glyph or a list of points.
    Trace(trace::Args),
    /// Make a transition from a straight line to a circle.
    Spiral(spiral::Args),
    /// Plot a model's curves, or the basis functions.
    Plot(plot::Args),
    /// Compare the speed of the CPU and GPU back ends.
    Bench(bench::Args),
    /// List the built-in examples.
    Examples(examples::Args),
    /// Print a completion script for a shell.
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<Report> {
        match self {
            Self::View(args) => view::run(args),
            Self::Render(args) => render::run(args),
            Self::Mesh(args) => mesh::run(args),
            Self::Fit(args) => fit::run(args),
            Self::Inspect(args) => inspect::run(args),
            Self::Convert(args) => convert::run(args),
            Self::Interpolate(args) => interpolate::run(args),
            Self::Trace(args) => trace::run(args),
            Self::Spiral(args) => spiral::run(args),
            Self::Plot(args) => plot::run(args),
            Self::Bench(args) => bench::run(args),
            Self::Examples(args) => examples::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    let parse = |matches| Ok((Cli::from_arg_matches(&matches)?, matches));
    let (cli, matches) = match Cli::command().try_get_matches_from(arguments()).and_then(parse) {
        Ok(parsed) => parsed,
        Err(error) => {
            let mut flags = std::env::args_os().take_while(|argument| argument != "--");
            return report::print_usage(&error, flags.any(|flag| flag == "--json"));
        }
    };
    allocator::PRINTS_JSON.store(cli.json, Relaxed);
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !io::scan::is_guarding() {
            report_panic(panic);
        }
    }));
    // Should this fail, an interrupt still keeps the old file; it only leaves a temporary one.
    let _ = ctrlc::set_handler(|| {
        crate::viewer::close_window();
        io::discard_unfinished_files();
        std::process::exit(130);
    });
    // A write past a limit on the size of files then fails, rather than ending the process.
    #[cfg(target_os = "linux")]
    #[allow(unsafe_code)]
    // SAFETY: no handler is installed, so no code runs in a signal's context.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    report::print(check_output(&matches).and_then(|()| cli.command.run()), cli.json)
}

/// The process's arguments, with `view` put before a file that stands in place of the command.
/// A bare word that names no file is left for clap, which suggests the command that was meant.
fn arguments() -> Vec<OsString> {
    let mut all = Vec::from_iter(std::env::args_os());
    let is_file = |word: &OsString| {
        let (text, path) = (word.to_string_lossy(), Path::new(word));
        let is_command = text == "help" || text.starts_with('-') || Command::has_subcommand(&text);
        let is_written_as_one = text.contains(['.', ':']) || text.contains(std::path::is_separator);
        !is_command && (is_written_as_one || path.exists())
    };
    if let Some(first) =
        (1..all.len()).find(|&at| all[at] != "--json").filter(|&at| is_file(&all[at]))
    {
        all.insert(first, "view".into());
    }
    all
}

/// Refuses an output that cannot be written, or that is any other path among the arguments: here,
/// so that it comes before any work and no command can forget it.
fn check_output(matches: &ArgMatches) -> Result<()> {
    let Some((command, arguments)) = matches.subcommand() else { return Ok(()) };
    let paths = |id: &str| arguments.try_get_many::<PathBuf>(id).into_iter().flatten().flatten();
    let Some(output) = paths("output").next() else { return Ok(()) };
    let writes_model = || !io::scan::is_scan(output) && io::model::check_output(output).is_ok();
    let is_rewritten =
        |input: &&PathBuf| command == "convert" && io::model::is_model(input) && writes_model();
    let inputs = arguments.ids().filter(|&id| id != "output").flat_map(|id| paths(id.as_str()));
    io::spare_inputs(output, inputs.filter(|input| !is_rewritten(input)))?;
    io::check_writable(output)
}

//! The command line. Results go to standard output; progress and logs to standard error.

pub mod arguments;
mod bench;
mod check;
mod compare;
mod device_test;
mod lists;
mod render;
pub mod run;
mod stdout;
mod validate;
mod watch;

use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use log::{Level, LevelFilter};

use crate::{Error, Result, engine, scenario};
use arguments::{Arguments, Command};
use stdout::print;

/// Runs the `lbm-gpu` command with the arguments of this process, and returns its exit status.
pub fn command_line() -> ExitCode {
    status_of(std::env::args_os()).into()
}

/// The first argument is the name of the program.
pub(crate) fn status_of(arguments: impl Iterator<Item = std::ffi::OsString>) -> u8 {
    engine::silence_drivers();
    let arguments = Arguments::parse_from(arguments);
    start_logging(&arguments);
    match execute(arguments.command) {
        Ok(()) => 0,
        Err(error) => {
            let prefix = if matches!(error, Error::Interrupted) { "" } else { "error: " };
            // With standard error gone, the status is all that is left to report with.
            writeln!(std::io::stderr(), "{prefix}{error}").ok();
            error.exit_status()
        }
    }
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Run { job, watch } => run::execute(&job, watch),
        Command::Watch { run, port } => watch::execute(&run, port),
        Command::Check { job, json } => check::execute(&job, json),
        Command::Compare(job) => compare::execute(&job),
        Command::Validate(arguments) => validate::execute(&arguments),
        Command::Render(arguments) => render::execute(&arguments),
        Command::Bench(arguments) => bench::execute(&arguments),
        Command::Scenarios { name } => lists::scenarios(name.as_deref()),
        Command::Schema => print(&format!("{:#}\n", scenario::schema())),
        Command::Devices { test: false, .. } => lists::devices(),
        Command::Devices { device, .. } => device_test::execute(&device),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "lbm-gpu", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}

fn start_logging(arguments: &Arguments) {
    let (own, others) = match (arguments.quiet, arguments.verbose) {
        (true, _) => (LevelFilter::Error, LevelFilter::Off),
        (_, 0) => (LevelFilter::Info, LevelFilter::Off),
        (_, 1) => (LevelFilter::Debug, LevelFilter::Warn),
        _ => (LevelFilter::Trace, LevelFilter::Info),
    };
    let mut logger = env_logger::Builder::new();
    match std::env::var("RUST_LOG") {
        Ok(filters) if !filters.is_empty() && !arguments.quiet && arguments.verbose == 0 => {
            logger.parse_filters(&filters)
        }
        _ => logger.filter_level(others).filter_module("lbm_gpu", own),
    };
    logger.format(|line, record| match record.level() {
        // What a library or a driver calls an error is often harmless. One that matters comes back as ours.
        _ if !record.target().starts_with("lbm_gpu") => writeln!(line, "[{}] {}", record.target(), record.args()),
        Level::Error => writeln!(line, "error: {}", record.args()),
        Level::Warn => writeln!(line, "warning: {}", record.args()),
        Level::Info => writeln!(line, "{}", record.args()),
        Level::Debug | Level::Trace => writeln!(line, "[{}] {}", record.target(), record.args()),
    });
    // A Python process may have a logger already.
    logger.try_init().ok();
}

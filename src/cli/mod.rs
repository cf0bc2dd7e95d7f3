//! The `teaset` program: one file for each subcommand. docs/cli.md is its manual.

mod arguments;
mod bench;
mod choices;
mod console;
mod curve;
mod desktop;
mod dialog;
mod displace;
mod export;
mod info;
mod input;
mod meshing;
mod output;
mod plot;
mod refinement;
mod render;
mod sequence;
mod shape;
mod text;
mod view;
mod viewpoint;
mod watch;
mod window;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::export::ExportError;
use crate::tessellate::TessellateError;

/// Draws and meshes smooth surfaces, without cracks and within a stated error.
///
/// Without a command it opens the viewer. Press H there for the keys.
#[derive(Parser)]
#[command(name = "teaset", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    view: view::View,
}

#[derive(Subcommand)]
enum Command {
    /// Draw a model into a PNG file, without a window
    Render(render::Render),
    /// Write a model as a mesh: .obj, .ply, .stl or .glb
    Export(export::Export),
    /// Describe a model
    Info(info::Info),
    /// Measure how fast this machine tessellates
    Bench(bench::Bench),
    /// Fit a curve through points or take the shapes of an SVG drawing, and plot it or make a surface of it
    Curve(curve::Curve),
    /// Set text in a font, as curves or as solids
    Text(text::Text),
    /// Print the script that completes these commands in a shell
    Completions { shell: clap_complete::Shell },
}

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    if let Some(Command::Export(_) | Command::Info(_)) = cli.command {
        // This thread only waits otherwise, and waking it costs more than a small file's work.
        drop(
            rayon::ThreadPoolBuilder::new()
                .use_current_thread()
                .build_global(),
        );
    }
    let outcome = match cli.command {
        None => cli.view.run(),
        Some(Command::Render(command)) => command.run(),
        Some(Command::Export(command)) => command.run(),
        Some(Command::Info(command)) => command.run(),
        Some(Command::Bench(command)) => command.run(),
        Some(Command::Curve(command)) => command.run(),
        Some(Command::Text(command)) => command.run(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "teaset", &mut script);
            console::print(String::from_utf8_lossy(&script).trim_end())
        }
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

/// Why a command stopped.
#[derive(Debug)]
struct Failure {
    message: String,
    status: u8,
}

type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    fn new(message: impl ToString) -> Self {
        Self {
            message: message.to_string(),
            status: 1,
        }
    }

    fn usage(message: impl ToString) -> Self {
        Self {
            message: message.to_string(),
            status: 2,
        }
    }

    fn report(self) -> ExitCode {
        console::report(&format!("error: {}", self.message));
        ExitCode::from(self.status)
    }
}

impl From<Failure> for String {
    fn from(failure: Failure) -> Self {
        failure.message
    }
}

impl From<TessellateError> for Failure {
    fn from(error: TessellateError) -> Self {
        match error {
            TessellateError::Tolerance { tolerance, .. }
                if !(tolerance.is_finite() && tolerance > 0.0) =>
            {
                Self::usage(error)
            }
            TessellateError::Budget { .. } => {
                Self::new(format!("{error}; raise --max-triangles, or use --level 1"))
            }
            _ => Self::new(error),
        }
    }
}

impl From<ExportError> for Failure {
    fn from(error: ExportError) -> Self {
        match error {
            ExportError::Tessellate(error) => error.into(),
            ExportError::Usage(message) => Self::usage(message),
            _ => Self::new(error),
        }
    }
}

impl From<crate::render::RenderError> for Failure {
    fn from(error: crate::render::RenderError) -> Self {
        match error {
            crate::render::RenderError::Tessellate(error) => error.into(),
            _ => Self::new(error),
        }
    }
}

impl From<crate::scene::Diagnostic> for Failure {
    fn from(error: crate::scene::Diagnostic) -> Self {
        Self::new(error)
    }
}

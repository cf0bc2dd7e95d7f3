//! The `teaset` program: one file for each subcommand. docs/cli.md is its manual.

mod arguments;
mod batch;
mod bench;
mod console;
mod curve;
mod desktop;
mod dialog;
mod displace;
mod export;
mod failure;
mod info;
mod input;
mod meshing;
mod output;
mod picture;
mod plot;
mod refinement;
mod render;
mod sequence;
mod shaping;
mod text;
mod values;
mod view;
mod viewpoint;
mod watch;
mod window;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::failure::{Failure, Outcome};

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
    let print_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !crate::guard::is_guarded() {
            print_panic(panic);
        }
    }));
    if let Some(Command::Export(_) | Command::Info(_)) = cli.command {
        // This thread only waits otherwise, and waking it costs more than a small file's work.
        let pool = rayon::ThreadPoolBuilder::new().use_current_thread();
        drop(pool.build_global());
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
    let Err(failure) = outcome else {
        return ExitCode::SUCCESS;
    };
    console::report(&format!("error: {}", failure.message));
    ExitCode::from(failure.status)
}

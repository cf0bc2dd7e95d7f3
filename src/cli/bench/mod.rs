//! `teaset bench`

mod check;
mod cpu;
mod evaluation;
mod frame;
mod gpu;
mod race;
mod report;
mod standard;

use clap::{ArgGroup, Args};

use self::evaluation::{Evaluation, TEAPOTS, patches_of};
use self::race::{Contender, Entry, Measurement, Timing, race};
use self::report::Report;
use super::arguments::Device;
use super::displace::Displace;
use super::input::Input;
use super::refinement::Refinement;
use super::values::{level, positive};
use super::viewpoint::Viewpoint;
use super::{Outcome, console};
use crate::render::Gpu;
use crate::scene::Concern;

#[derive(Args)]
#[command(mut_arg("files", |file| file.help("The model [default: 16 teapots, which is 512 patches]")))]
#[command(group = ArgGroup::new("of_frames").args(Refinement::OPTIONS).args(Displace::OPTIONS).multiple(true).requires("pixel_error"))]
pub(super) struct Bench {
    #[command(flatten)]
    input: Input,
    /// Measure evaluation at this level, 1 to 512 [default: 7, 15, 31 and 63]
    #[arg(long, value_name = "N", value_parser = level, allow_negative_numbers = true)]
    level: Option<u32>,
    /// Measure the whole adaptive chain at this tolerance, beside the level that writes as many vertices
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// Measure a frame of the model at this error, from culling to indices, for a camera that moves a little
    #[arg(long, value_name = "PX", value_parser = positive, allow_hyphen_values = true, conflicts_with_all = ["level", "tolerance"])]
    pixel_error: Option<f64>,
    /// With --pixel-error: so many near instances, each in a pose of its own if the model is a smooth rig
    #[arg(long, value_name = "N", requires = "pixel_error", value_parser = clap::value_parser!(u32).range(1..=100_000), allow_negative_numbers = true)]
    crowd: Option<u32>,
    /// Run a fixed set on built-in models for about a minute, and print it as Markdown to send in
    #[arg(long, exclusive = true)]
    report: bool,
    /// Measure only this device
    #[arg(
        long,
        value_enum,
        default_value_t,
        hide_possible_values = true,
        value_name = "auto|gpu|cpu"
    )]
    device: Device,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    viewpoint: Viewpoint,
    #[command(flatten)]
    refinement: Refinement,
    #[command(flatten)]
    displace: Displace,
}

impl Bench {
    pub fn run(self) -> Outcome {
        if self.report {
            return console::print(standard::run()?);
        }
        let mut model = self.input.load(self.refinement.concern(Concern::Picture))?;
        if let Some(pixels) = self.pixel_error {
            self.displace.apply(&mut model, self.refinement.smooth)?;
            let gpu = Gpu::headless()?;
            let frames = frame::Task {
                refinement: &self.refinement,
                viewpoint: &self.viewpoint,
                pixels,
                crowd: self.crowd,
                device: self.device,
            };
            return self.print(&frames.run(&gpu, model)?);
        }
        let is_built_in = self.input.files.is_empty();
        let copies = if is_built_in { TEAPOTS } else { 1 };
        let patches = patches_of(model, copies)?;
        let gpu = match self.device {
            Device::Cpu => None,
            Device::Gpu => Some(Gpu::headless()?),
            Device::Auto => Gpu::headless()
                .inspect_err(|error| console::warn(error))
                .ok(),
        };
        let evaluation = Evaluation {
            level: self.level,
            tolerance: self.tolerance,
            device: self.device,
        };
        self.print(&evaluation.run(gpu.as_ref(), &patches)?)
    }

    fn print(&self, report: &Report) -> Outcome {
        if self.json {
            console::print(report.json())
        } else {
            console::print(report.table())
        }
    }
}

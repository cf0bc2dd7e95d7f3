//! The options that several commands share.

use clap::{Args, ValueEnum};

use super::values::{angle, level};
use crate::export::Fineness;
use crate::render::Processor;

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub(super) enum Device {
    /// Whichever is quicker, and the CPU where the GPU's limits are passed
    #[default]
    Auto,
    /// Never falls back to the CPU
    Gpu,
    Cpu,
}

impl Device {
    pub fn or(self, automatic: Processor) -> Processor {
        match self {
            Self::Auto => automatic,
            Self::Gpu => Processor::Gpu,
            Self::Cpu => Processor::Cpu,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Tessellation")]
pub(super) struct Tessellation {
    /// N segments along every edge of a patch or a cage, 1 to 512
    #[arg(long, value_name = "N", value_parser = level, allow_negative_numbers = true, conflicts_with = "tolerance")]
    pub level: Option<u32>,
    /// No point farther than D model units from the true surface [export's default: 0.1% of the diagonal]
    #[arg(long, value_name = "D", allow_hyphen_values = true)]
    pub tolerance: Option<f64>,
    /// Also keep the normal from turning more than this along an edge of a triangle [default: 30 for STEP and IGES without --tolerance]
    #[arg(long, value_name = "DEGREES", value_parser = angle, allow_hyphen_values = true, conflicts_with = "level")]
    pub angle: Option<f64>,
    /// Where to tessellate
    #[arg(long, value_enum, default_value_t)]
    pub device: Device,
}

impl Tessellation {
    pub fn fineness(&self) -> Fineness {
        Fineness {
            level: self.level,
            tolerance: self.tolerance,
            angle: self.angle,
        }
    }
}

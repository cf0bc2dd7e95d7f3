//! The results, as a table or as JSON.

use std::time::Duration;

use serde_json::{Value, json};

use super::Measurement;
use crate::render::Gpu;
use crate::words::grouped;

/// Each name, and those that its speed is compared with.
const RIVALS: [(&str, &[&str]); 5] = [
    ("gpu", &["gpu-naive", "gpu-store-only"]),
    ("gpu-rational", &["gpu"]),
    ("gpu-adaptive", &["gpu"]),
    ("cpu", &["cpu-fill"]),
    ("cpu-adaptive", &["cpu"]),
];

pub(super) struct Report<'a> {
    pub gpu: Option<&'a Gpu>,
    pub patches: usize,
    pub tolerance: Option<f64>,
    pub results: Vec<Measurement>,
}

fn milliseconds(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}

impl Measurement {
    /// Million vertices a second.
    fn speed(&self) -> f64 {
        self.vertices as f64 / self.median.wall.as_secs_f64() / 1e6
    }
}

impl Report<'_> {
    pub fn json(&self) -> Value {
        let result = |result: &Measurement| {
            json!({
                "name": result.name,
                "level": result.level,
                "tolerance": self.tolerance.filter(|_| result.level.is_none()),
                "patches": self.patches,
                "vertices": result.vertices,
                "runs": result.runs,
                "median_ms": milliseconds(result.median.wall),
                "gpu_ms": result.median.gpu.map(milliseconds),
            })
        };
        json!({
            "adapter": self.gpu.map(Gpu::name),
            "software": self.gpu.is_some_and(Gpu::is_software),
            "threads": rayon::current_num_threads(),
            "results": self.results.iter().map(result).collect::<Vec<_>>(),
        })
    }

    pub fn table(&self) -> String {
        let software = if self.gpu.is_some_and(Gpu::is_software) {
            ", a software adapter that runs on the CPU"
        } else {
            ""
        };
        let mut lines = vec![
            format!(
                "GPU: {}{software}",
                self.gpu.map_or("not measured".into(), Gpu::name)
            ),
            format!("CPU: {} threads", rayon::current_num_threads()),
            format!(
                "{} patches; medians after a warm-up; every output was checked\n",
                grouped(self.patches)
            ),
            format!(
                "{:15} {:>5} {:>11} {:>9} {:>9} {:>12}  speed for each vertex",
                "", "level", "vertices", "wall ms", "GPU ms", "M vertices/s"
            ),
        ];
        lines.extend(self.results.iter().map(|result| self.row(result)));
        lines.join("\n")
    }

    fn row(&self, result: &Measurement) -> String {
        let rivals = RIVALS
            .iter()
            .find(|(name, _)| *name == result.name)
            .map_or(&[][..], |(_, rivals)| rivals);
        let same_race = |other: &&Measurement| {
            rivals.contains(&other.name)
                && result.level.is_none_or(|level| other.level == Some(level))
        };
        let ratios = self
            .results
            .iter()
            .filter(same_race)
            .map(|other| format!("{:.2}× {}", result.speed() / other.speed(), other.name));
        let line = format!(
            "{:15} {:>5} {:>11} {:>9.3} {:>9} {:>12.1}  {}",
            result.name,
            result.level.map_or("-".into(), |level| level.to_string()),
            grouped(result.vertices),
            milliseconds(result.median.wall),
            result
                .median
                .gpu
                .map_or("n/a".into(), |time| format!("{:.3}", milliseconds(time))),
            result.speed(),
            ratios.collect::<Vec<_>>().join(", "),
        );
        line.trim_end().to_owned()
    }
}

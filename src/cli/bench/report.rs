//! The results, as a table or as JSON.

use std::time::Duration;

use serde_json::{Value, json};

use super::Measurement;
use crate::render::Gpu;
use crate::tessellate::Statistics;
use crate::words::{grouped, rounded_up};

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
    pub frame: Option<FrameReport>,
    pub results: Vec<Measurement>,
}

/// For whole frames: the pixel error asked for, and what the last one came to.
#[derive(Clone, Copy, Default)]
pub(super) struct FrameReport {
    pub pixels: f64,
    pub statistics: Statistics,
    pub dispatches: u64,
    /// Of the scene's buffers and textures.
    pub bytes: u64,
}

fn milliseconds(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}

/// Two cells of a Markdown table.
fn times(result: &Measurement) -> String {
    let on_gpu =
        (result.median.gpu).map_or("n/a".into(), |time| format!("{:.3}", milliseconds(time)));
    format!("{:.3} | {on_gpu}", milliseconds(result.median.wall))
}

impl Report<'_> {
    /// Whether a rate comes from the GPU's clock. On hardware the wall time is mostly the
    /// submission; a software adapter keeps the wall time, which it can be compared with the CPU by.
    fn is_by_timestamps(&self, result: &Measurement) -> bool {
        // The GPU's clock would leave out the packing and uploading of moved points.
        self.frame.is_none()
            && result.level.is_some()
            && result.median.gpu.is_some()
            && self.gpu.is_some_and(|gpu| !gpu.is_software())
    }

    /// Million vertices a second.
    fn speed(&self, result: &Measurement) -> f64 {
        let on_gpu = result.median.gpu.filter(|_| self.is_by_timestamps(result));
        result.vertices as f64 / on_gpu.unwrap_or(result.median.wall).as_secs_f64() / 1e6
    }

    pub fn json(&self) -> Value {
        let result = |result: &Measurement| {
            let mut entry = json!({
                "name": result.name,
                "level": result.level,
                "tolerance": self.tolerance.filter(|_| result.level.is_none()),
                "patches": self.patches,
                "vertices": result.vertices,
                "runs": result.runs,
                "median_ms": milliseconds(result.median.wall),
                "gpu_ms": result.median.gpu.map(milliseconds),
                "million_vertices_per_second": self.speed(result),
                "clock": if self.is_by_timestamps(result) { "gpu" } else { "wall" },
            });
            if let Some(FrameReport {
                pixels,
                statistics,
                dispatches,
                bytes,
            }) = self.frame
            {
                entry["dispatches"] = dispatches.into();
                entry["bytes"] = bytes.into();
                entry["pixel_error"] = pixels.into();
                entry["triangles"] = statistics.triangles.into();
                entry["visible_patches"] = statistics.visible_patches.into();
                entry["error"] = statistics.error.into();
            }
            entry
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
                "{} patches; medians after a warm-up; {}\n",
                grouped(self.patches),
                self.outcome()
            ),
            format!(
                "{:15} {:>5} {:>11} {:>9} {:>9} {:>12}  speed for each vertex",
                "", "level", "vertices", "wall ms", "GPU ms", "M vertices/s"
            ),
        ];
        lines.extend(self.results.iter().map(|result| self.row(result)));
        lines.join("\n")
    }

    pub const EVALUATION_HEADER: &'static str = "| Name | Detail | Vertices | Wall | GPU | Million vertices a second |\n|---|---|--:|--:|--:|--:|";
    pub const FRAME_HEADER: &'static str = "| Scene | Name | Triangles | Dispatches | MB | Wall | GPU |\n|---|---|--:|--:|--:|--:|--:|";

    /// The rows of a Markdown table under [`Report::EVALUATION_HEADER`].
    pub fn evaluation_rows(&self) -> impl Iterator<Item = String> {
        self.results.iter().map(|result| {
            let detail = match (result.level, self.tolerance) {
                (Some(level), _) => format!("level {level}"),
                (None, tolerance) => format!("within {}", tolerance.unwrap_or_default()),
            };
            let (name, vertices) = (result.name, grouped(result.vertices));
            format!(
                "| `{name}` | {detail} | {vertices} | {} | {:.1} |",
                times(result),
                self.speed(result)
            )
        })
    }

    /// Those under [`Report::FRAME_HEADER`], for a scene of this `title`.
    pub fn frame_rows(&self, title: &str) -> impl Iterator<Item = String> {
        let frame = self.frame.unwrap_or_default();
        self.results.iter().map(move |result| {
            format!(
                "| {title} | `{}` | {} | {} | {:.1} | {} |",
                result.name,
                grouped(frame.statistics.triangles),
                frame.dispatches,
                frame.bytes as f64 / 1e6,
                times(result),
            )
        })
    }

    fn outcome(&self) -> String {
        let Some(FrameReport {
            statistics,
            dispatches,
            ..
        }) = self.frame
        else {
            return "every output was checked".into();
        };
        format!(
            "{} in view, as {} triangles within {} px, in {dispatches} dispatches",
            grouped(statistics.visible_patches),
            grouped(statistics.triangles),
            rounded_up(statistics.error.unwrap_or(0.0))
        )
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
        let ratios = self.results.iter().filter(same_race).map(|other| {
            let ratio = self.speed(result) / self.speed(other);
            format!("{ratio:.2}× {}", other.name)
        });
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
            self.speed(result),
            ratios.collect::<Vec<_>>().join(", "),
        );
        line.trim_end().to_owned()
    }
}

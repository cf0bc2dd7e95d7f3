//! `teaset bench --report`: a fixed set on built-in models, as Markdown for people to send in.

use super::report::Report;
use super::{Device, Evaluation, TEAPOTS, frame, patches_of};
use crate::cli::refinement::Refinement;
use crate::cli::viewpoint::Viewpoint;
use crate::cli::{Failure, Outcome};
use crate::formats;
use crate::render::Gpu;
use crate::scene::{Assembly, SceneGraph};
use crate::viewer::BUILT_IN;

const PIXELS: f64 = 0.5;

pub(super) fn run() -> Outcome<String> {
    let gpu = Gpu::headless()?;
    let mut lines = heading(&gpu);
    lines.push(format!("## Evaluating {TEAPOTS} teapots\n"));
    lines.push(Report::EVALUATION_HEADER.into());
    let teapots = patches_of(Assembly::from(formats::teapot()).graph, TEAPOTS)?;
    for (level, tolerance) in [(Some(7), None), (Some(63), None), (None, Some(0.001))] {
        let evaluation = Evaluation {
            level,
            tolerance,
            device: Device::Auto,
        };
        lines.extend(evaluation.run(Some(&gpu), &teapots)?.evaluation_rows());
    }

    lines.push(format!(
        "\n## Frames at 1280 × 720 and {PIXELS} px, without drawing\n"
    ));
    lines.push(Report::FRAME_HEADER.into());
    let scenes = [
        ("The teapot", "teapot", Refinement::default(), None),
        ("A creased cage", "anvil", Refinement::smooth(false), None),
        ("A smooth rig", "tentacle", Refinement::smooth(true), None),
        (
            "64 of it, in other poses",
            "tentacle",
            Refinement::smooth(true),
            Some(64),
        ),
    ];
    for (title, name, refinement, crowd) in scenes {
        for device in [Device::Gpu, Device::Cpu] {
            let task = frame::Task {
                refinement: &refinement,
                viewpoint: &Viewpoint::default(),
                pixels: PIXELS,
                crowd,
                device,
            };
            lines.extend(task.run(&gpu, built_in(name)?)?.frame_rows(title));
        }
    }
    Ok(lines.join("\n"))
}

fn heading(gpu: &Gpu) -> Vec<String> {
    let info = gpu.device.adapter_info();
    let kind = if gpu.is_software() {
        ", a software adapter that runs on the CPU"
    } else {
        ""
    };
    let system = [std::env::consts::OS, std::env::consts::ARCH].join(" on ");
    vec![
        format!("# teaset {}\n", env!("CARGO_PKG_VERSION")),
        format!("- Adapter: {}{kind}", gpu.name()),
        format!("- Driver: {} {}", info.driver, info.driver_info),
        format!(
            "- System: {system}, {} threads\n",
            rayon::current_num_threads()
        ),
        "Times are medians in milliseconds, after a warm-up.\n".into(),
    ]
}

fn built_in(name: &str) -> Outcome<SceneGraph> {
    let (_, bytes) = (BUILT_IN.iter().find(|(own, _)| *own == name))
        .ok_or_else(|| Failure::new(format!("there is no built-in model `{name}`")))?;
    Ok(formats::parse_assembly(bytes, name)?.graph)
}

//! Reads USD. docs/usd.md says what is supported, and docs/architecture.md how.
//!
//! ```text
//! files ─► compose ─► branches ─────► placing ─► a scene, with a timeline
//!                        └─► objects, of shapes, shading and motion
//! ```

mod branches;
mod compose;
mod lineage;
mod motion;
mod notes;
mod objects;
mod placing;
mod shading;
mod shapes;
mod track;

use std::path::{Path, PathBuf};

use self::branches::Finder;
use self::compose::{Location, Stage};
use self::motion::Clock;
use self::objects::Objects;
use crate::formats::read::usd::Reader;
use crate::formats::read::{Choices, Files, Result, SceneBuilder};
use crate::scene::{Axis, Diagnostic, SceneGraph, Unit};

pub(crate) const READER: Reader = Reader {
    read,
    files_named_by,
};

fn location(files: &Files, path: &Path) -> Location {
    Location {
        files: files.clone(),
        path: path.into(),
    }
}

fn files_named_by(bytes: &[u8], files: &Files, path: &Path) -> Result<Vec<PathBuf>> {
    guarded(|| compose::files_named_by(location(files, path), bytes))
}

fn read(bytes: &[u8], files: &Files, path: &Path, choices: &Choices) -> Result<SceneBuilder> {
    guarded(|| {
        let stage = compose::open(location(files, path), bytes, &choices.variants)?;
        read_stage(&stage, choices)
    })
}

fn read_stage(stage: &Stage, choices: &Choices) -> Result<SceneBuilder> {
    let survey = stage.survey()?;
    stage.report_composition()?;
    let clock = Clock::of(&survey);
    let objects = Objects::new(&survey, clock, choices, SceneBuilder::new("usd"));
    let mut finder = Finder::new(&survey, clock, objects);
    let root = finder.root()?;
    stage.check()?;

    let mut scene = finder.objects.into_scene();
    for warning in stage.notes.take() {
        scene.warn(warning);
    }
    scene.graph.variant_sets = stage.variant_sets();
    match root {
        Some(root) => placing::place(&root, clock, &mut scene).map_err(Diagnostic::new)?,
        None => scene.warn(why_empty(finder.has_hidden, &scene.graph)),
    }
    let is_z_up = stage
        .metadata("upAxis")
        .is_some_and(|own| own.text(0.0) == Some("Z"));
    scene.up = Some(if is_z_up { Axis::Z } else { Axis::Y });
    let metres = stage
        .metadata("metersPerUnit")
        .and_then(|own| own.number(0.0));
    let metres = metres
        .filter(|own| (1e-12..1e18).contains(own))
        .unwrap_or(0.01);
    scene.graph.unit = Some(Unit::kept(1e3 * metres));
    scale_heights(&mut scene.graph);
    Ok(scene)
}

fn why_empty(has_hidden: bool, graph: &SceneGraph) -> Diagnostic {
    Diagnostic::new(match graph.variant_sets.first() {
        _ if has_hidden => {
            "there is nothing to draw: its prims are invisible, or are guides or proxies".into()
        }
        Some((set, variants)) => format!(
            "there is nothing to draw; try --variant {set}={}",
            variants.join("|")
        ),
        None => "there is nothing to draw: it defines no meshes, surfaces or curves".into(),
    })
}

/// USD measures a displacement in its prim, and a scene in the model.
fn scale_heights(graph: &mut SceneGraph) {
    graph.settle_displaced_instances();
    for object in &mut graph.objects {
        let growth = object.from_model.determinant().abs().cbrt().recip();
        for displacement in object.displacements_mut() {
            displacement.scale *= growth;
        }
    }
}

/// The `openusd` crate has many panics for damaged files.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    crate::guard::guarded(work).unwrap_or_else(|cause| {
        Err(Diagnostic::new(format!(
            "the file is damaged, or uses a part of USD that cannot be read ({cause})"
        )))
    })
}

//! The parts of the panel that report: the last frame, what is under the pointer, and the file's warnings.

use std::time::Duration;

use egui::Ui;

use super::legible::legible;
use super::{section, table};
use crate::scene::trimmed::name_of_face;
use crate::scene::{Item, SceneObject};
use crate::tessellate::Statistics;
use crate::viewer::state::{App, Handle, Hover, Mode, Place, brief};
use crate::words::{grouped, milliseconds, printable, rounded_up};

/// Of the newest frame that the GPU has finished.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Figures {
    pub adapter: String,
    /// Whether the CPU makes the triangles.
    pub is_on_cpu: bool,
    pub patches: usize,
    pub statistics: Option<Statistics>,
    pub compute: Option<Duration>,
    pub draw: Option<Duration>,
    /// In bytes.
    pub memory: u64,
}

pub(super) fn show(ui: &mut Ui, app: &App, figures: &Figures, hover: &Hover) {
    section(ui, "Frame", |ui| {
        lines(ui, frame(figures, app.controls.mode));
        ui.weak(&figures.adapter);
    });
    section(ui, "Under the pointer", |ui| {
        lines(ui, under_pointer(app, hover));
    });
    let warnings = &app.document.scene.graph().warnings;
    if !warnings.is_empty() {
        section(ui, &format!("Warnings ({})", warnings.len()), |ui| {
            for warning in warnings {
                ui.colored_label(
                    ui.visuals().warn_fg_color,
                    legible(ui.ctx(), &brief(warning)),
                );
            }
        });
    }
}

fn lines(ui: &mut Ui, lines: Vec<(&str, String)>) {
    ui.spacing_mut().interact_size.y = 14.0;
    table(ui, |ui| {
        for (name, value) in lines {
            ui.label(name);
            ui.add(egui::Label::new(legible(ui.ctx(), &value)).truncate());
            ui.end_row();
        }
    });
}

fn frame(figures: &Figures, mode: Mode) -> Vec<(&'static str, String)> {
    let Statistics {
        triangles,
        visible_patches,
        error,
        coarsened,
        ..
    } = figures.statistics.unwrap_or_default();
    let time = |time: Option<Duration>| time.map_or("unavailable".into(), milliseconds);
    let unit = if matches!(mode, Mode::PixelError(_)) {
        " px"
    } else {
        ""
    };
    let remark = if coarsened { ", over budget" } else { "" };
    let error = error.map(|error| format!("{}{unit}{remark}", rounded_up(error)));
    let device = if figures.is_on_cpu { "CPU" } else { "GPU" };
    let culled = figures.patches.saturating_sub(visible_patches);
    let patches = format!(
        "{} drawn, {} culled",
        grouped(visible_patches),
        grouped(culled)
    );
    let compute = format!("{} on the {device}", time(figures.compute));
    let memory = format!("{:.1} MiB", figures.memory as f64 / f64::from(1 << 20));
    vec![
        ("Patches", patches),
        ("Triangles", grouped(triangles)),
        ("Error", error.unwrap_or("not bounded".into())),
        ("Compute", compute),
        ("Draw", time(figures.draw)),
        ("Memory", memory),
    ]
}

/// Always as many lines, so that the panel does not jump.
fn under_pointer(app: &App, hover: &Hover) -> Vec<(&'static str, String)> {
    let scene = &app.document.scene;
    let instance = hover
        .spot
        .map(|spot| spot.instance)
        .or(hover.hit.map(|hit| hit.instance));
    let object = instance.map(|instance| scene.graph().object_of(instance));
    let what = match (
        hover.spot.map(|spot| spot.handle),
        hover.hit.map(|hit| hit.place),
    ) {
        (Some(Handle::Point((patch, point))), _) => ("Point", format!("{point} of patch {patch}")),
        (Some(Handle::Vertex(vertex)), _) => ("Vertex", vertex.to_string()),
        (Some(Handle::Joint(node)), _) => {
            let name = object
                .and_then(|object| object.rig.as_ref())
                .map_or("", |figure| &figure.skeleton.nodes()[node].name);
            ("Joint", format!("{node} {}", printable(name)))
        }
        (_, Some(Place::Patch(patch, at))) => {
            ("Patch", format!("{patch} at ({:.3}, {:.3})", at.x, at.y))
        }
        (_, Some(Place::SolidFace { face, .. })) => (
            "Face",
            object
                .and_then(|object| describe_face(object, face))
                .unwrap_or_default(),
        ),
        (_, Some(Place::Cap)) => ("Cap", String::new()),
        (_, Some(Place::Face(face))) => ("Face", face.to_string()),
        (None, None) => ("Nothing", String::new()),
    };
    let position = hover
        .spot
        .and_then(|spot| spot.position(scene))
        .or(hover.hit.map(|hit| hit.position));
    let digits = (3.0 - app.controls.camera.bounds.diagonal().log10().floor()).max(0.0) as usize;
    let position = position.map(|glam::DVec3 { x, y, z }| {
        (
            "Position",
            format!("{x:.digits$}  {y:.digits$}  {z:.digits$}"),
        )
    });
    let mut lines = vec![what, position.unwrap_or_default()];
    let is_cad = scene.graph().is_cad();
    if app.document.has_parts() || is_cad {
        let label = if is_cad { "Part" } else { "Instance" };
        let name = instance.map(|instance| {
            (
                label,
                printable(&app.document.name_of(Item::Instance(instance))),
            )
        });
        lines.push(name.unwrap_or_default());
    }
    lines
}

/// Its name in its file, and its kind of surface.
fn describe_face(object: &SceneObject, face: usize) -> Option<String> {
    let solid = &object.shape.trimmed()?.solid;
    let name = name_of_face(solid, face, object.format);
    Some(format!("{name}, {}", solid.faces[face].surface.name()))
}

//! The parts of the panel that change something.

use egui::{ComboBox, DragValue, Slider, SliderClamping, Ui};

use super::legible::legible;
use super::{row, section, table};
use crate::render::{Moment, Processor, Shading};
use crate::scene::DEFAULT_HEIGHT;
use crate::tessellate::{Detail, Options};
use crate::viewer::state::{App, Command, Controls, Mode, ViewCommand};

fn displacement(ui: &mut Ui, app: &mut App) {
    let Some(mut scale) = app.document.scene.displacement_scale() else {
        return;
    };
    let most = 10.0 * DEFAULT_HEIGHT * app.document.scene.undisplaced_bounds().diagonal();
    section(ui, "Displacement", |ui| {
        let slider =
            egui::Slider::new(&mut scale, -most..=most).clamping(egui::SliderClamping::Never);
        if ui.add(slider.text("Scale")).changed() && scale.abs() <= 100.0 * most {
            app.document.scene.set_displacement_scale(scale);
        }
    });
}

pub(super) fn show(ui: &mut Ui, app: &mut App) {
    displacement(ui, app);
    let controls = &mut app.controls;
    let model = app.document.scene.graph();
    section(ui, "Tessellation", |ui| {
        let patch_count = model.total(|object| object.shape.patch_list().len());
        table(ui, |ui| tessellation(ui, controls, patch_count));
        ui.horizontal(|ui| {
            let mut frozen = controls.frozen.is_some();
            if ui
                .checkbox(&mut frozen, "Freeze")
                .on_hover_text("Fly around to see what was culled (F)")
                .changed()
            {
                controls.frozen = frozen.then_some(controls.camera);
            }
            let smooth = egui::Checkbox::new(&mut controls.style.smooth, "Smooth");
            ui.add_enabled(model.has_meshes(), smooth)
                .on_hover_text("The mesh's limit surface (S)");
        });
    });
    section(ui, "Display", |ui| {
        shading(ui, &mut controls.style.shading);
        let style = &mut controls.style;
        let has_rig = model.any(|object| object.rig.is_some());
        let has_patches = model.any(|object| object.shape.patches().is_some());
        let is_cad = model.is_cad();
        let mut face_edges = style.face_edges.unwrap_or(is_cad);
        if model.any(|object| object.shape.trimmed().is_some())
            && ui.checkbox(&mut face_edges, "Edges of faces").changed()
        {
            style.face_edges = Some(face_edges);
        }
        let switches = [
            (
                &mut style.edges,
                "Edges",
                true,
                "The edges of the triangles (E)",
            ),
            (&mut style.grid, "Grid", true, "A grid on the ground (G)"),
            (
                &mut style.control_net,
                "Control net",
                true,
                "Drag its points to edit the surface (C)",
            ),
            (&mut style.axes, "Axes", true, "Which way x, y and z point"),
            (
                &mut style.skeleton,
                "Skeleton",
                has_rig,
                "Drag its joints to pose the rig (K)",
            ),
            (
                &mut controls.camera.orthographic,
                "Orthographic",
                true,
                "No perspective (5)",
            ),
            (
                &mut controls.keep_smooth,
                "Keep smooth",
                has_patches,
                "Dragging a point keeps smooth seams smooth",
            ),
        ];
        table(ui, |ui| {
            for (k, (value, name, applies, hint)) in switches.into_iter().enumerate() {
                ui.add_enabled(applies, egui::Checkbox::new(value, name))
                    .on_hover_text(hint);
                (k % 2 == 1).then(|| ui.end_row());
            }
        });
    });
}

fn tessellation(ui: &mut Ui, controls: &mut Controls, patches: usize) {
    let diagonal = controls.camera.bounds.diagonal();
    row(ui, "Mode", |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let modes = [
            (Mode::DEFAULT, "Pixels"),
            (Mode::Tolerance(1e-3 * diagonal), "Units"),
            (Mode::Level(16), "Level"),
        ];
        for (mode, name) in modes {
            let selected = std::mem::discriminant(&mode) == std::mem::discriminant(&controls.mode);
            if ui.selectable_label(selected, name).clicked() && !selected {
                controls.switch_to(mode);
            }
        }
    });
    let is_level = matches!(controls.mode, Mode::Level(_));
    row(ui, if is_level { "Level" } else { "Error" }, |ui| {
        ui.spacing_mut().slider_width = 90.0;
        let slider = match &mut controls.mode {
            Mode::Level(level) => Slider::new(level, 1..=Detail::MAX_LEVEL),
            Mode::Tolerance(distance) => Slider::new(distance, 1e-5 * diagonal..=0.1 * diagonal),
            Mode::PixelError(pixels) => Slider::new(pixels, 0.02..=50.0).suffix(" px"),
        };
        let digits = |value: f64, _| crate::words::short(value).to_string();
        let slider = slider.logarithmic(true).clamping(SliderClamping::Edits);
        ui.add(slider.custom_formatter(digits).update_while_editing(false));
    });
    row(ui, "Budget", |ui| {
        let mut budget = controls
            .max_triangles
            .unwrap_or(Options::default_budget(patches));
        let speed = f64::from(budget) / 100.0;
        let field = DragValue::new(&mut budget)
            .range(1..=u32::MAX)
            .speed(speed)
            .suffix(" triangles");
        let field = field.custom_formatter(|count, _| crate::words::grouped(count as usize));
        let field = field.custom_parser(|text| text.replace(',', "").trim().parse().ok());
        if ui
            .add_enabled(!is_level, field.update_while_editing(false))
            .changed()
        {
            controls.max_triangles = Some(budget);
        }
    });
    row(ui, "Device", |ui| {
        ui.selectable_value(&mut controls.processor, Processor::Auto, "Auto");
        ui.selectable_value(&mut controls.processor, Processor::Gpu, "GPU");
        ui.selectable_value(&mut controls.processor, Processor::Cpu, "CPU");
    });
}

fn shading(ui: &mut Ui, shading: &mut Shading) {
    ui.horizontal(|ui| {
        ComboBox::from_label("Shading")
            .height(400.0)
            .selected_text(format!("{shading:?}"))
            .show_ui(ui, |ui| {
                for choice in Shading::ALL {
                    ui.selectable_value(shading, choice, format!("{choice:?}"));
                }
            });
    });
    if *shading != Shading::Lit {
        ui.weak(shading.legend());
    }
}

pub(super) fn timeline(ui: &mut Ui, app: &mut App) {
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        let label = if app.controls.playback.playing {
            "Pause"
        } else {
            "Play"
        };
        if ui
            .add(egui::Button::new(label).min_size(egui::vec2(48.0, 0.0)))
            .clicked()
        {
            app.run(Command::View(ViewCommand::Play));
        }
        let playback = &mut app.controls.playback;
        let (name, duration) = playback
            .clip()
            .cloned()
            .unwrap_or(("Rest pose".into(), 0.0));
        ComboBox::from_id_salt("clip")
            .truncate()
            .selected_text(legible(ui.ctx(), &name))
            .show_ui(ui, |ui| {
                let clips = playback
                    .clips
                    .iter()
                    .enumerate()
                    .map(|(clip, (name, _))| (Some(clip), name.as_str()));
                for (clip, name) in [(None, "Rest pose")].into_iter().chain(clips) {
                    if ui
                        .selectable_label(playback.moment.clip == clip, legible(ui.ctx(), name))
                        .clicked()
                    {
                        playback.moment = Moment { clip, time: 0.0 };
                        playback.playing = playback.playing && clip.is_some();
                    }
                }
            });
        ui.spacing_mut().slider_width = (ui.available_width() - 70.0).max(10.0);
        let scrubber = Slider::new(&mut playback.moment.time, 0.0..=duration.max(1e-9))
            .clamping(SliderClamping::Edits);
        let scrubber = scrubber
            .custom_formatter(|time, _| format!("{time:.2}"))
            .suffix(" s");
        playback.playing &= !ui.add_enabled(duration > 0.0, scrubber).dragged();
    });
}

//! The part of the panel that sets the light.

use egui::{Slider, SliderClamping, Ui};

use super::legible::legible;
use super::{row, section, table};
use crate::render::{Environment, Shading};
use crate::viewer::state::{App, Command, FileCommand};

pub(super) fn show(ui: &mut Ui, app: &mut App) {
    section(ui, "Light", |ui| {
        let is_lit = app.controls.style.shading == Shading::Lit;
        table(ui, |ui| {
            row(ui, "From", |ui| environment(ui, app));
            let style = &mut app.controls.style;
            row(ui, "Exposure", |ui| {
                ui.spacing_mut().slider_width = 90.0;
                let slider =
                    Slider::new(&mut style.exposure, -4.0..=4.0).clamping(SliderClamping::Edits);
                ui.add_enabled(is_lit, slider.fixed_decimals(1))
                    .on_hover_text("In stops");
            });
            row(ui, "Background", |ui| {
                let mut color = (255.0 * style.background_color)
                    .round()
                    .to_array()
                    .map(|channel| channel as u8);
                if ui.color_edit_button_srgb(&mut color).changed() {
                    style.background_color = color.map(|channel| f32::from(channel) / 255.0).into();
                }
            });
            let switches = [
                (&mut style.occlusion, "Occlusion", "Darken hollows"),
                (&mut style.shadow, "Shadow", "A shadow on the ground"),
            ];
            for (value, name, hint) in switches {
                ui.add_enabled(is_lit, egui::Checkbox::new(value, name))
                    .on_hover_text(hint);
            }
        });
    });
}

fn environment(ui: &mut Ui, app: &mut App) {
    let environment = &mut app.controls.environment;
    if ui
        .selectable_label(environment.is_studio(), "Studio")
        .clicked()
    {
        *environment = Environment::default();
    }
    let name = environment
        .name()
        .map_or("Image…".into(), |name| legible(ui.ctx(), name));
    let image = ui.add(egui::Button::selectable(!environment.is_studio(), name).truncate());
    if image
        .on_hover_text("Open or drop an equirectangular .hdr or .exr")
        .clicked()
    {
        app.run(Command::File(FileCommand::Open));
    }
}

//! The objects and instances of a document: which is selected, and which are shown.

use super::document::Selection;
use super::{Controls, Document, PartCommand};
use crate::scene::Instance;
use crate::spline::Bounds;

impl Document {
    /// Whether there is anything to tell apart.
    pub fn has_parts(&self) -> bool {
        self.scene.graph().instances.len() > 1
    }

    /// What to call an instance: by its own name, or else by its object's and its place among that one's.
    pub fn name_of(&self, instance: usize) -> String {
        let model = self.scene.graph();
        let Instance { name, object, .. } = &model.instances[instance];
        let of_object = Some(model.objects[*object].name.as_str()).filter(|name| !name.is_empty());
        let of_object = of_object.unwrap_or("object");
        match self.scene.instances_of(*object) {
            _ if !name.is_empty() => name.clone(),
            [_] => of_object.into(),
            siblings => format!(
                "{of_object} {}",
                siblings.partition_point(|&other| other <= instance)
            ),
        }
    }

    pub fn members(&self, selection: Selection) -> Vec<usize> {
        match selection {
            Selection::Object(object) => self.scene.instances_of(object).to_vec(),
            Selection::Instance(instance) => vec![instance],
        }
    }

    /// An object with one instance has one row, which is that of the instance.
    pub fn select(&mut self, selection: Option<Selection>) {
        if let Some(Selection::Instance(instance)) = selection {
            self.parts
                .open
                .insert(self.scene.graph().instances[instance].object);
        }
        self.parts.selection = selection;
        self.parts.seeks_selection = true;
    }

    pub fn set_hidden(&mut self, selection: Selection, is_hidden: bool) {
        for instance in self.members(selection) {
            self.scene.set_hidden(instance, is_hidden);
        }
    }

    /// The instances that are selected and shown.
    fn chosen(&self) -> Vec<usize> {
        let mut members = self
            .parts
            .selection
            .map_or(Vec::new(), |selection| self.members(selection));
        members.retain(|&instance| !self.scene.is_hidden(instance));
        members
    }

    pub(super) fn selection_bounds(&self) -> Option<Bounds> {
        self.chosen()
            .into_iter()
            .map(|instance| self.scene.bounds_of(instance))
            .reduce(Bounds::union)
    }

    pub(super) fn run(&mut self, command: PartCommand, controls: &mut Controls) {
        let all = 0..self.scene.graph().instances.len();
        match (command, self.parts.selection) {
            (PartCommand::Hide, Some(selection)) => {
                self.set_hidden(selection, !self.chosen().is_empty())
            }
            (PartCommand::Isolate, Some(selection)) => {
                let members = self.members(selection);
                for instance in all {
                    self.scene
                        .set_hidden(instance, members.binary_search(&instance).is_err());
                }
            }
            (PartCommand::ShowAll, _) => {
                for instance in all {
                    self.scene.set_hidden(instance, false);
                }
            }
            (PartCommand::Frame, _) => {
                let mut instances = self.chosen();
                if instances.is_empty() {
                    instances.extend(self.scene.shown());
                }
                controls.frame(self.scene.outline(&instances, &controls.style));
            }
            (_, None) => {}
        }
    }
}

//! RIB's retained objects, which are read once and then only placed.

use std::rc::Rc;

use glam::{DAffine3, DMat4, DVec4, Vec3};

use super::blocks::{Group, Part, Target};
use super::requests::Request;
use super::state::State;
use super::{Instances, Reader, Result};
use crate::scene::{Instance, ShapeBuilder};

impl Reader {
    /// Carries out an `ObjectInstance` of the object `name`, which is defined.
    pub(super) fn instantiate(&mut self, name: &str, request: &Request) -> Result<()> {
        let outer = self.state.clone();
        let is_affine = outer.transform.row(3) == DVec4::W;
        if self.instances == Instances::Copied || !is_affine {
            self.include(request, &self.objects[name].block.clone())?;
            self.state = outer;
            return Ok(());
        }
        // The transform, the colour and the name go with the instance. Any other attribute makes
        // another object.
        let mut inherited = State {
            transform: DMat4::IDENTITY,
            name: "".into(),
            ..outer.clone()
        };
        inherited.material.color = None;
        let readings = &self.objects[name].readings;
        self.budget.spend(readings.len() / 16, request.line)?;
        let group = match readings.iter().find(|(state, _)| *state == inherited) {
            Some((_, group)) => group.clone(),
            None => self.read_group(name, inherited, request)?,
        };
        let part = Part {
            target: Target::Group(group),
            transform: DAffine3::from_mat4(outer.transform),
            color: outer.material.color,
            name: outer.name.clone(),
        };
        self.state = outer;
        self.place(part, request)
    }

    fn read_group(&mut self, name: &str, inherited: State, request: &Request) -> Result<Rc<Group>> {
        let block = self.objects[name].block.clone();
        self.state = inherited.clone();
        let outer_geometry = std::mem::take(&mut self.scene.shape);
        let outer_group = self.group.replace(Group::default());
        self.include(request, &block)?;

        let shape = std::mem::replace(&mut self.scene.shape, outer_geometry);
        if !shape.is_empty() {
            let target = Target::Object(self.add_object(name, shape, request)?);
            self.place(
                Part {
                    target,
                    transform: DAffine3::IDENTITY,
                    color: None,
                    name: "".into(),
                },
                request,
            )?;
        }
        let group = Rc::new(std::mem::replace(&mut self.group, outer_group).unwrap_or_default());
        if let Some(definition) = self.objects.get_mut(name) {
            definition.readings.push((inherited, group.clone()));
        }
        Ok(group)
    }

    pub(super) fn add_object(
        &mut self,
        name: &str,
        shape: ShapeBuilder,
        request: &Request,
    ) -> Result<usize> {
        /// Finding its seams costs about as much as this many requests.
        const COST: usize = 64;
        self.budget.spend(COST, request.line)?;
        self.scene
            .add_object(name, shape)
            .map_err(|error| request.error(error.message))
    }

    /// Adds `part` to the object that is being read or, outside any, to the world.
    pub(super) fn place(&mut self, part: Part, request: &Request) -> Result<()> {
        let count = part.target.count();
        let held = self.group.as_ref().map_or(0, |group| group.count);
        self.scene
            .check_instance_room(held + count)
            .map_err(|cause| request.error(cause))?;
        let Some(group) = &mut self.group else {
            return self
                .expand(&part, DAffine3::IDENTITY, None, None)
                .map_err(|cause| request.error(cause));
        };
        if let Target::Group(inner) = &part.target {
            group.depth = group.depth.max(inner.depth + 1);
        }
        if group.depth > super::MAX_NESTING {
            return Err(request.error(format_args!(
                "objects are nested deeper than the limit of {}",
                super::MAX_NESTING
            )));
        }
        group.count += count;
        group.parts.extend((count > 0).then_some(part));
        Ok(())
    }

    /// The innermost colour and name hold.
    fn expand(
        &mut self,
        part: &Part,
        outer: DAffine3,
        color: Option<Vec3>,
        parent: Option<usize>,
    ) -> std::result::Result<(), String> {
        /// Each instance has a copy of its name.
        const MAX_NAME: usize = 128;
        let transform = outer * part.transform;
        let color = part.color.or(color);
        let name = &part.name[..part.name.floor_char_boundary(MAX_NAME)];
        let parent = self.scene.graph.add_node(parent, name.into());
        match &part.target {
            Target::Object(object) => {
                let name = self.scene.graph.name_of_node(parent);
                self.scene.add_instance(Instance {
                    color,
                    parent,
                    ..Instance::new(name, *object, transform)
                })
            }
            Target::Group(group) => {
                for inner in &group.parts {
                    self.expand(inner, transform, color, parent)?;
                }
                Ok(())
            }
        }
    }
}

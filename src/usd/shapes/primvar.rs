//! A primvar: values that belong to a whole prim, to its faces, to its points or to its corners.

use std::sync::Arc;

use crate::usd::compose::Prim;
use crate::usd::track::{Numbers, Track};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::usd) enum Interpolation {
    Constant,
    /// One for each face.
    Uniform,
    /// One for each point, and linear between them.
    Varying,
    /// One for each point, and subdivided like them.
    Vertex,
    /// One for each corner of each face.
    FaceVarying,
}

#[derive(Clone, Debug)]
pub(in crate::usd) struct Primvar {
    pub name: Arc<str>,
    pub values: Arc<Track>,
    pub indices: Option<Arc<Track>>,
    pub interpolation: Interpolation,
    /// The values for each face, point or corner.
    pub element_size: usize,
}

impl Primvar {
    /// From the attribute of this whole `name`.
    pub fn of(prim: &Prim, name: &str) -> Option<Self> {
        let values = prim.track(name)?;
        let interpolation = prim.metadata(name, "interpolation");
        let element_size = prim
            .metadata(name, "elementSize")
            .and_then(|own| own.number(0.0));
        Some(Self {
            name: name.into(),
            values,
            indices: prim.track(&format!("{name}:indices")),
            interpolation: match interpolation.as_ref().and_then(|own| own.text(0.0)) {
                Some("uniform") => Interpolation::Uniform,
                Some("varying") => Interpolation::Varying,
                Some("vertex") => Interpolation::Vertex,
                Some("faceVarying") => Interpolation::FaceVarying,
                None if name == "normals" => Interpolation::Vertex,
                _ => Interpolation::Constant,
            },
            element_size: element_size.map_or(1, |size| (size as u16).into()).max(1),
        })
    }

    pub fn tracks(&self) -> impl Iterator<Item = &Arc<Track>> {
        std::iter::once(&self.values).chain(&self.indices)
    }

    /// With its indices looked up. `None` if one is out of range.
    pub fn flattened(&self, time: f64) -> Option<Numbers> {
        let numbers = self.values.numbers(time)?;
        let indices = self.indices.as_ref().and_then(|own| own.held_numbers(time));
        let Some(indices) = indices.filter(|own| !own.values.is_empty()) else {
            return Some(numbers);
        };
        let width = numbers.width;
        let mut values = Vec::new();
        for index in indices.values {
            if !(0.0..numbers.len() as f64).contains(&index) {
                return None;
            }
            values.extend(&numbers.values[index as usize * width..][..width]);
        }
        Some(Numbers { width, values })
    }
}

//! The looks of a stage. Each is read once, and the copies that references make of a material share one.

use std::rc::Rc;

use super::images::Images;
use super::surface::{self, Look};
use crate::formats::read::SceneBuilder;
use crate::hashed::HashMap;
use crate::usd::compose::Survey;

/// So many looks of one name are compared with each new one.
const MOST_COMPARED: usize = 64;

pub(in crate::usd) struct Looks {
    pub images: Images,
    by_path: HashMap<Option<String>, Rc<Look>>,
    by_name: HashMap<String, Vec<Rc<Look>>>,
}

impl Looks {
    pub fn new(scene: SceneBuilder) -> Self {
        Self {
            images: Images::new(scene),
            by_path: HashMap::default(),
            by_name: HashMap::default(),
        }
    }

    /// That of the material at `path` as it is at `time`, or that of a prim with none.
    pub fn get(&mut self, path: Option<String>, time: f64, survey: &Survey) -> Rc<Look> {
        let read = |path: &Option<String>| {
            let Some(path) = path else {
                return Rc::default();
            };
            let look = Rc::new(surface::read(path, time, survey, &mut self.images));
            let namesakes = self
                .by_name
                .entry(look.material.name.to_string())
                .or_default();
            let twin = namesakes.iter().find(|other| **other == look).cloned();
            namesakes
                .extend((twin.is_none() && namesakes.len() < MOST_COMPARED).then(|| look.clone()));
            twin.unwrap_or(look)
        };
        self.by_path.entry(path).or_insert_with_key(read).clone()
    }
}

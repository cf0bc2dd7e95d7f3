//! The colours of solids, shells and faces.

use glam::{Vec3, Vec4};

use super::file::File;
use super::value::Value;
use crate::hashed::HashMap;

pub(super) const KINDS: [&str; 2] = ["STYLED_ITEM", "OVER_RIDING_STYLED_ITEM"];

pub(super) struct Styles<'a> {
    file: &'a File<'a>,
    /// For each item, its lists of styles. The last that has a colour holds.
    lists: HashMap<u64, Vec<Value<'a>>>,
}

/// What a search through some styles has found.
#[derive(Default)]
struct Appearance {
    color: Option<Vec3>,
    transparency: f32,
    visits: usize,
}

impl<'a> Styles<'a> {
    pub fn new(file: &'a File<'a>) -> Self {
        let mut lists: HashMap<u64, Vec<Value>> = HashMap::default();
        for styled in KINDS.iter().flat_map(|kind| file.all(kind)) {
            let [_, styles, item] = styled.body.first();
            if let Some(item) = item.id() {
                lists.entry(item).or_default().push(styles);
            }
        }
        Self { file, lists }
    }

    /// In sRGB, with the opacity.
    pub fn color_of(&self, item: u64) -> Option<Vec4> {
        self.lists
            .get(&item)?
            .iter()
            .rev()
            .take(8)
            .find_map(|&styles| {
                let mut appearance = Appearance::default();
                self.search(styles, &mut appearance);
                Some(appearance.color?.extend(1.0 - appearance.transparency))
            })
    }

    /// Goes through a reference, or a list of them. The styles of curves and points are passed over.
    fn search(&self, value: Value, appearance: &mut Appearance) {
        /// Also ends a cycle.
        const MAX_VISITS: usize = 96;
        appearance.visits += 1;
        if appearance.visits > MAX_VISITS {
            return;
        }
        let Some(entity) = value.id().and_then(|id| self.file.entity(id).ok()) else {
            for item in value.items().take(MAX_VISITS) {
                self.search(item, appearance);
            }
            return;
        };
        let [first, second, third, fourth] = entity.body.first();
        let share = |value: Value| value.number().unwrap_or(0.0).clamp(0.0, 1.0) as f32;
        match entity.kind {
            "COLOUR_RGB" => {
                appearance.color = appearance
                    .color
                    .or(Some([second, third, fourth].map(share).into()))
            }
            "DRAUGHTING_PRE_DEFINED_COLOUR" => {
                appearance.color = appearance.color.or(named(&first.text()))
            }
            "SURFACE_STYLE_TRANSPARENT" => appearance.transparency = share(first),
            "PRESENTATION_STYLE_ASSIGNMENT" | "SURFACE_STYLE_FILL_AREA" => {
                self.search(first, appearance)
            }
            "SURFACE_STYLE_USAGE"
            | "SURFACE_SIDE_STYLE"
            | "FILL_AREA_STYLE"
            | "FILL_AREA_STYLE_COLOUR"
            | "SURFACE_STYLE_RENDERING" => self.search(second, appearance),
            "SURFACE_STYLE_RENDERING_WITH_PROPERTIES" => {
                self.search(second, appearance);
                self.search(third, appearance);
            }
            _ => {}
        }
    }
}

fn named(name: &str) -> Option<Vec3> {
    // Red, green and blue are the bits of its place.
    const NAMES: [&str; 8] = [
        "black", "red", "green", "yellow", "blue", "magenta", "cyan", "white",
    ];
    let bits = NAMES
        .iter()
        .position(|other| other.eq_ignore_ascii_case(name))?;
    Some([1, 2, 4].map(|bit| f32::from(bits & bit != 0)).into())
}

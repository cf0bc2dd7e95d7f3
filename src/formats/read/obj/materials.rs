//! The materials that an OBJ file names, and the libraries that define them.

use std::path::{Path, PathBuf};

use super::mtl::{self, without_remark};
use super::{Result, SceneBuilder, text};
use crate::formats::read::source;
use crate::hashed::{HashMap, HashSet};
use crate::scene::{Diagnostic, Material};

/// Further ones are passed over.
const MAX_LIBRARIES: usize = 4096;
const MAX_BYTES: usize = source::MAX_UNPACKED_SIZE as usize;

/// The materials that faces have asked for, and those that libraries have defined. Either may come first.
#[derive(Default)]
pub(super) struct Materials {
    numbers: HashMap<String, u32>,
    /// The numbers that have been asked for.
    chosen: HashSet<u32>,
    /// In order, the names that a library has.
    defined: Vec<String>,
    /// The libraries that were named, the files that were read for them, and their size.
    libraries: HashSet<String>,
    files: HashSet<PathBuf>,
    bytes: usize,
    /// Whether any library could be read.
    has_library: bool,
}

impl Materials {
    /// The number of the material that a `usemtl` names.
    pub fn choose(&mut self, name: &str, scene: &mut SceneBuilder) -> u32 {
        let number = self.number(name, scene);
        self.chosen.insert(number);
        number
    }

    /// The number of the material `name` in the scene.
    fn number(&mut self, name: &str, scene: &mut SceneBuilder) -> u32 {
        *self
            .numbers
            .entry(name.to_owned())
            .or_insert_with(|| scene.add_material(Material::default()))
    }

    /// Reads the libraries that a `mtllib` names: one whose name has spaces, or several. Trouble is only a warning.
    pub fn load(&mut self, names: &str, line: usize, model: &Path, scene: &mut SceneBuilder) {
        let is_full = |materials: &Self| {
            materials.libraries.len() >= MAX_LIBRARIES || materials.bytes > MAX_BYTES
        };
        if self.libraries.contains(names) {
            return;
        }
        let is_one = is_full(self)
            || scene
                .files
                .beside(model, names)
                .is_ok_and(|found| found.is_some());
        let names = if is_one { names } else { without_remark(names) };
        let is_one = is_one || names.to_lowercase().matches(".mtl").count() < 2;
        for name in if is_one {
            vec![names]
        } else {
            names.split_whitespace().collect()
        } {
            if is_full(self) {
                let cause = format!(
                    "material libraries past the limit of {MAX_LIBRARIES}, or 256 MiB, are left out"
                );
                return scene.warn(Diagnostic::at(line, cause));
            }
            if self.libraries.insert(name.to_owned())
                && let Err(error) = self.load_one(name, model, scene)
            {
                scene.warn(if error.line.is_some() {
                    error
                } else {
                    Diagnostic::at(line, error.message)
                });
            }
        }
    }

    fn load_one(&mut self, name: &str, model: &Path, scene: &mut SceneBuilder) -> Result<()> {
        let quoted = text::quote(name);
        let missing = || Diagnostic::new(format!("the material library {quoted} is missing"));
        let path = scene.files.seek(model, name)?.ok_or_else(missing)?;
        if !self.files.insert(scene.files.identity(&path)) {
            return Ok(());
        }
        let files = scene.files.clone();
        let bytes = files.read(&path).map_err(|error| error.in_file(&path))?;
        self.bytes += bytes.len();
        let found = text::decode(&bytes).and_then(|text| mtl::read(&text, &path, scene));
        for (name, material) in found.map_err(|error| error.in_file(&path))? {
            let number = self.number(&name, scene);
            scene.materials[number as usize] = material;
            self.defined.push(name);
        }
        self.has_library = true;
        Ok(())
    }

    /// A name that no library has may be that of one after all, if what follows `#` is a comment.
    pub fn finish(self, scene: &mut SceneBuilder) {
        let defined: HashSet<&str> = self.defined.iter().map(String::as_str).collect();
        let bare = |name: &'_ str| name.split('#').next().unwrap_or_default().trim().to_owned();
        let by_bare_name: HashMap<String, u32> = self
            .defined
            .iter()
            .map(|name| (bare(name), self.numbers[name]))
            .collect();
        let mut missing: Vec<&str> = Vec::new();
        for (name, &number) in &self.numbers {
            let is_plain = !name.contains('#') || defined.contains(bare(name).as_str());
            match by_bare_name.get(&bare(name)).filter(|_| is_plain) {
                _ if defined.contains(name.as_str()) => {}
                Some(&meant) => {
                    scene.materials[number as usize] = scene.materials[meant as usize].clone()
                }
                // These are how exporters say that faces have none.
                None if ["", "(null)", "None", "default"].contains(&name.as_str()) => {}
                None => missing.push(name),
            }
        }
        // A library that is missing altogether has had its own warning.
        if let Some(first) = missing.iter().min().filter(|_| self.has_library) {
            let (first, count) = (text::quote(first), missing.len());
            scene.warn(Diagnostic::new(format!(
                "materials that no library defines: {count}, such as {first}"
            )));
        }
        // A library may serve many models, and its other materials do not make this one a displaced one.
        for number in self
            .numbers
            .values()
            .filter(|&number| !self.chosen.contains(number))
        {
            scene.materials[*number as usize].displacement = None;
        }
    }
}

//! OBJ's material libraries. tobj parses them, once their text has been made safe for it.

use std::collections::HashMap;
use std::path::Path;

use glam::Vec3;

use super::{Contents, Result, text};
use crate::formats::read::source;
use crate::scene::{Diagnostic, Material};

/// Further ones are passed over.
const MAX_LIBRARIES: usize = 64;

/// The materials that faces have asked for, and those that libraries have defined. Either may come first.
#[derive(Default)]
pub(super) struct Materials {
    numbers: HashMap<String, u32>,
    libraries: Vec<String>,
}

impl Materials {
    /// The number of the material `name` in the scene.
    pub fn number(&mut self, name: &str, contents: &mut Contents) -> u32 {
        *self
            .numbers
            .entry(name.to_owned())
            .or_insert_with(|| contents.add_material(Material::default()))
    }

    /// Reads the libraries that a `mtllib` names: one whose name has spaces, or several. Trouble is only a warning.
    pub fn load(&mut self, names: &str, line: usize, model: &Path, contents: &mut Contents) {
        if self.libraries.iter().any(|known| known == names) {
            return;
        } else if self.libraries.len() >= MAX_LIBRARIES {
            let cause =
                format!("material libraries past the limit of {MAX_LIBRARIES} are left out");
            return contents.warn(Diagnostic::at(line, cause));
        }
        let is_one = source::beside(model, names).is_ok_and(|found| found.is_some())
            || names.to_lowercase().matches(".mtl").count() < 2;
        for name in if is_one {
            vec![names]
        } else {
            names.split_whitespace().collect()
        } {
            if self.libraries.iter().all(|known| known != name)
                && self.libraries.len() < MAX_LIBRARIES
            {
                self.libraries.push(name.to_owned());
                if let Err(error) = self.load_one(name, model, contents) {
                    contents.warn(if error.line.is_some() {
                        error
                    } else {
                        Diagnostic::at(line, error.message)
                    });
                }
            }
        }
    }

    fn load_one(&mut self, name: &str, model: &Path, contents: &mut Contents) -> Result<()> {
        let path = source::beside(model, name)?.ok_or_else(|| {
            Diagnostic::new(format!(
                "the material library {} is missing",
                text::quote(name)
            ))
        })?;
        let clean = source::read(&path)
            .and_then(|bytes| tidy(&text::decode(&bytes)?))
            .map_err(|error| error.in_file(&path))?;
        for found in tobj::load_mtl_buf(&mut clean.as_bytes())
            .map_err(Diagnostic::new)?
            .0
        {
            let texture = found
                .diffuse_texture
                .and_then(|name| contents.texture(&path, &name));
            // Exporters leave black or grey here beside a texture, and mean nothing by it.
            let color = found.diffuse.map(Vec3::from).filter(|_| texture.is_none());
            let number = self.number(&found.name, contents);
            contents.materials[number as usize] = Material { color, texture };
        }
        Ok(())
    }
}

/// Keeps the three statements that are used, in the one form that tobj takes without complaint.
fn tidy(library: &str) -> Result<String> {
    let mut clean = String::new();
    for (line, content) in text::lines(library) {
        let (keyword, rest) = content
            .split_once(char::is_whitespace)
            .map_or((&*content, ""), |(keyword, rest)| (keyword, rest.trim()));
        match keyword.to_ascii_lowercase().as_str() {
            "newmtl" if !rest.is_empty() => clean += &format!("newmtl {rest}\n"),
            "kd" if !rest.starts_with(['s', 'x']) => {
                let channels = rest
                    .split_whitespace()
                    .map(|word| text::number(word, line))
                    .collect::<Result<Vec<f64>>>()?;
                let ([red, green, blue, ..] | [red @ green @ blue]) = channels[..] else {
                    return Err(Diagnostic::at(line, "a colour has 1 or 3 numbers"));
                };
                clean += &format!("Kd {red} {green} {blue}\n");
            }
            "map_kd" if !rest.is_empty() => {
                let name = if rest.starts_with('-') {
                    rest.split_whitespace().last().unwrap_or(rest)
                } else {
                    rest
                };
                clean += &format!("map_Kd {name}\n");
            }
            _ => {}
        }
    }
    Ok(clean)
}

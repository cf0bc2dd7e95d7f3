//! A whole scene as OBJ, so that it reads back as it is: polygons with their tags, patches, curves and materials.

use std::io::{self, BufWriter, Write};

use super::obj::push_line;
use super::patches::push_surface;
use super::write_curve;
use crate::mesh::{Boundary, Polygons, Rules};
use crate::scene::{Material, Scene};

/// `library` names the file from [`write_materials`], if the scene needs one.
pub(crate) fn write_scene(
    scene: &Scene,
    library: Option<&str>,
    output: impl Write,
) -> io::Result<()> {
    let mut file = File {
        output: BufWriter::new(output),
        text: String::new(),
        material: library.map(|_| None),
    };
    file.text += "# Written by teaset\n";
    file.text
        .extend(library.map(|library| format!("mtllib {library}\n")));
    // Tags count from the file's first vertex, so the polygons come first.
    if let Some(mesh) = &scene.mesh {
        file.polygons(&mesh.to_polygons())?;
    }
    for (id, patch) in scene
        .patches
        .iter()
        .flat_map(|set| set.patches())
        .enumerate()
    {
        file.use_material(scene.patch_materials.get(id));
        push_surface(&mut file.text, patch);
        file.spill()?;
    }
    file.spill()?;
    for curve in &scene.curves {
        write_curve(curve, &mut file.output)?;
    }
    file.output.flush()
}

/// Writes an MTL file. `textures` has the name of each material's image.
pub(crate) fn write_materials(
    materials: &[Material],
    textures: &[Option<String>],
    mut output: impl Write,
) -> io::Result<()> {
    let mut text = String::from("# Written by teaset\n");
    for (number, (material, texture)) in materials.iter().zip(textures).enumerate() {
        text += &format!("newmtl material{number}\n");
        if let Some(color) = material.color {
            push_line(&mut text, "Kd", color.to_array());
        }
        text.extend(texture.as_ref().map(|name| format!("map_Kd {name}\n")));
    }
    output.write_all(text.as_bytes())
}

struct File<W: Write> {
    output: BufWriter<W>,
    /// What is yet to be written.
    text: String,
    /// If there is a library, the material that was named last.
    material: Option<Option<u32>>,
}

impl<W: Write> File<W> {
    fn spill(&mut self) -> io::Result<()> {
        self.output.write_all(self.text.as_bytes())?;
        self.text.clear();
        Ok(())
    }

    fn use_material(&mut self, number: Option<&u32>) {
        let number = number.copied().unwrap_or(0);
        if self
            .material
            .as_mut()
            .is_some_and(|last| last.replace(number) != Some(number))
        {
            self.text += &format!("usemtl material{number}\n");
        }
    }

    fn polygons(&mut self, polygons: &Polygons) -> io::Result<()> {
        for position in &polygons.positions {
            push_line(&mut self.text, "v", position.to_array());
            self.spill()?;
        }
        // Corners with the same texture coordinates share them, which is how other programs tell islands.
        let mut numbers = std::collections::HashMap::new();
        let mut uvs = Vec::new();
        for uv in &polygons.uvs {
            let next = numbers.len() + 1;
            uvs.push(
                *numbers
                    .entry(uv.to_array().map(f64::to_bits))
                    .or_insert_with(|| {
                        push_line(&mut self.text, "vt", uv.to_array());
                        next
                    }),
            );
        }
        let mut uvs = uvs.into_iter();
        for (id, face) in polygons.faces.iter().enumerate() {
            self.use_material(polygons.materials.get(id));
            self.text.push('f');
            for vertex in face {
                self.text += &format!(" {}", vertex + 1);
                self.text.extend(uvs.next().map(|uv| format!("/{uv}")));
            }
            self.text.push('\n');
            self.spill()?;
        }
        self.text.extend(tags(polygons));
        Ok(())
    }
}

/// OpenSubdiv's tags, for whatever is not the default.
fn tags(polygons: &Polygons) -> impl Iterator<Item = String> {
    let Rules {
        boundary,
        chaikin,
        smooth_triangles,
        linear_uvs,
    } = polygons.rules;
    let rules = [
        (boundary == Boundary::None, "interpolateboundary 1/0/0 0"),
        (boundary == Boundary::Edges, "interpolateboundary 1/0/0 2"),
        (chaikin, "creasemethod 0/0/1 chaikin"),
        (smooth_triangles, "smoothtriangles 0/0/1 smooth"),
        (linear_uvs, "facevaryinginterpolateboundary 1/0/0 5"),
    ];
    let rules = rules
        .into_iter()
        .filter(|&(holds, _)| holds)
        .map(|(_, tag)| format!("t {tag}\n"));
    let creases = polygons
        .creases
        .iter()
        .map(|([a, b], sharpness)| format!("t crease 2/1/0 {a} {b} {sharpness}\n"));
    let corners = polygons
        .corners
        .iter()
        .map(|(vertex, sharpness)| format!("t corner 1/1/0 {vertex} {sharpness}\n"));
    rules.chain(creases).chain(corners).chain(
        polygons
            .holes
            .iter()
            .map(|face| format!("t hole 1/0/0 {face}\n")),
    )
}

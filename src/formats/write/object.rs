//! A whole object as OBJ, so that it reads back as it is: polygons with their tags, patches, curves and materials.

use std::io::{self, BufWriter, Write};

use super::obj::{material_names, push_line, push_vertex};
use super::patches::push_surface;
use super::write_curve;
use crate::hashed::HashMap;
use crate::mesh::{Boundary, Polygons, Rules, UvSeams};
use crate::scene::{SceneObject, srgb};

/// `library` names the file from [`write_materials`](super::write_materials), if the object needs one.
pub(crate) fn write_object(
    object: &SceneObject,
    library: Option<&str>,
    output: impl Write,
) -> io::Result<()> {
    let mut file = File {
        output: BufWriter::new(output),
        text: String::new(),
        material: library.map(|_| None),
        names: material_names(&object.materials),
    };
    file.text += "# Written by teaset\n";
    file.text
        .extend(library.map(|library| format!("mtllib {library}\n")));
    // Tags count from the file's first vertex, so the polygons come first.
    if let Some(mesh) = object.shape.mesh() {
        file.polygons(&mesh.polygons.to_polygons())?;
    }
    for (id, patch) in object.shape.patch_list().iter().enumerate() {
        let patches = object.shape.patches();
        file.use_material(patches.and_then(|patches| patches.materials.get(id)));
        push_surface(&mut file.text, patch);
        file.spill()?;
    }
    file.spill()?;
    for curve in object.shape.curves() {
        write_curve(curve, &mut file.output)?;
    }
    file.output.flush()
}

struct File<W: Write> {
    output: BufWriter<W>,
    /// What is yet to be written.
    text: String,
    /// If there is a library, the material that was named last.
    material: Option<Option<u32>>,
    /// Of the materials.
    names: Vec<String>,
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
            self.text += &format!("usemtl {}\n", self.names[number as usize]);
        }
    }

    fn polygons(&mut self, polygons: &Polygons) -> io::Result<()> {
        // OBJ has one colour for each vertex, so it takes that of its last corner.
        let mut colors = vec![None; polygons.positions.len()];
        for (&vertex, color) in polygons.faces.corners().iter().zip(&polygons.colors) {
            colors[vertex as usize] = Some(srgb::from_linear(color.truncate()));
        }
        for normal in &polygons.normals {
            push_line(&mut self.text, "vn", normal.to_array());
            self.spill()?;
        }
        for (position, color) in polygons.positions.iter().zip(colors) {
            push_vertex(&mut self.text, position.to_array(), color);
            self.spill()?;
        }
        // Corners with the same texture coordinates share them, which is how other programs tell islands.
        let mut numbers = HashMap::default();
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
        let mut normals = 1..=polygons.normals.len();
        for (id, face) in polygons.faces.iter().enumerate() {
            self.use_material(polygons.materials.get(id));
            self.text.push('f');
            for vertex in face {
                self.text += &format!(" {}", vertex + 1);
                self.text += &match (uvs.next(), normals.next()) {
                    (Some(uv), Some(normal)) => format!("/{uv}/{normal}"),
                    (Some(uv), None) => format!("/{uv}"),
                    (None, Some(normal)) => format!("//{normal}"),
                    (None, None) => String::new(),
                };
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
        uv_seams,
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
    // The rules for seams are in the order of the tag's numbers.
    let is_smooth = !linear_uvs && uv_seams != UvSeams::Straight;
    let rules = rules.chain(is_smooth.then(|| {
        format!(
            "t facevaryinginterpolateboundary 1/0/0 {}\n",
            uv_seams as u8
        )
    }));
    let creases = polygons
        .creases
        .iter()
        .map(|([a, b], sharpness)| format!("t crease 2/1/0 {a} {b} {sharpness}\n"));
    let corners = polygons
        .corners
        .iter()
        .map(|(vertex, sharpness)| format!("t corner 1/1/0 {vertex} {sharpness}\n"));
    let hole = |face: &u32| format!("t hole 1/0/0 {face}\n");
    let holes = polygons.holes.iter().map(hole);
    rules.chain(creases).chain(corners).chain(holes)
}

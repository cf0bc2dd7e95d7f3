//! Wavefront OBJ: one pass over its statements.

mod bump;
mod freeform;
mod materials;
mod mtl;
mod normals;
mod tables;
mod tags;
mod trims;

use std::path::Path;

use glam::DVec3;

use self::freeform::FreeForm;
use self::materials::Materials;
use self::normals::SmoothingGroups;
use self::tables::{Corners, Statement, Tables, place};
use super::colors::linear_colors;
use super::{Files, Result, SceneBuilder, text};
use crate::scene::{Diagnostic, NamedFaces};
use crate::spline::{Curve, Fit, Kind, Spacing};

/// In bytes, of the name of a part.
const MAX_NAME: usize = 128;

/// Statements that change nothing about a shape.
fn is_ignored(keyword: &str) -> bool {
    matches!(
        keyword,
        "mg" | "stech" | "ctech" | "bevel" | "c_interp" | "d_interp" | "lod" | "maplib" | "usemap"
    )
}

pub(super) fn recognizes(word: &str) -> bool {
    [
        "o", "g", "v", "vp", "vt", "vn", "s", "f", "l", "t", "cstype", "deg", "mtllib", "usemtl",
    ]
    .contains(&word)
        || is_ignored(word)
}

pub(super) fn read(text: &str, files: &Files, path: &Path) -> Result<SceneBuilder> {
    let mut materials = Materials::default();
    let mut corners = Corners::default();
    let mut scene = SceneBuilder::among(files, "obj");
    let mut tables = Tables::default();
    let mut free_form = FreeForm::default();
    let mut groups = SmoothingGroups::default();
    let (mut objects, mut face_groups) = (Vec::new(), Vec::new());
    let has_name = |line: &str| line.starts_with("usemtl") || line.starts_with("mtllib");
    for (line, content) in text::lines_with_names(text, has_name) {
        let mut statement = Statement {
            line,
            words: text::Words(&content),
        };
        match statement.words.next().unwrap_or_default() {
            "v" => tables.add_vertex(&mut statement, &mut scene)?,
            "f" => {
                tables.corners(&mut statement, &mut scene, &mut corners)?;
                if scene.add_face(corners.vertices.iter().copied(), line)? {
                    let shape = &mut scene.shape;
                    shape.set_face_uvs(corners.uvs.iter().copied());
                    shape.set_face_normals(corners.normals.iter().copied());
                    shape.set_face_material(tables.material);
                }
            }
            "t" => tags::read(&mut statement, &mut scene)?,
            keyword @ "mtllib" => {
                materials.load(content[keyword.len()..].trim(), line, path, &mut scene);
            }
            keyword @ "usemtl" => {
                tables.material = materials.choose(content[keyword.len()..].trim(), &mut scene);
            }
            keyword @ ("o" | "g") => {
                let list = if keyword == "o" {
                    &mut objects
                } else {
                    &mut face_groups
                };
                let first_face = scene.shape.polygons.faces.len();
                list.pop_if(|last: &mut NamedFaces| last.first_face == first_face);
                let name = content[keyword.len()..].trim();
                let name = name[..name.floor_char_boundary(MAX_NAME)].into();
                list.push(NamedFaces { first_face, name });
            }
            "vt" => tables.add_uv(&mut statement)?,
            "vn" => tables.add_normal(&mut statement)?,
            "s" => groups.start(
                statement.words.next().unwrap_or_default(),
                scene.shape.polygons.faces.len(),
            ),
            "l" => {
                let weighted = tables.references(&mut statement, &mut scene)?.0;
                let points: Vec<DVec3> = weighted.iter().map(|point| point.truncate()).collect();
                scene.reserve(2 * points.len(), line)?;
                match Curve::fit(&points, Fit::new(Kind::Linear).spacing(Spacing::Uniform)) {
                    Ok(curve) => scene.shape.curves.push(curve),
                    Err(_) => {
                        scene.warn(statement.error("a line has no length, and is skipped"));
                    }
                }
            }
            keyword @ ("cstype" | "deg" | "surf" | "curv" | "curv2" | "parm" | "end" | "vp"
            | "trim" | "hole") => {
                free_form.take(keyword, &mut statement, &tables, &mut scene)?;
            }

            keyword if is_ignored(keyword) => {}
            keyword if keyword.starts_with(|first: char| first.is_ascii_alphabetic()) => {
                scene.skip(keyword, statement.error(""));
            }
            word => return Err(text::unexpected(word, line, "a statement")),
        }
    }
    free_form.finish(&mut scene)?;
    materials.finish(&mut scene);
    // Many programs write no objects, and name their parts as groups.
    scene.graph.named_faces = if objects.is_empty() && face_groups.len() > 1 {
        face_groups
    } else {
        objects
    };
    let polygons = &mut scene.shape.polygons;
    groups.apply(polygons);
    if !tables.colors.is_empty() {
        tables.colors.resize(polygons.positions.len(), None);
        let colors = linear_colors(&tables.colors);
        let corners = polygons.faces.corners().iter();
        polygons.colors = corners.map(|&vertex| colors[vertex as usize]).collect();
    }
    if let Some((_, first)) = tables.damaged.first() {
        let message = format!(
            "{}; vertices like this are skipped, because nothing uses them: {}",
            first.message,
            tables.damaged.len()
        );
        scene.warn(Diagnostic {
            message,
            ..first.clone()
        });
    }
    Ok(scene)
}

//! The tessellated shapes of AP242.

use glam::{DVec3, Vec4};

use super::file::Entity;
use super::styles::Styles;
use super::units::{Space, triple};
use super::value::Value;
use crate::formats::read::SceneBuilder;
use crate::formats::read::builder::check_room;
use crate::formats::read::cad::Outcome;
use crate::hashed::HashMap;
use crate::patch::check_point;
use crate::scene::{Material, ShapeBuilder};

pub(super) fn is_mesh(entity: &Entity) -> bool {
    matches!(entity.kind, "TESSELLATED_SOLID" | "TESSELLATED_SHELL") || is_face(entity)
}

fn is_face(entity: &Entity) -> bool {
    matches!(
        entity.kind.trim_start_matches("COMPLEX_"),
        "TRIANGULATED_FACE" | "TRIANGULATED_SURFACE_SET"
    )
}

struct Reader<'a> {
    space: Space<'a>,
    shape: ShapeBuilder,
    /// Faces often share one list of points.
    lists: HashMap<u64, Vec<DVec3>>,
    /// By position, because faces have no other way to meet.
    vertices: HashMap<[u64; 3], u32>,
}

/// A face that cannot be read is counted and named.
pub(super) fn read(
    item: &Entity,
    space: Space,
    styles: &Styles,
    scene: &mut SceneBuilder,
) -> ShapeBuilder {
    let mut reader = Reader {
        space,
        shape: ShapeBuilder::default(),
        lists: HashMap::default(),
        vertices: HashMap::default(),
    };
    let faces: Vec<Entity> = match is_face(item) {
        true => vec![*item],
        false => item.body.first::<2>()[1]
            .items()
            .flat_map(|face| space.file.get(face))
            .collect(),
    };
    for face in faces.iter().filter(|face| {
        !matches!(
            face.kind,
            "TESSELLATED_EDGE" | "TESSELLATED_VERTEX" | "TESSELLATED_CONNECTING_EDGE"
        )
    }) {
        let color = styles
            .color_of(face.id)
            .or_else(|| styles.color_of(item.id));
        let material = scene.material_like(Material {
            color: color.map(Vec4::truncate),
            ..Material::default()
        });
        if let Err(cause) = reader.add(face, material) {
            scene.fail_face(format!("face #{} is left out: {cause}", face.id));
        }
    }
    reader.shape
}

impl Reader<'_> {
    fn add(&mut self, face: &Entity, material: u32) -> Outcome<()> {
        if !is_face(face) {
            return face.unsupported("a tessellated face");
        }
        let mut values: Vec<Value> = face.body.items().collect();
        values.resize(8, Value::default());
        if face.kind.ends_with("FACE") {
            // Its link to an exact face.
            values.remove(4);
        }
        let list = values[1].reference()?;
        if !self.lists.contains_key(&list) {
            let [_, _, points] = self.space.file.values(values[1], "COORDINATES_LIST")?;
            let points = points
                .items()
                .map(|point| Ok(self.space.millimetres * triple(point)?));
            self.lists.insert(list, points.collect::<Outcome<_>>()?);
        }
        let points = &self.lists[&list];
        let normals = values[3]
            .items()
            .map(triple)
            .collect::<Outcome<Vec<DVec3>>>()?;
        let places = values[4]
            .items()
            .map(Value::count)
            .collect::<Outcome<Vec<usize>>>()?;

        let mut corners = Vec::new();
        for index in triangles(values[5], values[6])?.into_iter().flatten() {
            let place = if places.is_empty() {
                Some(&index)
            } else {
                places.get(index.wrapping_sub(1))
            };
            let point = place.and_then(|place| points.get(place.wrapping_sub(1)));
            let point = *point.ok_or_else(|| format!("index {index} is out of range"))?;
            check_point(point).map_err(|error| error.to_string())?;
            let is_shared = normals.len() == 1;
            let normal = normals.get(if is_shared { 0 } else { index.wrapping_sub(1) });
            corners.push((point, normal.map(|normal| normal.as_vec3())));
        }
        check_room(
            self.shape.polygons.faces.corners().len() + corners.len(),
            "corners of faces",
        )?;
        for triangle in corners.as_chunks::<3>().0 {
            let positions = &mut self.shape.polygons.positions;
            let [a, b, c] = triangle.map(|(point, _)| {
                *self
                    .vertices
                    .entry((point + 0.0).to_array().map(f64::to_bits))
                    .or_insert_with(|| {
                        positions.push(point);
                        positions.len() as u32 - 1
                    })
            });
            // Strips turn corners with triangles that have no area.
            if a != b && b != c && c != a {
                self.shape.polygons.faces.push([a, b, c]);
                self.shape
                    .set_face_normals(triangle.iter().map(|corner| corner.1.unwrap_or_default()));
                self.shape.set_face_material(material);
            }
        }
        Ok(())
    }
}

/// A plain triangle is a strip of three.
fn triangles(strips: Value, fans: Value) -> Outcome<Vec<[usize; 3]>> {
    let indices = |list: Value| {
        list.items()
            .map(Value::count)
            .collect::<Outcome<Vec<usize>>>()
    };
    let mut triangles = Vec::new();
    for strip in strips.items() {
        for (k, &[a, b, c]) in indices(strip)?.array_windows().enumerate() {
            triangles.push(if k % 2 == 0 { [a, b, c] } else { [b, a, c] });
        }
    }
    for fan in fans.items() {
        let fan = indices(fan)?;
        triangles.extend(fan.array_windows().skip(1).map(|&[b, c]| [fan[0], b, c]));
    }
    Ok(triangles)
}

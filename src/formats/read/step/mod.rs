//! STEP (ISO 10303-21), in the schemas AP203, AP214 and AP242.

mod curves;
mod faces;
mod file;
mod meshes;
mod products;
mod splines;
mod styles;
mod surfaces;
mod units;
mod value;

use self::file::{Entity, File};
use self::products::{Products, Representation};
use self::styles::Styles;
use super::cad::{self, Outcome};
use super::{Result, SceneBuilder, text};
use crate::hashed::HashSet;
use crate::parallel;
use crate::scene::{Axis, Diagnostic, Unit};

/// What names another file that holds a part.
const LINKS: [&str; 2] = [
    "DOCUMENT_FILE",
    "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT",
];

fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)
}

pub(super) fn recognizes(bytes: &[u8]) -> bool {
    value::skip_blanks(without_mark(bytes)).starts_with(b"ISO-10303-21")
}

pub(super) fn read(bytes: &[u8]) -> Result<SceneBuilder> {
    let is_notable = |kind: &str| {
        products::is_representation(kind)
            || products::KINDS.contains(&kind)
            || styles::KINDS.contains(&kind)
            || LINKS.contains(&kind)
    };
    let file = File::index(without_mark(bytes), is_notable)?;
    let mut scene = SceneBuilder::new("step");
    scene.up = Some(Axis::Z);
    read_shapes(&file, &mut scene).map_err(Diagnostic::new)?;
    Ok(scene)
}

/// A solid, a shell or a mesh.
struct Item<'a> {
    entity: Entity<'a>,
    owner: &'a Representation<'a>,
}

/// Those of `roots`. A node that has both exact faces and a mesh of them keeps only the faces.
fn items<'a>(products: &'a Products<'a>, roots: &[usize]) -> Vec<Item<'a>> {
    let mut items = Vec::new();
    let mut is_exact = vec![false; products.nodes.len()];
    let mut known: HashSet<(usize, u64)> = HashSet::default();
    for owner in products.within(roots) {
        for &entity in &owner.items {
            let is_surface_set =
                entity.kind == "GEOMETRIC_SET" && owner.entity.kind.contains("BOUNDED_SURFACE");
            let has_faces = faces::has_faces(&entity);
            is_exact[owner.node] |= has_faces;
            let is_shape = has_faces || is_surface_set || meshes::is_mesh(&entity);
            if is_shape && known.insert((owner.node, entity.id)) {
                items.push(Item { entity, owner });
            }
        }
    }
    items.retain(|item| !(is_exact[item.owner.node] && meshes::is_mesh(&item.entity)));
    items
}

fn read_shapes(file: &File, scene: &mut SceneBuilder) -> Outcome<()> {
    let products = Products::new(file)?;
    let styles = Styles::new(file);
    let mut roots = products.roots(true);
    if items(&products, &roots).is_empty() {
        roots = products.roots(false);
    }
    let items = items(&products, &roots);
    scene.graph.unit = items
        .first()
        .map(|item| Unit::of_file(item.owner.space.millimetres));

    let read_faces = |Item { entity, owner }: &Item| {
        let color = styles.color_of(owner.entity.id);
        (!meshes::is_mesh(entity))
            .then(|| faces::read(entity, owner.space, &styles, color))
            .transpose()
    };
    let bodies = parallel::map(&items, read_faces).into_iter();
    let bodies: Vec<_> = bodies.collect::<Outcome<_>>()?;
    file.effort.spend(0)?;
    let mut objects = vec![Vec::new(); products.nodes.len()];
    for (Item { entity, owner }, body) in items.iter().zip(bodies) {
        let name = &products.nodes[owner.node].name;
        if let Some(body) = body {
            objects[owner.node].extend(body.add_to(scene, name));
            continue;
        }
        let shape = meshes::read(entity, owner.space, &styles, scene);
        if !shape.is_empty() {
            objects[owner.node].push(
                scene
                    .add_object(name, shape)
                    .map_err(|error| error.message)?,
            );
        }
    }
    let mut nodes = products.nodes;
    for (node, objects) in nodes.iter_mut().zip(objects) {
        node.objects = objects;
    }
    let has_empty_part = nodes
        .iter()
        .any(|node| !node.name.is_empty() && node.objects.is_empty() && node.children.is_empty());
    if let Some(link) = LINKS
        .iter()
        .flat_map(|kind| file.all(kind))
        .next()
        .filter(|_| has_empty_part)
    {
        scene.warn(Diagnostic::new(format!(
            "the file refers to other files for its parts, such as {}, and those are not read; export the assembly as one file",
            text::quote(&link.body.first::<1>()[0].text())
        )));
    }
    cad::place(&nodes, &roots, scene)?;
    if nodes.iter().all(|node| node.objects.is_empty()) {
        scene.warn(Diagnostic::new(
            "the file has no solids, faces or meshes; teaset does not draw its curves and points",
        ));
    }
    Ok(())
}

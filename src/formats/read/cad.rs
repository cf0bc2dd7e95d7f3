//! What the readers of STEP and IGES have in common.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{DAffine3, DVec3, Vec4};

use super::SceneBuilder;
use crate::brep::{Builder, Face, Solid};
use crate::hashed::HashMap;
use crate::scene::{Instance, Material};

/// Its error is the cause, in words.
pub(super) type Outcome<T> = Result<T, String>;

/// How deep curves, surfaces and assemblies may be within others. Deeper is taken for a cycle.
pub(super) const MAX_DEPTH: usize = 64;

pub(super) fn words(error: impl ToString) -> String {
    error.to_string()
}

/// Limits the work on a file whose entities name each other again and again.
pub(super) struct Effort {
    spent: AtomicUsize,
    limit: usize,
}

impl Effort {
    const TIMES: usize = 100;

    pub fn for_size(bytes: usize) -> Self {
        Self {
            spent: AtomicUsize::new(0),
            limit: bytes.saturating_mul(Self::TIMES).max(1 << 24),
        }
    }

    /// Counts about so many bytes of reading.
    pub fn spend(&self, bytes: usize) -> Outcome<()> {
        if self
            .spent
            .fetch_add(bytes, Ordering::Relaxed)
            .saturating_add(bytes)
            > self.limit
        {
            return Err(format!(
                "its entities are used so often that they come to more than the limit of {} times the file",
                Self::TIMES
            ));
        }
        Ok(())
    }
}

/// The faces of one part, while they are read.
#[derive(Default)]
pub(super) struct Part {
    pub builder: Builder,
    /// In sRGB, with the opacity: those of the materials after the first.
    colors: Vec<Vec4>,
    numbers: HashMap<[u32; 4], u32>,
    /// What is wrong with each face that was left out.
    pub failures: Vec<String>,
}

impl Part {
    pub fn material(&mut self, color: Option<Vec4>) -> u32 {
        let Some(color) = color else {
            return 0;
        };
        *self
            .numbers
            .entry(color.to_array().map(f32::to_bits))
            .or_insert_with(|| {
                self.colors.push(color);
                self.colors.len() as u32
            })
    }

    /// Adds a face, or else notes why `name` is left out.
    pub fn add(&mut self, face: Outcome<Face>, name: impl FnOnce() -> String) {
        if let Err(cause) = face.and_then(|face| self.builder.add_face(face).map_err(words)) {
            self.failures
                .push(format!("face {} is left out: {cause}", name()));
        }
    }

    pub fn finish(self) -> Body {
        let material = |color: &Vec4| {
            let plain = Material {
                color: Some(color.truncate()),
                ..Material::default()
            };
            plain.with_opacity(color.w)
        };
        let colored = self.colors.iter().map(material);
        Body {
            solids: vec![self.builder.finish()],
            materials: std::iter::once(Material::default())
                .chain(colored)
                .collect(),
            failures: self.failures,
        }
    }
}

/// A part that has been read.
pub(super) struct Body {
    solids: Vec<Solid>,
    materials: Vec<Material>,
    failures: Vec<String>,
}

impl Body {
    /// For loose faces, which may make several solids.
    #[must_use]
    pub fn separated(mut self) -> Self {
        self.solids = self.solids.into_iter().flat_map(Solid::separated).collect();
        self
    }

    /// Returns the numbers of its objects.
    pub fn add_to(self, scene: &mut SceneBuilder, name: &str) -> Vec<usize> {
        for failure in self.failures {
            scene.fail_face(failure);
        }
        let solids = self
            .solids
            .into_iter()
            .filter(|solid| solid.face_count() > 0);
        solids
            .map(|solid| scene.add_solid(name, solid, self.materials.clone()))
            .collect()
    }
}

/// A product or a subfigure.
#[derive(Default)]
pub(super) struct Node {
    pub name: String,
    /// The number of the entity that it is known by.
    pub entity: u64,
    pub objects: Vec<usize>,
    pub children: Vec<Child>,
}

pub(super) struct Child {
    pub node: usize,
    pub transform: DAffine3,
    pub color: Option<Vec4>,
}

/// Places the objects of `roots`, and of all nodes within them.
pub(super) fn place(nodes: &[Node], roots: &[usize], scene: &mut SceneBuilder) -> Outcome<()> {
    let mut counts = vec![None; nodes.len()];
    for node in 0..nodes.len() {
        count(nodes, node, 0, &mut counts)?;
    }
    let counts: Vec<usize> = counts
        .into_iter()
        .flatten()
        .map(|subtree| subtree.instances)
        .collect();
    scene.check_instance_room(
        roots
            .iter()
            .fold(0, |sum, &root| counts[root].saturating_add(sum)),
    )?;
    let names: Vec<Arc<str>> = nodes.iter().map(|node| node.name[..].into()).collect();
    // What is still to be placed, each with its parent in the scene's tree.
    let at_top = |&node: &usize| {
        (
            None,
            Child {
                node,
                transform: DAffine3::IDENTITY,
                color: None,
            },
        )
    };
    let mut ahead: Vec<(Option<usize>, Child)> = roots.iter().rev().map(at_top).collect();
    while let Some((parent, placed)) = ahead.pop() {
        let node = &nodes[placed.node];
        let parent = scene.graph.add_node(parent, names[placed.node].clone());
        for &object in &node.objects {
            scene.add_instance(Instance {
                color: placed.color.map(Vec4::truncate),
                parent,
                ..Instance::new(scene.graph.name_of_node(parent), object, placed.transform)
            })?;
        }
        for child in node
            .children
            .iter()
            .rev()
            .filter(|child| counts[child.node] > 0)
        {
            let inner = Child {
                node: child.node,
                transform: placed.transform * child.transform,
                color: child.color.or(placed.color),
            };
            ahead.push((parent, inner));
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Subtree {
    instances: usize,
    height: usize,
}

fn count(
    nodes: &[Node],
    node: usize,
    depth: usize,
    known: &mut [Option<Subtree>],
) -> Outcome<Subtree> {
    if depth + known[node].map_or(0, |subtree| subtree.height) > MAX_DEPTH {
        return Err(format!(
            "the assembly of entity {} contains itself, or is nested deeper than the limit of {MAX_DEPTH}",
            nodes[node].entity
        ));
    }
    if let Some(subtree) = known[node] {
        return Ok(subtree);
    }
    let mut subtree = Subtree {
        instances: nodes[node].objects.len(),
        height: 0,
    };
    for child in &nodes[node].children {
        let inner = count(nodes, child.node, depth + 1, known)?;
        subtree.instances = subtree.instances.saturating_add(inner.instances);
        subtree.height = subtree.height.max(inner.height + 1);
    }
    Ok(*known[node].insert(subtree))
}

/// The plane of a flat loop through `points`, which is counter-clockwise in it.
pub(super) fn plane_through(points: &[DVec3]) -> Outcome<DAffine3> {
    let fan = |[a, b]: &[DVec3; 2]| (a - points[0]).cross(b - points[0]);
    let normal: DVec3 = points.array_windows().map(fan).sum();
    let normal = normal.try_normalize().ok_or("its loop has no area")?;
    Ok(crate::brep::frame(points[0], normal, DVec3::X))
}

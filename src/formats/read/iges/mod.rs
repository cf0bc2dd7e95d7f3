//! IGES 5.3: which entities are shown, in which subfigures, and with which colours.

mod curves;
mod faces;
mod file;
mod surfaces;

use glam::{DAffine3, DVec3, Vec3, Vec4};

pub(super) use self::file::recognizes;
use self::file::{Entry, File};
use super::cad::{self, Body, Child, Node, Outcome};
use super::{Result, SceneBuilder, text};
use crate::hashed::{HashMap, HashSet};
use crate::order::sort_by_number;
use crate::parallel;
use crate::scene::{Axis, Diagnostic, Unit};

pub(super) fn read(bytes: &[u8]) -> Result<SceneBuilder> {
    let file = File::new(bytes)?;
    let mut scene = SceneBuilder::new("iges");
    scene.up = Some(Axis::Z);
    scene.graph.unit = Some(Unit::of_file(file.millimetres));
    read_shapes(&file, &mut scene).map_err(Diagnostic::new)?;
    Ok(scene)
}

impl File<'_> {
    /// In sRGB, with the opacity.
    fn color(&self, entry: Entry) -> Option<Vec4> {
        // Black, red, green, blue, yellow, magenta, cyan and white, with a bit for each channel.
        const PLAIN: [u8; 8] = [0, 1, 2, 4, 3, 5, 6, 7];
        let color = match entry.color {
            1..=8 => Vec3::from(
                [1, 2, 4].map(|bit| f32::from(PLAIN[entry.color as usize - 1] & bit != 0)),
            ),
            ..=-1 => {
                let mut percentages = self.record(self.entry(entry.color).ok()?).ok()?;
                percentages.point().ok()?.as_vec3() / 100.0
            }
            _ => return None,
        };
        Some(color.clamp(Vec3::ZERO, Vec3::ONE).extend(1.0))
    }

    /// The pointers to the entities that are shown only through this one.
    fn parts(&self, entry: Entry) -> Outcome<Vec<i64>> {
        let skipped = match (entry.kind, entry.form) {
            (144 | 510 | 408 | 430, _) => 0,
            (143, _) => 1,
            (140, _) => 4,
            (186 | 514, _) => {
                let record = &mut self.record(entry)?;
                let mut pointers = record.pointers(if entry.kind == 186 { 2 } else { 0 })?;
                let count = record.count()?;
                pointers.extend(record.pointers(2 * count)?);
                return Ok(pointers.into_iter().step_by(2).collect());
            }
            (308, _) => {
                let mut record = self.record(entry)?;
                record.skip(2);
                return record.list();
            }
            (184, _) | (402, 1 | 7 | 14 | 15) => return self.record(entry)?.list(),
            _ => return Ok(Vec::new()),
        };
        let mut record = self.record(entry)?;
        record.skip(skipped);
        record.pointers(1)
    }

    fn is_shown_alone(&self, entry: Entry) -> bool {
        match entry.kind {
            143 | 144 | 186 | 510 | 514 | 114 | 118 | 120 | 122 | 128 | 140 | 196 | 198 => true,
            // Only a plane that has a curve round it.
            108 => entry.form == 1,
            _ => false,
        }
    }
}

/// With the colour of its group.
type Member = (Entry, Option<Vec4>);

/// What one node shows.
#[derive(Default)]
struct Members {
    /// These are sewn together.
    loose: Vec<Member>,
    solids: Vec<Member>,
}

struct Structure<'a> {
    file: &'a File<'a>,
    nodes: Vec<Node>,
    members: Vec<Members>,
    /// By entity.
    numbers: HashMap<u64, usize>,
    /// The nodes that have not been filled yet, with the pointers to their members.
    ahead: Vec<(usize, Vec<i64>)>,
}

impl Structure<'_> {
    fn add_node(&mut self, name: String, entity: u64, members: Vec<i64>) -> usize {
        self.ahead.push((self.nodes.len(), members));
        self.nodes.push(Node {
            name,
            entity,
            ..Node::default()
        });
        self.members.push(Members::default());
        self.nodes.len() - 1
    }

    /// The node of a subfigure, or of a solid that is placed.
    fn node_of(&mut self, pointer: i64) -> Outcome<usize> {
        let entry = self.file.entry(pointer)?;
        if let Some(&node) = self.numbers.get(&entry.number) {
            return Ok(node);
        }
        let node = if entry.kind == 308 {
            let mut record = self.file.record(entry)?;
            record.skip(1);
            self.add_node(record.text(), entry.number, record.list()?)
        } else {
            self.add_node(String::new(), entry.number, vec![pointer])
        };
        self.numbers.insert(entry.number, node);
        Ok(node)
    }

    fn fill(&mut self, node: usize, pointers: Vec<i64>) -> Outcome<()> {
        let file = self.file;
        let mut seen: HashSet<i64> = HashSet::default();
        let mut ahead: Vec<(i64, Option<Vec4>)> = pointers
            .into_iter()
            .rev()
            .map(|pointer| (pointer, None))
            .collect();
        while let Some((pointer, inherited)) = ahead.pop() {
            file.effort.spend(64)?;
            let Some(entry) = file.entry(pointer).ok().filter(|_| seen.insert(pointer)) else {
                continue;
            };
            let color = file.color(entry).or(inherited);
            match entry.kind {
                402 => ahead.extend(
                    file.parts(entry)?
                        .into_iter()
                        .rev()
                        .map(|member| (member, color)),
                ),
                184 | 408 | 430 => self.place(node, entry, color)?,
                186 => self.members[node].solids.push((entry, color)),
                _ if file.is_shown_alone(entry) => {
                    self.members[node].loose.push((entry, inherited))
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds the children that an instance or an assembly of solids stands for.
    fn place(&mut self, parent: usize, entry: Entry, color: Option<Vec4>) -> Outcome<()> {
        let file = self.file;
        let record = &mut file.record(entry)?;
        let mut children = Vec::new();
        if entry.kind == 184 {
            for member in record.list()? {
                let placed = Entry {
                    matrix: record.integer()?,
                    ..entry
                };
                children.push((member, file.matrix(placed)?));
            }
        } else {
            let member = record.integer()?;
            let mut transform = DAffine3::IDENTITY;
            if entry.kind == 408 {
                transform.translation = record.point()?;
                transform.matrix3 *= Some(record.number_or(1.0)?)
                    .filter(|&scale| scale != 0.0)
                    .unwrap_or(1.0);
            }
            children.push((member, transform));
        }
        let to_millimetres = DAffine3::from_scale(DVec3::splat(file.millimetres));
        for (member, own) in children {
            let mut transform = file.matrix(entry)? * own;
            transform.translation = to_millimetres.transform_vector3(transform.translation);
            let node = self.node_of(member)?;
            self.nodes[parent].children.push(Child {
                node,
                transform,
                color,
            });
        }
        Ok(())
    }
}

fn read_shapes(file: &File, scene: &mut SceneBuilder) -> Outcome<()> {
    let mut is_part = vec![false; file.entries.len()];
    for &entry in &file.entries {
        for part in file
            .parts(entry)
            .unwrap_or_default()
            .into_iter()
            .flat_map(|part| file.entry(part))
        {
            // A group does not make what it holds subordinate, but is the way to its colour.
            is_part[part.number as usize / 2] |= entry.kind != 402;
        }
    }
    // Some writers mark these as subordinate to nothing.
    let is_whole = |entry: &Entry| matches!(entry.kind, 143 | 144 | 186 | 402 | 514);
    let is_root = |entry: &&Entry| {
        !is_part[entry.number as usize / 2] && (is_whole(entry) || !entry.is_subordinate)
    };
    let mut roots: Vec<&Entry> = file.entries.iter().filter(is_root).collect();
    sort_by_number(&mut roots, |entry| f64::from(entry.kind != 402));
    let mut structure = Structure {
        file,
        nodes: Vec::new(),
        members: Vec::new(),
        numbers: HashMap::default(),
        ahead: Vec::new(),
    };
    let pointers = roots.iter().map(|entry| entry.number as i64);
    structure.add_node(String::new(), 0, pointers.collect());
    while let Some((node, pointers)) = structure.ahead.pop() {
        structure.fill(node, pointers)?;
        if node == 0 {
            // A group may also list what belongs to a subfigure or to a face.
            let Members { loose, solids } = &mut structure.members[0];
            for list in [loose, solids] {
                list.retain(|(entry, _)| !is_part[entry.number as usize / 2]);
            }
        }
    }

    let Structure {
        mut nodes, members, ..
    } = structure;
    let mut jobs: Vec<(usize, &[Member])> = Vec::new();
    for (node, members) in members.iter().enumerate() {
        let bodies = members.solids.chunks(1).chain([&members.loose[..]]);
        jobs.extend(bodies.map(|entries| (node, entries)));
    }
    let bodies: Vec<Body> = parallel::map(&jobs, |&(_, entries)| read_body(file, entries));
    file.effort.spend(0)?;
    for (&(node, _), body) in jobs.iter().zip(bodies) {
        let objects = body.add_to(scene, &nodes[node].name);
        nodes[node].objects.extend(objects);
    }
    if let Some(&link) = file.entries.iter().find(|entry| entry.kind == 416) {
        scene.warn(Diagnostic::new(format!(
            "the file refers to other files for its parts, such as {}, and those are not read",
            text::quote(&file.record(link)?.text())
        )));
    }
    if nodes.iter().all(|node| node.objects.is_empty()) {
        scene.warn(Diagnostic::new(
            "the file has no solids or faces; teaset does not draw its curves and points",
        ));
    }
    cad::place(&nodes, &[0], scene)
}

fn read_body(file: &File, entries: &[Member]) -> Body {
    let mut reader = faces::Reader::new(file);
    for &(entry, color) in entries {
        reader.add(entry, color);
    }
    let body = reader.part.finish();
    if entries.iter().any(|(entry, _)| entry.kind == 186) {
        body
    } else {
        body.separated()
    }
}

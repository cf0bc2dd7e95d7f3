//! Which representations make up each product, and how products are placed within each other.

use glam::DAffine3;

use super::super::cad::{Child, Node, Outcome};
use super::file::{Entity, File};
use super::units::Space;
use super::value::Value;
use crate::hashed::{HashMap, HashSet};
use crate::mesh::Unions;
use crate::order::sort_by_number;

pub(super) const KINDS: [&str; 4] = [
    "SHAPE_DEFINITION_REPRESENTATION",
    "SHAPE_REPRESENTATION_RELATIONSHIP",
    "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION",
    "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
];

pub(super) struct Representation<'a> {
    pub entity: Entity<'a>,
    /// In the order of their numbers.
    pub items: Vec<Entity<'a>>,
    pub space: Space<'a>,
    /// Related representations share one.
    pub node: usize,
}

pub(super) struct Products<'a> {
    file: &'a File<'a>,
    pub representations: Vec<Representation<'a>>,
    /// One for each representation, of which only the first of each related set is used.
    pub nodes: Vec<Node>,
    /// By entity: the number of a representation, and the node of a product's definition.
    numbers: HashMap<u64, usize>,
    definitions: HashMap<u64, usize>,
    /// The usages that have been placed.
    placed: HashSet<u64>,
}

impl<'a> Products<'a> {
    pub fn new(file: &'a File<'a>) -> Outcome<Self> {
        let mut products = Self {
            file,
            representations: Vec::new(),
            nodes: Vec::new(),
            numbers: HashMap::default(),
            definitions: HashMap::default(),
            placed: HashSet::default(),
        };
        products.gather();
        products.relate();
        products.name();
        for link in file.all("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION") {
            products
                .place_usage(link)
                .map_err(|cause| format!("#{}: {cause}", link.id))?;
        }
        products.place_mapped_items()?;
        products.place_the_rest();
        Ok(products)
    }

    fn gather(&mut self) {
        let file = self.file;
        let mut spaces: HashMap<Option<u64>, Space> = HashMap::default();
        for &entity in &file.notable {
            let values = match entity.kind {
                "" => entity
                    .part("SHAPE_REPRESENTATION")
                    .and(entity.part("REPRESENTATION")),
                kind => is_representation(kind).then_some(entity.body),
            };
            let Some([_, items, context]) = values.map(Value::first) else {
                continue;
            };
            self.numbers.insert(entity.id, self.nodes.len());
            let mut items: Vec<Entity> = items.items().flat_map(|item| file.get(item)).collect();
            sort_by_number(&mut items, |item| item.id as f64);
            self.representations.push(Representation {
                entity,
                items,
                space: *spaces
                    .entry(context.id())
                    .or_insert_with(|| Space::new(file, context)),
                node: self.nodes.len(),
            });
            self.nodes.push(Node {
                entity: entity.id,
                ..Node::default()
            });
        }
    }

    fn find(&self, value: Value) -> Option<&Representation<'a>> {
        Some(&self.representations[*self.numbers.get(&value.id()?)?])
    }

    /// A relationship that places nothing makes two representations one shape.
    fn relate(&mut self) {
        let links = self.file.all("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION");
        let placing: HashSet<Option<u64>> =
            links.map(|link| link.body.first::<1>()[0].id()).collect();
        let mut unions = Unions::new(self.nodes.len());
        for relationship in self.file.all("SHAPE_REPRESENTATION_RELATIONSHIP") {
            let [_, _, a, b] = relationship.body.first();
            if let (Some(a), Some(b)) = (self.find(a), self.find(b))
                && !placing.contains(&Some(relationship.id))
            {
                unions.unite(a.node as u32, b.node as u32);
            }
        }
        for representation in &mut self.representations {
            representation.node = unions.first(representation.node as u32) as usize;
        }
    }

    /// The third value of what `value` refers to, which in a product's entities leads to their owner.
    fn owner(&self, value: Value) -> Option<Value<'a>> {
        Some(self.file.get(value).ok()?.body.first::<3>()[2])
    }

    fn name(&mut self) {
        for link in self.file.all("SHAPE_DEFINITION_REPRESENTATION") {
            let [shape, representation] = link.body.first();
            let Some((definition, node)) = self
                .owner(shape)
                .zip(self.find(representation).map(|found| found.node))
            else {
                continue;
            };
            let formation = self.owner(definition);
            let product = formation.and_then(|formation| self.owner(formation));
            if let Some([id, name]) =
                product.and_then(|product| self.file.values(product, "PRODUCT").ok())
            {
                let name = Some(name.text()).filter(|name| !name.is_empty());
                self.nodes[node].name = name.unwrap_or_else(|| id.text());
                let first = *self
                    .definitions
                    .entry(definition.id().unwrap_or(0))
                    .or_insert(node);
                // A product may have several shapes that are not related.
                if first != node
                    && self.nodes[first]
                        .children
                        .iter()
                        .all(|child| child.node != node)
                {
                    self.add_child(first, node, DAffine3::IDENTITY);
                }
            }
        }
    }

    fn add_child(&mut self, parent: usize, node: usize, transform: DAffine3) {
        self.nodes[parent].children.push(Child {
            node,
            transform,
            color: None,
        });
    }

    /// The nodes of the parent and the child of a usage.
    fn ends(&self, usage: &Entity) -> [Option<usize>; 2] {
        let [_, _, _, parent, child] = usage.body.first();
        [parent, child].map(|definition| self.definitions.get(&definition.id()?).copied())
    }

    fn place_usage(&mut self, link: &Entity) -> Outcome<()> {
        let [relationship, shape] = link.body.first();
        let relationship = self.file.get(relationship)?;
        let values = relationship.part("REPRESENTATION_RELATIONSHIP");
        let [_, _, first, second, transformation] = values.unwrap_or(relationship.body).first();
        let transformation = relationship
            .part("REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION")
            .filter(|_| relationship.kind.is_empty())
            .map_or(transformation, |values| values.first::<1>()[0]);
        let (Some(first), Some(second)) = (self.find(first), self.find(second)) else {
            return Ok(());
        };
        let mut transform = self.transform(transformation, first, second)?;
        let mut child = first.node;
        let mut parent = second.node;
        // Some writers name the parent first.
        if let Some(usage) = self
            .owner(shape)
            .and_then(|usage| self.file.get(usage).ok())
        {
            let [true_parent, true_child] = self.ends(&usage);
            if true_parent == Some(child) && true_child != Some(child) {
                std::mem::swap(&mut child, &mut parent);
                transform = transform.inverse();
            }
            self.placed.insert(usage.id);
        }
        self.add_child(parent, child, transform);
        Ok(())
    }

    /// From the coordinates of `first` to those of `second`.
    fn transform(
        &self,
        value: Value,
        first: &Representation,
        second: &Representation,
    ) -> Outcome<DAffine3> {
        if value.id().is_none() {
            return Ok(DAffine3::IDENTITY);
        }
        let Ok([_, _, mut from, mut to]) = self.file.values(value, "ITEM_DEFINED_TRANSFORMATION")
        else {
            return second.space.placement(value);
        };
        // Some writers have the two the other way round.
        let holds = |owner: &Representation, item: Value| {
            owner
                .items
                .binary_search_by_key(&item.id(), |own| Some(own.id))
                .is_ok()
        };
        let fits = |from: Value, to: Value| holds(first, from) && holds(second, to);
        if fits(to, from) && !fits(from, to) {
            std::mem::swap(&mut from, &mut to);
        }
        Ok(second.space.placement(to)? * first.space.placement(from)?.inverse())
    }

    fn place_mapped_items(&mut self) -> Outcome<()> {
        let mut children = Vec::new();
        for parent in &self.representations {
            for item in parent
                .items
                .iter()
                .filter(|item| item.kind == "MAPPED_ITEM")
            {
                let [_, source, target] = item.body.first();
                let [origin, child] = self.file.get(source)?.body.first();
                if let Some(child) = self.find(child) {
                    let transform =
                        parent.space.placement(target)? * child.space.placement(origin)?.inverse();
                    children.push((parent.node, child.node, transform));
                }
            }
        }
        // An assembly may say the same both ways.
        let mut known: HashSet<[usize; 2]> = HashSet::default();
        for (parent, node) in self.nodes.iter().enumerate() {
            known.extend(node.children.iter().map(|child| [parent, child.node]));
        }
        for (parent, child, transform) in children {
            if !known.contains(&[parent, child]) {
                self.add_child(parent, child, transform);
            }
        }
        Ok(())
    }

    /// A usage that nothing places leaves its part where it is.
    fn place_the_rest(&mut self) {
        let is_child = self.children();
        for usage in self.file.all("NEXT_ASSEMBLY_USAGE_OCCURRENCE") {
            if let [Some(parent), Some(child)] = self.ends(usage)
                && !is_child[child]
                && !self.placed.contains(&usage.id)
            {
                self.add_child(parent, child, DAffine3::IDENTITY);
            }
        }
    }

    /// For each node, whether another places it.
    fn children(&self) -> Vec<bool> {
        let mut is_child = vec![false; self.nodes.len()];
        for child in self.nodes.iter().flat_map(|node| &node.children) {
            is_child[child.node] = true;
        }
        is_child
    }

    /// The nodes that no other places: those of products, or else any.
    pub fn roots(&self, of_products: bool) -> Vec<usize> {
        let is_child = self.children();
        let mut roots: Vec<usize> = match of_products {
            true => self.definitions.values().copied().collect(),
            false => self
                .representations
                .iter()
                .map(|representation| representation.node)
                .collect(),
        };
        roots.retain(|&node| !is_child[node]);
        roots.sort_unstable();
        roots.dedup();
        roots
    }

    /// The representations of `roots`, and of all within them.
    pub fn within(&self, roots: &[usize]) -> Vec<&Representation<'a>> {
        let mut is_reached = vec![false; self.nodes.len()];
        let mut ahead = roots.to_vec();
        while let Some(node) = ahead.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                ahead.extend(self.nodes[node].children.iter().map(|child| child.node));
            }
        }
        self.representations
            .iter()
            .filter(|representation| is_reached[representation.node])
            .collect()
    }
}

pub(super) fn is_representation(kind: &str) -> bool {
    (kind.ends_with("SHAPE_REPRESENTATION")
        || kind == "TESSELLATED_SHAPE_REPRESENTATION_WITH_ACCURACY_PARAMETERS")
        && !KINDS.contains(&kind)
}

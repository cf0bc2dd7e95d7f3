//! The tree of a model as people see it: in the viewer, in `teaset info`, and in a GLB file.

use super::graph::{Instance, SceneGraph};

/// Its branches, each before those within it. There may be millions, at any depth, so nothing here recurses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree {
    pub branches: Vec<Branch>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Branch {
    pub item: Item,
    pub depth: usize,
    /// The place of the next branch that is not within it.
    pub end: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Item {
    Node(usize),
    /// If it is all that its node holds, and has no other name, it stands for that node too.
    Instance(usize),
}

impl Tree {
    /// Branches are in the order of their first instances. A node with none is left out.
    pub fn of(graph: &SceneGraph) -> Self {
        Self::build(graph, true)
    }

    /// Like [`Tree::of`], but no instance stands for its node.
    pub fn with_every_node(graph: &SceneGraph) -> Self {
        Self::build(graph, false)
    }

    fn build(graph: &SceneGraph, merges_namesakes: bool) -> Self {
        let top = graph.nodes.len();
        let mut children: Vec<Vec<Item>> = vec![Vec::new(); top + 1];
        for (number, instance) in graph.instances.iter().enumerate() {
            let mut item = Item::Instance(number);
            let mut parent = instance.parent;
            loop {
                let siblings = &mut children[parent.unwrap_or(top)];
                siblings.push(item);
                match parent {
                    Some(node) if siblings.len() == 1 => {
                        (item, parent) = (Item::Node(node), graph.nodes[node].parent)
                    }
                    _ => break,
                }
            }
        }
        let mut branches: Vec<Branch> = Vec::new();
        // The branches that have not ended yet.
        let mut open: Vec<usize> = Vec::new();
        let mut ahead: Vec<(Item, usize)> =
            children[top].iter().rev().map(|&item| (item, 0)).collect();
        while let Some((mut item, depth)) = ahead.pop() {
            if let Item::Node(node) = item {
                match children[node][..] {
                    [only @ Item::Instance(instance)]
                        if merges_namesakes
                            && graph.instances[instance].name == *graph.nodes[node].name =>
                    {
                        item = only
                    }
                    ref all => ahead.extend(all.iter().rev().map(|&child| (child, depth + 1))),
                }
            }
            for ended in open.drain(depth..) {
                branches[ended].end = branches.len();
            }
            open.push(branches.len());
            branches.push(Branch {
                item,
                depth,
                end: 0,
            });
        }
        for ended in open {
            branches[ended].end = branches.len();
        }
        Self { branches }
    }

    /// For a model with no tree of its own: an object that has several instances is a node, with its number.
    pub fn by_object(graph: &SceneGraph) -> Self {
        let mut branches = Vec::new();
        for (object, instances) in graph.instances_by_object().into_iter().enumerate() {
            let is_node = instances.len() > 1;
            let end = branches.len() + 1 + instances.len();
            branches.extend(is_node.then_some(Branch {
                item: Item::Node(object),
                depth: 0,
                end,
            }));
            for instance in instances {
                let end = branches.len() + 1;
                branches.push(Branch {
                    item: Item::Instance(instance),
                    depth: is_node.into(),
                    end,
                });
            }
        }
        Self { branches }
    }

    /// The places of the branches right within the one at `place`, or else of those at the top.
    pub fn children(&self, place: Option<usize>) -> impl Iterator<Item = usize> {
        let (first, end) = place.map_or((0, self.branches.len()), |own| {
            (own + 1, self.branches[own].end)
        });
        let within = move |child: usize| (child < end).then_some(child);
        std::iter::successors(within(first), move |&child| {
            within(self.branches[child].end)
        })
    }

    /// All within the branch at `place`, or the one that it is.
    pub fn instances(&self, place: usize) -> impl Iterator<Item = usize> {
        self.branches[place..self.branches[place].end]
            .iter()
            .filter_map(|branch| match branch.item {
                Item::Instance(instance) => Some(instance),
                Item::Node(_) => None,
            })
    }
}

impl SceneGraph {
    /// An instance with no name has its object's.
    pub fn name_of(&self, item: Item) -> &str {
        match item {
            Item::Node(node) => &self.nodes[node].name,
            Item::Instance(instance) => match &self.instances[instance] {
                Instance { name, object, .. } if name.is_empty() => &self.objects[*object].name,
                Instance { name, .. } => name,
            },
        }
    }

    /// For each instance, whether it, its object, or a node or product above it has this `name`.
    pub fn instances_named(&self, name: &str) -> Vec<bool> {
        // A node comes after its parent.
        let mut nodes: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let is_within = node.parent.is_some_and(|parent| nodes[parent]);
            nodes.push(is_within || *node.name == *name || *node.product == *name);
        }
        let is_named = |instance: &Instance| {
            instance.name == name
                || self.objects[instance.object].name == name
                || instance.parent.is_some_and(|parent| nodes[parent])
        };
        self.instances.iter().map(is_named).collect()
    }

    /// Keeps the instances that are wanted, and only the objects that those place.
    pub fn keep_instances(&mut self, is_wanted: &[bool]) {
        let mut is_wanted = is_wanted.iter();
        self.instances.retain(|_| is_wanted.next() == Some(&true));
        let mut old: Vec<_> = self.objects.drain(..).map(Some).collect();
        let mut numbers = vec![0; old.len()];
        for instance in &mut self.instances {
            if let Some(object) = old[instance.object].take() {
                numbers[instance.object] = self.objects.len();
                self.objects.push(object);
            }
            instance.object = numbers[instance.object];
        }
    }
}

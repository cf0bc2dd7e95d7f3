//! The tree of a document's parts: which branch is selected, and which are open.

use crate::scene::{Item, SceneGraph, Tree};

/// Branches are known by their places in the tree.
#[derive(Debug, Default)]
pub(crate) struct Parts {
    pub tree: Tree,
    pub selection: Option<usize>,
    /// Whether the list has yet to scroll to the selection.
    pub seeks_selection: bool,
    /// For each branch, whether those within it are listed.
    is_open: Vec<bool>,
    /// The branches that are listed.
    rows: Vec<usize>,
    /// Whether the file has no tree, so that its instances are listed under their objects.
    pub(super) is_by_object: bool,
}

impl Parts {
    /// As many levels start open as leave the list short.
    pub(super) fn of(model: &SceneGraph) -> Self {
        const FEW_ROWS: usize = 12;
        let own = Tree::of(model);
        let is_by_object = own.branches.iter().all(|branch| branch.depth == 0);
        let tree = if is_by_object {
            Tree::by_object(model)
        } else {
            own
        };
        let rows_down_to = |depth: usize| {
            tree.branches
                .iter()
                .filter(|branch| branch.depth <= depth)
                .count()
        };
        let has_one_root = tree.children(None).nth(1).is_none();
        let fitting = (1..FEW_ROWS)
            .take_while(|&depth| rows_down_to(depth) <= FEW_ROWS)
            .count();
        let levels = if is_by_object {
            0
        } else {
            fitting.max(has_one_root.into())
        };
        let mut parts = Self {
            is_open: tree
                .branches
                .iter()
                .map(|branch| branch.depth < levels)
                .collect(),
            tree,
            is_by_object,
            ..Self::default()
        };
        parts.list();
        parts
    }

    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    pub fn is_open(&self, place: usize) -> bool {
        self.is_open[place]
    }

    pub fn toggle(&mut self, place: usize) {
        self.is_open[place] ^= true;
        self.list();
    }

    /// Selects an instance, and opens the branches that it is within.
    pub fn select(&mut self, instance: Option<usize>) {
        let branches = &self.tree.branches;
        let place_of = |instance: usize| {
            branches
                .iter()
                .position(|branch| branch.item == Item::Instance(instance))
        };
        self.selection = instance.and_then(place_of);
        self.seeks_selection = true;
        if let Some(place) = self.selection {
            for (is_open, branch) in self.is_open.iter_mut().zip(&branches[..place]) {
                *is_open |= branch.end > place;
            }
            self.list();
        }
    }

    /// Moves the selection so many rows down. The first step from none leads to the first row.
    pub fn step(&mut self, rows: isize) {
        if rows != 0
            && let Some(last) = self.rows.len().checked_sub(1)
        {
            let current = self
                .rows
                .iter()
                .position(|&row| Some(row) == self.selection);
            let next = current.map_or(-1, |row| row as isize) + rows;
            self.selection = Some(self.rows[next.clamp(0, last as isize) as usize]);
            self.seeks_selection = true;
        }
    }

    fn list(&mut self) {
        self.rows.clear();
        let mut place = 0;
        while let Some(branch) = self.tree.branches.get(place) {
            self.rows.push(place);
            place = if self.is_open[place] {
                place + 1
            } else {
                branch.end
            };
        }
    }
}

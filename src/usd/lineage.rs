//! A prim at one place in the scene, with its ancestors. A prim of a prototype is at many places,
//! and inherits something else at each.

use std::rc::Rc;

use super::compose::Prim;
use super::shapes::{Interpolation, Primvar};

pub(super) struct Lineage<'s> {
    pub prim: Rc<Prim<'s>>,
    pub parent: Option<Rc<Lineage<'s>>>,
    /// As the user knows it. It is empty for the root.
    pub path: String,
}

impl<'s> Lineage<'s> {
    pub fn root(prim: Rc<Prim<'s>>) -> Rc<Self> {
        let (parent, path) = (None, String::new());
        Rc::new(Self { prim, parent, path })
    }

    pub fn child(self: &Rc<Self>, prim: &Rc<Prim<'s>>) -> Rc<Self> {
        Rc::new(Self {
            prim: prim.clone(),
            parent: Some(self.clone()),
            path: format!("{}/{}", self.path, prim.name()),
        })
    }

    /// Itself, its parent, and so on.
    pub fn upward(self: &Rc<Self>) -> impl Iterator<Item = &Rc<Self>> {
        std::iter::successors(Some(self), |own| own.parent.as_ref())
    }

    /// The prim at a `path` that this one names. A path within a prototype leads into the same instance.
    pub fn find(self: &Rc<Self>, path: &str) -> Option<Rc<Self>> {
        let (start, rest) = self.upward().find_map(|ancestor| {
            let own = ancestor.prim.path().trim_end_matches('/');
            let mut names = ancestor.prim.prototype.as_deref().into_iter().chain([own]);
            let is_whole = |rest: &&str| rest.is_empty() || rest.starts_with('/');
            Some((
                ancestor,
                names.find_map(|name| path.strip_prefix(name).filter(is_whole))?,
            ))
        })?;
        rest.split('/')
            .skip(1)
            .try_fold(start.clone(), |parent, name| {
                let child = parent
                    .prim
                    .children()
                    .iter()
                    .find(|child| child.name() == name)?;
                Some(parent.child(child))
            })
    }

    /// The first of itself and its ancestors that gives an `answer`.
    pub fn inherited<T>(self: &Rc<Self>, answer: impl Fn(&Prim) -> Option<T>) -> Option<T> {
        self.upward().find_map(|own| answer(&own.prim))
    }

    /// The target of the nearest relationship of this `name`.
    pub fn inherited_target(self: &Rc<Self>, name: &str) -> Option<String> {
        self.inherited(|prim| prim.targets(name).first().cloned())
    }

    /// Its own primvar of this `name`, or else an ancestor's that is constant.
    pub fn primvar(self: &Rc<Self>, name: &str) -> Option<Primvar> {
        let name = format!("primvars:{name}");
        let is_constant = |own: &Primvar| own.interpolation == Interpolation::Constant;
        Primvar::of(&self.prim, &name).or_else(|| {
            self.inherited(|prim| Primvar::of(prim, &name))
                .filter(is_constant)
        })
    }
}

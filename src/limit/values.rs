//! The limit of any values at the vertices of a cage, over one of its roots.

use glam::{DVec3, UVec2};

use super::analysis::{Analysis, Unfolded};
use super::recipe::Recipe;
use crate::spline::BezierPatch;

pub(crate) struct RootValues<'a> {
    unfolded: &'a Unfolded,
    recipe: &'a Recipe,
    degree: usize,
    /// The lists of the recipe are measured from this.
    origin: DVec3,
    lists: Vec<Vec<DVec3>>,
}

impl<'a> RootValues<'a> {
    /// `value` is asked for that of each vertex that shapes `root`.
    pub fn new(
        analysis: &Analysis,
        unfolded: &'a Unfolded,
        root: usize,
        value: impl Fn(usize) -> DVec3,
    ) -> Self {
        let (origin, supports) = analysis.values_at_supports(root, value);
        let recipe = unfolded.recipe(root);
        Self {
            unfolded,
            recipe,
            degree: analysis.degree(),
            origin,
            lists: recipe.lists(&unfolded.stencils, supports),
        }
    }

    fn relative_net(&self, piece: usize) -> Vec<DVec3> {
        let step = self.recipe.pieces[piece].net;
        self.unfolded.stencils[step.stencils].apply(&self.lists[step.input])
    }

    /// The control values of one piece, with u fastest.
    pub fn net(&self, piece: usize) -> Vec<DVec3> {
        let net = self.relative_net(piece).into_iter();
        net.map(|value| self.origin + value).collect()
    }

    /// At the root's (u, v).
    pub fn at(&self, at: UVec2) -> DVec3 {
        let piece = self.recipe.layout.locate(at);
        let net = self.relative_net(piece);
        let local = self.recipe.layout.pieces[piece].local(at).as_dvec2();
        let patch = BezierPatch::from_fn([self.degree; 2], |i, j| net[j * (self.degree + 1) + i]);
        self.origin + patch.at(local.x, local.y)
    }
}

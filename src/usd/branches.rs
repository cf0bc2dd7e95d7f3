//! Finds what is drawn: a tree of the visible prims, in which a point instancer has each prototype once.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DVec4, Vec3};
use openusd::sdf::Specifier;

use super::compose::{MAX_DEPTH, Survey, too_deep, too_many_prims};
use super::lineage::Lineage;
use super::motion::{Clock, Instancer, Point, Xform};
use super::objects::Objects;
use super::shapes::{Interpolation, Kind, Primvar};
use crate::formats::read::{Result, text};
use crate::scene::{Diagnostic, srgb};

/// These hold other prims, or describe some, and are not drawn themselves.
const CONTAINERS: [&str; 6] = [
    "",
    "Xform",
    "Scope",
    "SkelRoot",
    "Skeleton",
    "SkelAnimation",
];

/// Nothing that is drawn lies within these.
const DESCRIPTIONS: [&str; 11] = [
    "Material",
    "Shader",
    "NodeGraph",
    "Look",
    "GeomSubset",
    "BlendShape",
    "Backdrop",
    "RenderSettings",
    "RenderProduct",
    "RenderVar",
    "RenderPass",
];

/// The most prims that are looked at. Those of a prototype count once for each instancer that has it.
const MAX_VISITS: usize = 1 << 21;

pub(super) struct Branch {
    pub name: Arc<str>,
    pub xform: Arc<Xform>,
    pub leaf: Option<Leaf>,
    pub children: Vec<Branch>,
    pub scatter: Option<Scatter>,
    /// The instances that it comes to, and the prims that those are within.
    pub instances: usize,
    pub prims: usize,
}

pub(super) struct Leaf {
    pub object: usize,
    /// In sRGB.
    pub color: Option<Vec3>,
    /// If it is skinned.
    pub to_skeleton: Option<Route>,
}

/// The way from one prim to another: so many ancestors up, and then down through these.
pub(super) struct Route {
    pub up: usize,
    pub down: Vec<Arc<Xform>>,
}

pub(super) struct Scatter {
    pub instancer: Arc<Instancer>,
    /// `None` for one that draws nothing.
    pub prototypes: Vec<Option<Branch>>,
    /// As they are at the start time.
    pub points: Vec<Point>,
    /// Each point with each prototype that it ever shows.
    pub slots: Vec<(usize, usize)>,
    /// By point, in sRGB. It may be empty.
    pub colors: Vec<Vec3>,
}

/// What a prim takes over from the one that it is drawn within.
#[derive(Clone, Copy)]
struct Context {
    depth: usize,
    /// Whether its purpose is to be seen in a final picture.
    is_wanted: bool,
    /// Prototypes are often kept under an `over` or a `class`.
    is_in_prototype: bool,
}

pub(super) struct Finder<'a, 's> {
    survey: &'a Survey<'s>,
    clock: Clock,
    pub objects: Objects<'a, 's>,
    /// The paths of the point instancers that are being read.
    instancers: Vec<String>,
    visits: usize,
    /// Whether any prim was left out for its visibility or its purpose.
    pub has_hidden: bool,
}

impl<'a, 's> Finder<'a, 's> {
    pub fn new(survey: &'a Survey<'s>, clock: Clock, objects: Objects<'a, 's>) -> Self {
        Self {
            survey,
            clock,
            objects,
            instancers: Vec::new(),
            visits: 0,
            has_hidden: false,
        }
    }

    /// It has no name.
    pub fn root(&mut self) -> Result<Option<Branch>> {
        let context = Context {
            depth: 0,
            is_wanted: true,
            is_in_prototype: false,
        };
        self.branch(&Lineage::root(self.survey.prim("/")), context)
    }

    /// `None` if nothing is drawn there.
    fn branch(&mut self, place: &Rc<Lineage<'s>>, mut context: Context) -> Result<Option<Branch>> {
        let (prim, stage) = (&place.prim, self.survey.stage);
        let failed = |cause: String| Diagnostic::new(format!("{}: {cause}", place.path));
        stage.check()?;
        context.depth += 1;
        self.visits += 1;
        if context.depth > MAX_DEPTH {
            return Err(Diagnostic::new(too_deep()));
        } else if self.visits > MAX_VISITS {
            return Err(failed(too_many_prims(MAX_VISITS)));
        }
        let xform = Xform::of(prim, &stage.notes);
        if let Some(purpose) = prim.token("purpose").filter(|_| !prim.kind.is_empty()) {
            context.is_wanted = matches!(&purpose[..], "default" | "render");
        }
        self.has_hidden |= xform.is_never_visible() || !context.is_wanted;
        if !prim.is_active || xform.is_never_visible() || DESCRIPTIONS.contains(&&prim.kind[..]) {
            return Ok(None);
        }

        let mut branch = Branch {
            name: prim.name().into(),
            xform: xform.into(),
            leaf: None,
            children: Vec::new(),
            scatter: None,
            instances: 0,
            prims: 1,
        };
        match Kind::of(prim) {
            _ if prim.kind == "PointInstancer" => branch.scatter = self.scatter(place, context)?,
            Some(kind) if context.is_wanted => {
                branch.leaf = self.leaf(place, kind).map_err(failed)?
            }
            None if context.is_wanted && !CONTAINERS.contains(&&prim.kind[..]) => {
                let cause = format!(
                    "{} is not supported, and is skipped",
                    text::quote(&prim.kind)
                );
                stage.notes.add(&place.path, cause);
            }
            _ => {}
        }
        for child in prim
            .children()
            .iter()
            .filter(|_| prim.kind != "PointInstancer")
        {
            if child.specifier == Specifier::Def
                || child.specifier == Specifier::Class && context.is_in_prototype
            {
                branch
                    .children
                    .extend(self.branch(&place.child(child), context)?);
            }
        }
        branch.count();
        Ok((branch.instances > 0).then_some(branch))
    }

    fn leaf(
        &mut self,
        place: &Rc<Lineage<'s>>,
        kind: Kind,
    ) -> std::result::Result<Option<Leaf>, String> {
        let Some(drawn) = self.objects.add(place, kind)? else {
            return Ok(None);
        };
        let route = |skeleton: Rc<Lineage<'s>>| {
            let steps_up =
                |other: &Rc<Lineage<'s>>| place.upward().position(|own| Rc::ptr_eq(own, other));
            let way = skeleton.upward().take_while(|own| steps_up(own).is_none());
            // A skeleton is often invisible, and its meshes are not.
            let mut down: Vec<Arc<Xform>> = way
                .map(|own| {
                    Xform::of(&own.prim, &self.survey.stage.notes)
                        .always_visible()
                        .into()
                })
                .collect();
            down.reverse();
            let up = skeleton.upward().find_map(steps_up).unwrap_or(0);
            Route { up, down }
        };
        Ok(Some(Leaf {
            object: drawn.object,
            color: drawn.color,
            to_skeleton: drawn.skeleton.map(route),
        }))
    }

    fn scatter(
        &mut self,
        place: &Rc<Lineage<'s>>,
        mut context: Context,
    ) -> Result<Option<Scatter>> {
        let warn = |cause: &str| self.survey.stage.notes.add(&place.path, cause);
        if self.instancers.contains(&place.path) {
            return Err(Diagnostic::new(format!(
                "{}: its prototypes make a cycle",
                place.path
            )));
        }
        let instancer = Instancer::of(&place.prim);
        let mut slots = Vec::from_iter(instancer.slots(self.clock));
        let points = instancer.at(self.clock.start, self.clock);
        if points.is_none() {
            warn("its lists differ in length, so its instances are skipped while they do");
            slots.retain(|_| instancer.is_animated());
        }
        let paths = place.prim.targets("prototypes");
        let mut is_used = vec![false; paths.len()];
        for &(_, prototype) in &slots {
            match is_used.get_mut(prototype) {
                Some(is_used) => *is_used = true,
                None => warn("a point has a prototype that is not listed, and is skipped"),
            }
        }

        context.is_in_prototype = true;
        self.instancers.push(place.path.clone());
        let mut prototypes = Vec::new();
        for (path, is_used) in paths.iter().zip(is_used) {
            let found = is_used.then(|| place.find(path));
            if matches!(found, Some(None)) {
                self.survey
                    .stage
                    .notes
                    .add(&place.path, format!("its prototype {path} is missing"));
            }
            prototypes.push(match found.flatten() {
                Some(prototype) => self.branch(&prototype, context)?,
                None => None,
            });
        }
        self.instancers.pop();
        slots.retain(|&(_, prototype)| matches!(prototypes.get(prototype), Some(Some(_))));

        let colors = Primvar::of(&place.prim, "primvars:displayColor");
        let colors = colors.filter(|own| own.interpolation != Interpolation::Constant);
        let colors = colors
            .and_then(|own| own.flattened(self.clock.start))
            .unwrap_or_default();
        let color = |point: usize| {
            colors
                .row(point, DVec4::ONE)
                .truncate()
                .as_vec3()
                .max(Vec3::ZERO)
                .min(Vec3::ONE)
        };
        Ok(Some(Scatter {
            instancer: instancer.into(),
            prototypes,
            points: points.unwrap_or_default(),
            slots,
            colors: (0..colors.len())
                .map(color)
                .map(srgb::from_linear)
                .collect(),
        }))
    }
}

impl Branch {
    fn count(&mut self) {
        let scattered = self.scatter.iter().flat_map(|scatter| {
            (scatter.slots.iter())
                .filter_map(|&(_, prototype)| scatter.prototypes[prototype].as_ref())
        });
        let (mut instances, mut prims) = (usize::from(self.leaf.is_some()), 1_usize);
        for branch in self.children.iter().chain(scattered) {
            instances = instances.saturating_add(branch.instances);
            prims = prims.saturating_add(branch.prims);
        }
        (self.instances, self.prims) = (instances, prims);
    }
}

//! Multiplies a tree of branches out into the nodes and the instances of a scene, and into its timeline.

use std::sync::Arc;

use glam::{DAffine3, Vec3};

use super::branches::{Branch, Leaf, Scatter};
use super::compose::too_many_prims;
use super::motion::{Clock, Motion, Mover, Movers, Place, Xform};
use crate::formats::read::SceneBuilder;
use crate::scene::Instance;
use crate::scene::animation::Carrier;

/// The most prims that all instances together may be within.
const MAX_PRIMS: usize = 1 << 23;

/// Where a prim is.
#[derive(Clone, Copy, Default)]
struct Spot {
    place: Place,
    /// Its transform at the start time.
    world: DAffine3,
}

/// What a prim takes over from the one that it is drawn within, beside its spot.
#[derive(Clone, Copy, Default)]
struct Context {
    node: Option<usize>,
    /// There no prim can reset its transform, or all copies of it would be in one place.
    is_in_prototype: bool,
    /// That of its point in an instancer.
    color: Option<Vec3>,
}

struct Placer<'a> {
    scene: &'a mut SceneBuilder,
    timeline: Movers,
    /// Of the prim that is being placed, and before it of its ancestors.
    spots: Vec<Spot>,
}

pub(super) fn place(root: &Branch, clock: Clock, scene: &mut SceneBuilder) -> Result<(), String> {
    scene.check_instance_room(root.instances)?;
    if root.prims > MAX_PRIMS {
        return Err(too_many_prims(MAX_PRIMS));
    }
    let mut placer = Placer {
        scene,
        timeline: Movers {
            clock,
            movers: Vec::new(),
            instancers: Vec::new(),
        },
        spots: Vec::new(),
    };
    placer.add(root, Spot::default(), Context::default())?;
    let Placer {
        scene, timeline, ..
    } = placer;
    let graph = &mut scene.graph;
    if !timeline.movers.is_empty() || graph.lead().is_some() {
        graph.timelines.push(Arc::new(timeline));
        graph
            .place_instances(0.0)
            .map_err(|error| error.to_string())?;
    }
    Ok(())
}

impl Placer<'_> {
    fn add(&mut self, branch: &Branch, outer: Spot, mut context: Context) -> Result<(), String> {
        let spot = self.enter(&branch.xform, outer, context);
        self.spots.push(spot);
        if !branch.children.is_empty() || branch.scatter.is_some() {
            let graph = &mut self.scene.graph;
            let node = graph.add_node(context.node, branch.name.clone());
            if let Some(own) = node.filter(|_| node != context.node) {
                graph.nodes[own].frame =
                    (spot.world != DAffine3::IDENTITY).then(|| spot.world.into());
            }
            context.node = node;
        }
        if let Some(leaf) = &branch.leaf {
            self.add_leaf(&branch.name, leaf, spot, context)?;
        }
        for child in &branch.children {
            self.add(child, spot, context)?;
        }
        if let Some(scatter) = &branch.scatter {
            self.add_scatter(scatter, spot, context)?;
        }
        self.spots.pop();
        Ok(())
    }

    /// The spot of a prim with this `xform`, within one at `outer`.
    fn enter(&mut self, xform: &Arc<Xform>, outer: Spot, context: Context) -> Spot {
        let base = if xform.resets && !context.is_in_prototype {
            Spot::default()
        } else {
            outer
        };
        let own = xform.at(self.timeline.clock.start);
        let place = if xform.is_animated() || base.place.mover != outer.place.mover {
            self.timeline.add(Mover {
                base: base.place,
                within: outer.place.mover,
                motion: Motion::Prim(xform.clone()),
            })
        } else {
            base.place.then(own)
        };
        let world = base.world * own;
        Spot { place, world }
    }

    fn add_leaf(
        &mut self,
        name: &str,
        leaf: &Leaf,
        own: Spot,
        context: Context,
    ) -> Result<(), String> {
        let mut spot = own;
        if let Some(route) = &leaf.to_skeleton {
            spot = self.spots[(self.spots.len() - 1).saturating_sub(route.up)];
            for xform in &route.down {
                spot = self.enter(xform, spot, context);
            }
        }
        // A shape that changes may be empty at times, and only the instances of a mover are ever hidden.
        let may_vanish =
            self.scene.graph.objects[leaf.object].deformer.is_some() && spot.place.mover.is_none();
        if spot.place.mover != own.place.mover || may_vanish {
            spot.place = self.timeline.add(Mover {
                base: spot.place,
                within: own.place.mover,
                motion: Motion::Still,
            });
        }
        let carrier = spot.place.mover.map(|mover| Carrier {
            timeline: 0,
            mover,
            outer: DAffine3::IDENTITY,
            inner: spot.place.inner,
        });
        self.scene.add_instance(Instance {
            color: leaf.color.or(context.color),
            parent: context.node,
            carrier: carrier.map(Box::new),
            ..Instance::new(name, leaf.object, spot.world)
        })
    }

    fn add_scatter(
        &mut self,
        scatter: &Scatter,
        outer: Spot,
        context: Context,
    ) -> Result<(), String> {
        let is_animated = scatter.instancer.is_animated();
        let instancers = &mut self.timeline.instancers;
        let known = instancers
            .iter()
            .rposition(|own| Arc::ptr_eq(own, &scatter.instancer));
        let instancer = known.unwrap_or(instancers.len());
        instancers.extend((is_animated && known.is_none()).then(|| scatter.instancer.clone()));

        for &(point, prototype) in &scatter.slots {
            let own = scatter
                .points
                .get(point)
                .map_or(DAffine3::IDENTITY, |own| own.transform);
            let place = if is_animated {
                self.timeline.add(Mover {
                    base: outer.place,
                    within: outer.place.mover,
                    motion: Motion::Point {
                        instancer,
                        point,
                        prototype,
                    },
                })
            } else {
                outer.place.then(own)
            };
            let origin = Spot {
                place,
                world: outer.world * own,
            };
            let color = scatter.colors.get(point).copied().or(context.color);
            if let Some(branch) = &scatter.prototypes[prototype] {
                self.add(
                    branch,
                    origin,
                    Context {
                        is_in_prototype: true,
                        color,
                        ..context
                    },
                )?;
            }
        }
        Ok(())
    }
}

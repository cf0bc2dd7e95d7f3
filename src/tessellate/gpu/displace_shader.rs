//! The shaders of `shaders/displace/`, and the parts that each is made of.

use crate::tessellate::tables::Kernel;

macro_rules! wgsl {
    ($($name:literal),+) => {
        concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl"))),+)
    };
}

/// How the faces under a displaced mesh are evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Evaluator {
    Pieces,
    Trees,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum DisplaceShader {
    Merge,
    Split(Evaluator),
    Adopt,
    Lift(Evaluator),
    Weld,
    Stitch,
    Sites,
    Tangents(Evaluator),
    Motion,
    Attributes,
}

impl DisplaceShader {
    /// Whether it looks up heights, and so is another for each function.
    pub fn takes_heights(self) -> bool {
        matches!(self, Self::Split(_) | Self::Lift(_))
    }

    /// What follows the parts that all stages share. With `has_function` it calls the caller's `height`,
    /// and otherwise it reads maps.
    pub fn source(self, kernel: Kernel, has_function: bool) -> String {
        let heights = match has_function {
            true => wgsl!("displace/residuals", "displace/function"),
            false => wgsl!("displace/residuals", "displace/map", "displace/roughness"),
        };
        let surface = |evaluator: Evaluator| {
            let own = match evaluator {
                Evaluator::Pieces => wgsl!("displace/on_pieces"),
                Evaluator::Trees => wgsl!("displace/on_trees"),
            };
            let rest = wgsl!("displace/table", "displace/surface");
            [&evaluator.source(kernel), own, heights, rest].concat()
        };
        let cell = wgsl!("shared/view", "displace/cell");
        let border = wgsl!("displace/halving", "displace/border");
        let streams = wgsl!("displace/due", "displace/streams", "streams/store");
        let labels = wgsl!("shared/layout", "streams/labels");
        let parts: &[&str] = match self {
            Self::Merge => &[
                cell,
                wgsl!("displace/bending", "displace/lookup", "displace/queue"),
                wgsl!("displace/merge"),
            ],
            Self::Split(evaluator) => &[
                &surface(evaluator),
                cell,
                border,
                wgsl!("shared/creases", "displace/measure"),
                wgsl!("displace/queue", "displace/room", "displace/split"),
                wgsl!("displace/review"),
            ],
            Self::Adopt => &[
                border,
                wgsl!("displace/lookup", "displace/room", "displace/due"),
                wgsl!("displace/adopt"),
            ],
            Self::Lift(evaluator) => &[&surface(evaluator), wgsl!("displace/due", "displace/lift")],
            Self::Weld => &[wgsl!("displace/table", "displace/due", "displace/weld")],
            Self::Stitch => &[
                cell,
                wgsl!("shared/publish", "displace/halving", "displace/bending"),
                wgsl!("displace/lookup", "displace/stitch"),
            ],
            Self::Sites => &[streams, labels, wgsl!("streams/sites")],
            Self::Tangents(evaluator) => &[
                &evaluator.source(kernel),
                streams,
                wgsl!("streams/tangents"),
                match evaluator {
                    Evaluator::Pieces => wgsl!("streams/piece_slopes"),
                    Evaluator::Trees => wgsl!("streams/cage_slopes"),
                },
            ],
            Self::Motion => &[streams, wgsl!("displace/motion")],
            Self::Attributes => &[
                streams,
                labels,
                wgsl!("streams/field", "streams/attributes"),
            ],
        };
        [wgsl!("displace/state", "displace/faces"), &parts.concat()].concat()
    }
}

impl Evaluator {
    /// The shared parts that evaluate its faces and their texture coordinates.
    pub fn source(self, kernel: Kernel) -> String {
        let parts = match (self, kernel) {
            (Self::Pieces, Kernel::General) => wgsl!("shared/net_general"),
            (Self::Pieces, _) => wgsl!("shared/net_cubic"),
            (Self::Trees, Kernel::Cubic) => wgsl!("cage/bicubic"),
            // The pieces of Loop's scheme are not cubic.
            (Self::Trees, _) => wgsl!("cage/quartic"),
        };
        let rest = match self {
            Self::Pieces => wgsl!("shared/curve", "shared/surface", "shared/face"),
            Self::Trees => wgsl!("cage/trees", "cage/sample", "cage/texture"),
        };
        [parts, rest, wgsl!("shared/layout")].concat()
    }
}

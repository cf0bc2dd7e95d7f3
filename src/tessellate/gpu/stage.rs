//! The compute stages: for each, its shader, its entry point, and the buffers that it binds.

use super::buffers::Slot;
use crate::tessellate::tables::Kernel;

/// These two match `shared/tables.wgsl`.
pub(super) const WORKGROUP: u32 = 64;
pub(super) const DISPATCH_ROW: u32 = 32768;
/// The entries that one workgroup of `scan.wgsl` sums.
pub(super) const SCAN_BLOCK: u32 = 8 * WORKGROUP;

macro_rules! wgsl {
    ($name:literal) => {
        include_str!(concat!("../../../shaders/", $name, ".wgsl"))
    };
}

/// One WGSL file with entry points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shader {
    Stencils,
    Bounds,
    Rates,
    Agree,
    Budget,
    Scan,
    Seams,
    Vertices,
    Indices,
    Baselines,
}

impl Shader {
    /// The file after the shared parts that it uses. WGSL has no imports.
    pub fn source(self, kernel: Kernel) -> String {
        let net = if kernel == Kernel::General {
            wgsl!("shared/net_general")
        } else {
            wgsl!("shared/net_cubic")
        };
        let surface = [wgsl!("shared/curve"), net, wgsl!("shared/surface")].concat();
        let pattern = [
            wgsl!("shared/ruler"),
            wgsl!("shared/pattern"),
            wgsl!("shared/jobs"),
        ]
        .concat();
        let error = wgsl!("shared/error");
        let parts: &[&str] = match self {
            Self::Stencils => &[wgsl!("stencils")],
            Self::Bounds => &[&surface, error, wgsl!("bounds")],
            Self::Rates => &[&surface, &pattern, error, wgsl!("rates")],
            Self::Agree => &[&pattern, wgsl!("agree")],
            Self::Budget => &[&pattern, wgsl!("budget")],
            Self::Scan => &[wgsl!("scan")],
            Self::Seams => &[wgsl!("shared/curve"), &pattern, wgsl!("seams")],
            Self::Vertices => &[
                &surface,
                &pattern,
                wgsl!("interior"),
                wgsl!("border"),
                wgsl!("vertices"),
            ],
            Self::Indices => &[&pattern, wgsl!("indices")],
            Self::Baselines => &[&surface, wgsl!("baselines")],
        };
        [wgsl!("shared/tables"), &parts.concat()].concat()
    }
}

/// One entry point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Stage {
    pub shader: Shader,
    pub entry: &'static str,
    /// The storage buffers, at most eight, and the page if it reads that. Every stage also gets the settings.
    pub slots: &'static [Slot],
}

impl Stage {
    pub const BLEND: Self = Self::new(
        Shader::Stencils,
        "blend",
        &[
            Slot::StencilStage,
            Slot::TermStarts,
            Slot::Terms,
            Slot::Points,
        ],
    );
    pub const GATHER: Self = Self::new(
        Shader::Stencils,
        "gather",
        &[Slot::Patches, Slot::NetPoints, Slot::Points, Slot::NewNets],
    );
    pub const BOUNDS: Self = Self::new(
        Shader::Bounds,
        "main",
        &[Slot::Nets, Slot::Patches, Slot::Bounds],
    );
    pub const RATES: Self = Self::new(
        Shader::Rates,
        "main",
        &[Slot::Nets, Slot::Patches, Slot::Bounds, Slot::Rulers],
    );
    pub const AGREE: Self = Self::new(
        Shader::Agree,
        "main",
        &[Slot::Parts, Slot::Seams, Slot::Rulers],
    );
    pub const BUDGET: [Self; 3] = [
        Self::budget("full"),
        Self::budget("octaves"),
        Self::budget("sixteenths"),
    ];
    pub const LAY_OUT: Self = Self::budget("lay_out");
    pub const SCAN_BLOCKS: Self = Self::scan("blocks");
    pub const SCAN_TOTALS: Self = Self::scan("totals");
    pub const SCAN_SPREAD: Self = Self::scan("spread");
    pub const PUBLISH: Self = Self::new(
        Shader::Budget,
        "publish",
        &[Slot::Offsets, Slot::Tally, Slot::NextPage, Slot::Launch],
    );
    pub const MEASURE: Self = Self::new(
        Shader::Rates,
        "measure",
        &[
            Slot::Page,
            Slot::Nets,
            Slot::Patches,
            Slot::Bounds,
            Slot::Rulers,
            Slot::Shapes,
            Slot::Tally,
        ],
    );
    pub const SEAMS: Self = {
        use Slot::*;
        Self::new(
            Shader::Seams,
            "main",
            &[
                Page, Nets, Patches, Parts, Seams, Rulers, Offsets, SeamPoints,
            ],
        )
    };
    pub const VERTICES: Self = {
        use Slot::*;
        Self::new(
            Shader::Vertices,
            "main",
            &[
                Page, Nets, Patches, Parts, Rulers, Shapes, Offsets, SeamPoints, Vertices,
            ],
        )
    };
    pub const INDICES: Self = {
        use Slot::*;
        Self::new(
            Shader::Indices,
            "main",
            &[Page, Patches, Parts, Rulers, Shapes, Offsets, Triangles],
        )
    };

    pub const fn new(shader: Shader, entry: &'static str, slots: &'static [Slot]) -> Self {
        Self {
            shader,
            entry,
            slots,
        }
    }

    const fn budget(entry: &'static str) -> Self {
        use Slot::*;
        Self::new(
            Shader::Budget,
            entry,
            &[Patches, Parts, Rulers, Shapes, Offsets, Tally],
        )
    }

    const fn scan(entry: &'static str) -> Self {
        Self::new(Shader::Scan, entry, &[Slot::Offsets, Slot::BlockTotals])
    }

    pub fn bindings(self) -> impl Iterator<Item = Slot> {
        std::iter::once(Slot::Settings).chain(self.slots.iter().copied())
    }
}

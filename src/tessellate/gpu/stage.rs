//! The compute stages: for each, its shader, its entry point, and the buffers that it binds.

use std::hash::Hash;

use super::displace_shader::DisplaceShader;
use super::slot::Slot::{self, *};
use super::store::Storage;
use crate::tessellate::pattern::JobSize;
use crate::tessellate::tables::{Kernel, Summary};

/// These two match `shared/tables.wgsl`.
pub(super) const WORKGROUP: u32 = 64;
pub(super) const DISPATCH_ROW: u32 = 32768;
/// The entries that one workgroup of `scan.wgsl` sums.
pub(super) const SCAN_BLOCK: u32 = 8 * WORKGROUP;
/// Or all of them, if there are no more than this.
pub(super) const SHORT_LIST: u32 = 16 * SCAN_BLOCK;

macro_rules! wgsl {
    ($name:literal) => {
        include_str!(concat!("../../../shaders/", $name, ".wgsl"))
    };
}

/// The slots that `streams/location.wgsl` reads, and these.
macro_rules! of_vertices {
    ($($slot:ident),*) => {
        &[Page, Faces, Parts, Marks, FacePatterns, Offsets, $($slot),*]
    };
}

/// One WGSL file with entry points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shader {
    Lattice,
    Pieces,
    Bounds,
    Zones,
    Rates,
    Blocks,
    Agree,
    Budget,
    Scan,
    Marks,
    Seams,
    Vertices,
    Texture,
    Indices,
    Baselines,
    Refine,
    Plan,
    Count,
    CageMarks,
    CagePoints,
    Gather,
    Sites,
    Tangents,
    CageTangents,
    Motion,
    CageMotion,
    Attributes,
    Displace(DisplaceShader),
}

/// `own` after the parts that every shader starts with.
pub(super) fn with_shared_parts(storage: Storage, own: &str) -> String {
    let stores = match storage {
        Storage::Buffers => wgsl!("shared/in_buffers"),
        Storage::Textures => wgsl!("shared/in_textures"),
    };
    [wgsl!("shared/tables"), stores, wgsl!("shared/member"), own].concat()
}

impl Shader {
    /// The file after the shared parts that it uses. WGSL has no imports.
    pub fn source(self, kernel: Kernel, storage: Storage) -> String {
        let net = if kernel == Kernel::General {
            wgsl!("shared/net_general")
        } else {
            wgsl!("shared/net_cubic")
        };
        let surface = [wgsl!("shared/curve"), net, wgsl!("shared/surface")].concat();
        let layout = wgsl!("shared/layout");
        let face = [&surface, layout, wgsl!("shared/face")].concat();
        let pattern = [wgsl!("shared/ruler"), wgsl!("shared/pattern")].concat();
        let jobs = [&pattern, wgsl!("shared/jobs")].concat();
        let records = wgsl!("shared/records");
        let taper = wgsl!("shared/taper");
        let team = wgsl!("shared/team");
        let derivatives = if kernel == Kernel::Cubic {
            wgsl!("shared/derivatives_cubic")
        } else {
            wgsl!("shared/derivatives")
        };
        let walker = [records, wgsl!("shared/walker")].concat();
        let march = [&walker, wgsl!("shared/ruler"), wgsl!("shared/march")].concat();
        let view = [wgsl!("shared/view"), wgsl!("shared/face_view")].concat();
        let creases = wgsl!("shared/creases");
        let publish = wgsl!("shared/publish");
        // The pieces of Loop's scheme are not cubic.
        let (scheme, tiles) = if kernel == Kernel::Cubic {
            (wgsl!("cage/bicubic"), wgsl!("cage/bicubic_tiles"))
        } else {
            (wgsl!("cage/quartic"), wgsl!("cage/quartic_tiles"))
        };
        let trees = [wgsl!("cage/trees"), scheme, wgsl!("cage/sample")].concat();
        let zones = [&pattern, wgsl!("cage/zones"), wgsl!("cage/rounds")].concat();
        let location = [&jobs, wgsl!("streams/location"), wgsl!("streams/store")].concat();
        let labels = [&location, layout, wgsl!("streams/labels")].concat();
        let field = [&labels, wgsl!("streams/field")].concat();
        let tangents = [&location, wgsl!("streams/tangents")].concat();
        let parts: &[&str] = match self {
            Self::Lattice => &[&face, records, team, wgsl!("lattice")],
            Self::Pieces => &[
                &face,
                records,
                taper,
                team,
                derivatives,
                wgsl!("shared/station"),
                wgsl!("pieces"),
            ],
            Self::Bounds => &[layout, &walker, taper, wgsl!("bounds")],
            Self::Zones => &[&face, &walker, &view, publish, wgsl!("zones")],
            Self::Rates => &[&march, &view, wgsl!("rates")],
            Self::Blocks => &[
                &face,
                records,
                wgsl!("shared/ruler"),
                &view,
                team,
                wgsl!("blocks"),
            ],
            Self::Agree => &[&march, wgsl!("agree")],
            Self::Budget => &[&pattern, publish, wgsl!("budget")],
            Self::Scan => &[wgsl!("scan")],
            Self::Marks => &[&march, wgsl!("marks")],
            Self::Seams => &[wgsl!("shared/curve"), layout, &jobs, wgsl!("seams")],
            Self::Vertices => &[
                &face,
                &jobs,
                creases,
                wgsl!("interior"),
                wgsl!("border"),
                wgsl!("vertices"),
            ],
            Self::Texture => &[&face, &jobs, wgsl!("texture")],
            Self::Indices => &[&jobs, wgsl!("indices")],
            Self::Baselines => &[&surface, wgsl!("baselines")],
            Self::Refine => &[wgsl!("cage/refine")],
            Self::Plan => &[
                &trees,
                &zones,
                wgsl!("shared/view"),
                creases,
                wgsl!("cage/fours"),
                wgsl!("cage/survey"),
                wgsl!("cage/bend"),
                wgsl!("cage/shading"),
                wgsl!("cage/density"),
                tiles,
                wgsl!("cage/plan"),
            ],
            Self::Count => &[&zones, publish, wgsl!("cage/count")],
            Self::CageMarks => &[&zones, wgsl!("cage/marks")],
            Self::CagePoints => &[
                &trees,
                &jobs,
                layout,
                creases,
                wgsl!("cage/texture"),
                wgsl!("cage/points"),
            ],
            Self::Gather => &[wgsl!("cage/gather")],
            Self::Sites => &[&labels, wgsl!("streams/sites")],
            Self::Tangents => &[&face, &tangents, wgsl!("streams/piece_slopes")],
            Self::CageTangents => &[
                &trees,
                layout,
                wgsl!("cage/texture"),
                &tangents,
                wgsl!("streams/cage_slopes"),
            ],
            Self::Motion => &[&field, wgsl!("streams/motion")],
            Self::CageMotion => &[&trees, &location, wgsl!("streams/cage_motion")],
            Self::Attributes => &[&field, wgsl!("streams/attributes")],
            Self::Displace(shader) => &[&shader.source(kernel, false)],
        };
        with_shared_parts(storage, &parts.concat())
    }
}

/// One entry point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Stage {
    pub shader: Shader,
    pub entry: &'static str,
    /// The tables, at most eight, and the page if it reads that. Every stage also gets the settings and
    /// the members.
    pub slots: &'static [Slot],
}

impl Stage {
    pub const LATTICE: Self = Self::new(Shader::Lattice, "main", &[Nets, Faces, NewLines, Peaks]);
    pub const PIECES: Self = Self::new(Shader::Pieces, "main", &[Nets, Faces, Lines, Peaks, Hulls]);
    pub const BOUNDS: Self = Self::new(
        Shader::Bounds,
        "main",
        &[Nets, Faces, Lines, Peaks, Hulls, NewSpans, Bounds],
    );
    pub const WHOLES: Self = Self::new(Shader::Bounds, "wholes", &[Faces, Spans, Bounds]);
    pub const CHOOSE: Self = Self::new(
        Shader::Zones,
        "choose",
        &[Faces, Bounds, Plans, CloseUps, Counters, Launch],
    );
    pub const ZONES: Self = Self::new(
        Shader::Zones,
        "main",
        &[Nets, Faces, Spans, Bounds, Plans, CloseUps, Zones, Counters],
    );
    pub const RATES: Self = Self::new(
        Shader::Rates,
        "main",
        &[Faces, Spans, Bounds, Zones, Plans, Rulers, KeptMarks],
    );
    pub const BLOCKS: Self = Self::new(
        Shader::Blocks,
        "main",
        &[Nets, Faces, Bounds, Plans, Rulers, Findings, Counters],
    );
    pub const AGREE: Self = Self::new(
        Shader::Agree,
        "main",
        &[Parts, Spans, Zones, Plans, Rulers, KeptMarks],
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
        &[Offsets, Counters, NextPage, Launch, Draws],
    );
    pub const MARKS: Self = Self::new(
        Shader::Marks,
        "place",
        &[
            Page, Parts, Spans, Zones, Plans, Rulers, KeptMarks, Offsets, NewMarks,
        ],
    );
    pub const EXCESS: Self = Self::new(
        Shader::Marks,
        "measure",
        &[
            Page, Parts, Spans, Zones, Plans, Rulers, Offsets, Marks, Counters,
        ],
    );
    pub const SEAMS: Self = Self::new(
        Shader::Seams,
        "main",
        &[Page, Nets, Faces, Parts, Marks, Offsets, NewSeamPoints],
    );
    pub const VERTICES: Self = Self::new(
        Shader::Vertices,
        "main",
        &[
            Page,
            Nets,
            Faces,
            Parts,
            Marks,
            FacePatterns,
            Offsets,
            SeamPoints,
            Vertices,
        ],
    );
    pub const TEXTURE: Self = Self::new(
        Shader::Texture,
        "main",
        &[Page, Nets, Faces, Offsets, Vertices],
    );
    pub const INDICES: Self = Self::new(
        Shader::Indices,
        "main",
        &[Page, Faces, Parts, Marks, FacePatterns, Offsets, Triangles],
    );

    pub const GATHER: Self = Self::new(Shader::Gather, "main", &[Positions, Gathers, NewPoses]);
    pub const REFINE: Self = Self::new(Shader::Refine, "main", &[Trees, Poses, NewPoints]);
    pub const PLAN: Self = Self::new(
        Shader::Plan,
        "main",
        &[
            Faces,
            Trees,
            Points,
            Zones,
            Rulers,
            Counters,
            Plans,
            FinishedTotals,
        ],
    );
    pub const COUNT: Self = Self::new(
        Shader::Count,
        "main",
        &[
            Faces,
            Parts,
            Zones,
            Rulers,
            NewFacePatterns,
            Offsets,
            Totals,
            FinishedPlans,
        ],
    );
    pub const PUBLISH_CAGES: Self = Self::new(
        Shader::Count,
        "publish",
        &[
            Offsets,
            Counters,
            NextPage,
            Launch,
            Draws,
            Totals,
            FinishedPlans,
        ],
    );
    pub const CAGE_MARKS: Self = Self::new(
        Shader::CageMarks,
        "main",
        &[Faces, Parts, Zones, Rulers, Offsets, NewMarks],
    );
    pub const CAGE_POINTS: Self = Self::new(
        Shader::CagePoints,
        "main",
        &[
            Page,
            Faces,
            Parts,
            Trees,
            Points,
            Marks,
            Rulers,
            FacePatterns,
            Offsets,
            Vertices,
        ],
    );

    pub const SITES: Self = Self::new(Shader::Sites, "main", of_vertices![Labels, Sites]);
    pub const TANGENTS: Self = Self::new(
        Shader::Tangents,
        "main",
        of_vertices![Nets, Vertices, Tangents],
    );
    pub const CAGE_TANGENTS: Self = Self::new(
        Shader::CageTangents,
        "main",
        of_vertices![Trees, Points, Vertices, Tangents],
    );
    pub const MOTION: Self = Self::new(
        Shader::Motion,
        "main",
        of_vertices![Labels, MotionFields, Vertices, PreviousPositions],
    );
    pub const CAGE_MOTION: Self = Self::new(
        Shader::CageMotion,
        "main",
        of_vertices![Trees, PreviousPoints, Vertices, PreviousPositions],
    );
    pub const ATTRIBUTES: Self = Self::new(
        Shader::Attributes,
        "main",
        of_vertices![Labels, AttributeFields, Attributes],
    );

    /// For the faces of `summary`, the stage that writes each of [`Slot::STREAMS`].
    pub fn of_streams(summary: &Summary) -> [Self; 4] {
        let [tangents, motion] = if summary.has_trees() {
            [Self::CAGE_TANGENTS, Self::CAGE_MOTION]
        } else {
            [Self::TANGENTS, Self::MOTION]
        };
        [Self::SITES, tangents, motion, Self::ATTRIBUTES]
    }

    /// The stages that only faces with pieces take.
    pub const OF_PIECES: [Self; 19] = [
        Self::LATTICE,
        Self::PIECES,
        Self::BOUNDS,
        Self::WHOLES,
        Self::CHOOSE,
        Self::ZONES,
        Self::RATES,
        Self::BLOCKS,
        Self::AGREE,
        Self::BUDGET[0],
        Self::BUDGET[1],
        Self::BUDGET[2],
        Self::LAY_OUT,
        Self::PUBLISH,
        Self::MARKS,
        Self::EXCESS,
        Self::SEAMS,
        Self::VERTICES,
        Self::TEXTURE,
    ];
    /// Those that only faces with patch trees take.
    pub const OF_TREES: [Self; 7] = [
        Self::GATHER,
        Self::REFINE,
        Self::PLAN,
        Self::COUNT,
        Self::PUBLISH_CAGES,
        Self::CAGE_MARKS,
        Self::CAGE_POINTS,
    ];
    pub const OF_BOTH: [Self; 4] = [
        Self::SCAN_BLOCKS,
        Self::SCAN_TOTALS,
        Self::SCAN_SPREAD,
        Self::INDICES,
    ];

    pub const fn new(shader: Shader, entry: &'static str, slots: &'static [Slot]) -> Self {
        Self {
            shader,
            entry,
            slots,
        }
    }

    const fn budget(entry: &'static str) -> Self {
        Self::new(
            Shader::Budget,
            entry,
            &[
                Faces,
                Parts,
                Rulers,
                NewFacePatterns,
                Offsets,
                Counters,
                Totals,
            ],
        )
    }

    const fn scan(entry: &'static str) -> Self {
        Self::new(Shader::Scan, entry, &[Offsets, BlockTotals])
    }

    /// The variants that it runs in, one after another, for the faces of `summary`.
    pub fn variants(self, summary: &Summary, jobs: JobSize, spacing: Spacing) -> Vec<Variant> {
        let kernels: &[Kernel] = match self.shader {
            _ if self == Self::CHOOSE => &[Kernel::Cubic],
            Shader::Texture if !summary.has_textures => &[],
            Shader::Lattice
            | Shader::Pieces
            | Shader::Zones
            | Shader::Blocks
            | Shader::Vertices
            | Shader::Texture
            | Shader::Plan
            | Shader::CagePoints
            | Shader::Tangents
            | Shader::CageTangents
            | Shader::CageMotion => &summary.kernels,
            // One pipeline serves every seam. It has a loop for other degrees only if there are any.
            Shader::Seams if summary.kernels.contains(&Kernel::General) => &[Kernel::General],
            _ => &[Kernel::Cubic],
        };
        let team = match self.shader {
            Shader::Blocks if summary.has_caps => CHOICE_COUNT.next_power_of_two(),
            Shader::Blocks => 1,
            _ => summary.team,
        };
        let variant = |&kernel: &Kernel| {
            self.variant(Variant {
                kernel,
                is_lone: summary.is_lone,
                is_even: spacing == Spacing::Even,
                has_other_views: spacing == Spacing::ForSeveralViews,
                is_moving: false,
                has_textures: summary.has_textures,
                has_roundings: summary.has_roundings,
                team: team.min(jobs.largest_team),
                jobs: jobs.fitted_to(summary),
            })
        };
        kernels.iter().map(variant).collect()
    }

    /// `variant`, but with the constants that this stage does not read all alike, so that it is
    /// compiled once for them.
    pub fn variant(self, variant: Variant) -> Variant {
        let mut own = variant;
        let reads_marks = self.slots.contains(&Marks);
        if !reads_marks {
            own.is_even = true;
        }
        // A texture has pieces even where the shape has none.
        if !self.slots.contains(&Nets) || [Self::TEXTURE, Self::TANGENTS].contains(&self) {
            own.is_lone = false;
        }
        own.has_textures &=
            [Self::CAGE_POINTS, Self::TANGENTS, Self::CAGE_TANGENTS].contains(&self);
        own.has_other_views &= matches!(
            self.shader,
            Shader::Zones | Shader::Rates | Shader::Blocks | Shader::Plan
        );
        own.has_roundings &= [Self::CAGE_POINTS, Self::VERTICES].contains(&self) && !own.is_even;
        if !(self.slots.contains(&Offsets) && self.slots.contains(&Faces) || self == Self::PLAN) {
            own.jobs = JobSize::HARDWARE;
        }
        if !matches!(
            self.shader,
            Shader::Lattice | Shader::Pieces | Shader::Blocks
        ) {
            own.team = 1;
        }
        own
    }

    pub fn bindings(self) -> impl Iterator<Item = Slot> {
        [Slot::Settings, Slot::Members]
            .into_iter()
            .chain(self.slots.iter().copied())
    }
}

/// What the marks of a mesh follow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Spacing {
    Even,
    /// Or for none, as with a tolerance.
    ForOneView,
    ForSeveralViews,
}

impl Spacing {
    pub fn for_views(has_other_views: bool) -> Self {
        if has_other_views {
            Self::ForSeveralViews
        } else {
            Self::ForOneView
        }
    }
}

/// The pipeline constants that vary within one device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    pub kernel: Kernel,
    pub is_lone: bool,
    pub is_even: bool,
    pub has_textures: bool,
    pub has_roundings: bool,
    pub has_other_views: bool,
    pub is_moving: bool,
    /// The invocations that share an axis, a piece or a face.
    pub team: u32,
    pub jobs: JobSize,
}

pub(super) const CHOICE_COUNT: u32 = 20;

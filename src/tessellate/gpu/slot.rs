//! What the stages can bind, and how.

use wgpu::BufferUsages;

use super::store::Storage;

/// A binding. The numbers match the shaders. Those whose names start with `New` or `Next` are for
/// writing the table of another, and those with `Finished` for only reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Settings,
    Page,
    Nets,
    Faces,
    Parts,
    Rulers,
    Marks,
    FacePatterns,
    Offsets,
    SeamPoints,
    Vertices,
    Triangles,
    Counters,
    Lines,
    Spans,
    Hulls,
    Bounds,
    CloseUps,
    Zones,
    Plans,
    BlockTotals,
    NextPage,
    Launch,
    Members,
    Trees,
    Poses,
    Draws,
    Points,
    NewPoints,
    Totals,
    NewMarks,
    NewFacePatterns,
    NewSeamPoints,
    NewLines,
    NewSpans,
    Peaks,
    KeptMarks,
    Findings,
    FinishedTotals,
    FinishedPlans,
    Sites,
    Tangents,
    Labels,
    AttributeFields,
    Positions,
    Gathers,
    NewPoses,
    Cells,
    VertexRecords,
    Lists,
    Demand,
    Occupancy,
    FaceRecords,
    Displacements,
    Lifted,
    Heights,
    Rounds,
    NextRounds,
    NewLookup,
    Lookup,
    TakesAllVertices,
    NextOccupancy,
    PreviousPositions,
    Attributes,
    MotionFields,
    PreviousPoints,
}

impl Slot {
    /// Those of [`Streams`](crate::Streams), in the order of their vertex buffers.
    pub const STREAMS: [Self; 4] = [
        Self::Sites,
        Self::Tangents,
        Self::PreviousPositions,
        Self::Attributes,
    ];

    /// The slot whose place it takes in a shader. The last four have no numbers of their own.
    pub fn in_shader(self) -> Self {
        match self {
            Self::PreviousPositions => Self::Sites,
            Self::Attributes => Self::Tangents,
            Self::MotionFields => Self::AttributeFields,
            Self::PreviousPoints => Self::Points,
            _ => self,
        }
    }

    /// The slot that owns its table.
    pub fn owner(self) -> Self {
        match self {
            Self::NextPage => Self::Page,
            Self::NextOccupancy => Self::Occupancy,
            Self::NewLookup => Self::Lookup,
            Self::NewPoints => Self::Points,
            Self::NewPoses => Self::Poses,
            Self::FinishedTotals => Self::Totals,
            Self::FinishedPlans => Self::Plans,
            Self::NewMarks => Self::Marks,
            Self::NewFacePatterns => Self::FacePatterns,
            Self::NewSeamPoints => Self::SeamPoints,
            Self::NewLines => Self::Lines,
            Self::NewSpans => Self::Spans,
            _ => self,
        }
    }

    /// Whether it reads one of the tables of `shared/in_buffers.wgsl`.
    fn is_read_most(self) -> bool {
        use Slot::{FacePatterns, Faces, Lines, Marks, Nets, Parts, SeamPoints, Spans, Trees};
        [
            Nets,
            Faces,
            Parts,
            Marks,
            FacePatterns,
            SeamPoints,
            Lines,
            Spans,
            Trees,
        ]
        .contains(&self)
    }

    /// Whether it reads a table that is a texture on every adapter.
    fn is_always_sampled(self) -> bool {
        use Slot::{AttributeFields, Labels, Members, Points, Poses};
        [Members, Poses, Points, Labels, AttributeFields].contains(&self.in_shader())
            || matches!(
                self,
                Self::FaceRecords | Self::Displacements | Self::Heights
            )
    }

    fn is_uniform(self) -> bool {
        use Slot::{Demand, Occupancy, Page, Rounds, Settings, TakesAllVertices};
        [Settings, Page, Demand, Occupancy, Rounds, TakesAllVertices].contains(&self)
    }

    /// The format of its texture, unless it has a buffer.
    pub fn format(self, storage: Storage) -> Option<wgpu::TextureFormat> {
        let format = match self.owner() {
            Self::Marks => wgpu::TextureFormat::R32Uint,
            _ => wgpu::TextureFormat::Rgba32Uint,
        };
        let is_texture = storage == Storage::Textures && self.owner().is_read_most();
        (is_texture || self.owner().is_always_sampled()).then_some(format)
    }

    pub fn binding_type(self, storage: Storage) -> wgpu::BindingType {
        let view_dimension = wgpu::TextureViewDimension::D2;
        match self.format(storage) {
            None => wgpu::BindingType::Buffer {
                ty: self.buffer_type(),
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            Some(format)
                if storage == Storage::Textures
                    && matches!(
                        self.in_shader(),
                        Self::Faces | Self::Parts | Self::Trees | Self::Points
                    ) =>
            {
                wgpu::BindingType::StorageTexture {
                    access: wgpu::StorageTextureAccess::ReadOnly,
                    format,
                    view_dimension,
                }
            }
            Some(_) if self == self.owner() => wgpu::BindingType::Texture {
                sample_type: wgpu::TextureSampleType::Uint,
                view_dimension,
                multisampled: false,
            },
            Some(format) => wgpu::BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::WriteOnly,
                format,
                view_dimension,
            },
        }
    }

    fn buffer_type(self) -> wgpu::BufferBindingType {
        let read_only = match self {
            _ if self.is_uniform() => return wgpu::BufferBindingType::Uniform,
            Self::Lookup => true,
            Self::FinishedTotals | Self::FinishedPlans | Self::Positions | Self::Gathers => true,
            _ => self.is_read_most(),
        };
        wgpu::BufferBindingType::Storage { read_only }
    }

    pub fn usage(self) -> BufferUsages {
        let special = match self {
            // The buffers of the rounds take turns.
            Self::Occupancy | Self::Rounds | Self::NextRounds => {
                BufferUsages::UNIFORM | BufferUsages::INDIRECT
            }
            _ if self.is_uniform() => BufferUsages::UNIFORM,
            Self::Vertices => BufferUsages::VERTEX,
            _ if Self::STREAMS.contains(&self) => BufferUsages::VERTEX,
            Self::Triangles => BufferUsages::INDEX,
            Self::Launch | Self::Draws | Self::Totals | Self::Plans => BufferUsages::INDIRECT,
            _ => BufferUsages::empty(),
        };
        special | BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Nets => "the control points",
            Self::Trees => "the patch trees",
            Self::Poses | Self::Points => "the points of the cages",
            Self::AttributeFields => "the attributes",
            Self::MotionFields => "the last frame's control points",
            Self::Faces
            | Self::Labels
            | Self::Bounds
            | Self::FacePatterns
            | Self::Lines
            | Self::Peaks
            | Self::Findings
            | Self::Spans
            | Self::Hulls
            | Self::Zones
            | Self::Plans => "the table of faces",
            Self::Parts | Self::Rulers | Self::Offsets => "the table of seams",
            Self::SeamPoints | Self::Marks | Self::KeptMarks => "the points on seams",
            Self::Vertices | Self::Attributes => "the vertices of one face",
            Self::Triangles => "the triangles of one face",
            _ => "a frame's state",
        }
    }
}

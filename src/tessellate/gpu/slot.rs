//! What the stages can bind, and how.

use wgpu::BufferUsages;

use super::store::Storage;

/// A binding. The numbers match the shaders. Those whose names start with `New` or `Next` are for
/// writing the table of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Slot {
    Settings,
    Page,
    Nets,
    Faces,
    Parts,
    Rulers,
    Marks,
    Shapes,
    Offsets,
    SeamPoints,
    Vertices,
    Triangles,
    Tally,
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
    StepRange,
    Steps,
    TermStarts,
    Terms,
    Points,
    NewNets,
    Totals,
    NewMarks,
    NewShapes,
    NewSeamPoints,
    NewLines,
    NewSpans,
    Peaks,
    KeptMarks,
    Findings,
}

impl Slot {
    /// The slot that owns its table.
    pub fn owner(self) -> Self {
        match self {
            Self::NextPage => Self::Page,
            Self::NewNets => Self::Nets,
            Self::NewMarks => Self::Marks,
            Self::NewShapes => Self::Shapes,
            Self::NewSeamPoints => Self::SeamPoints,
            Self::NewLines => Self::Lines,
            Self::NewSpans => Self::Spans,
            _ => self,
        }
    }

    /// Whether it reads one of the tables of `shared/in_buffers.wgsl`.
    fn is_read_most(self) -> bool {
        use Slot::{Faces, Lines, Marks, Nets, Parts, SeamPoints, Shapes, Spans};
        [Nets, Faces, Parts, Marks, Shapes, SeamPoints, Lines, Spans].contains(&self)
    }

    /// The format of its texture, unless it has a buffer.
    pub fn format(self, storage: Storage) -> Option<wgpu::TextureFormat> {
        let format = match self.owner() {
            Self::Marks => wgpu::TextureFormat::R32Uint,
            _ => wgpu::TextureFormat::Rgba32Uint,
        };
        (storage == Storage::Textures && self.owner().is_read_most()).then_some(format)
    }

    pub fn binding_type(self, storage: Storage) -> wgpu::BindingType {
        let view_dimension = wgpu::TextureViewDimension::D2;
        match self.format(storage) {
            None => wgpu::BindingType::Buffer {
                ty: self.buffer_type(),
                has_dynamic_offset: false,
                min_binding_size: None,
            },
            Some(_) if self.is_read_most() => wgpu::BindingType::Texture {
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
            Self::Settings | Self::Page | Self::StepRange => {
                return wgpu::BufferBindingType::Uniform;
            }
            Self::Steps | Self::TermStarts | Self::Terms => true,
            _ => self.is_read_most(),
        };
        wgpu::BufferBindingType::Storage { read_only }
    }

    pub fn usage(self) -> BufferUsages {
        let special = match self {
            Self::Settings | Self::Page | Self::StepRange => BufferUsages::UNIFORM,
            Self::Vertices => BufferUsages::VERTEX,
            Self::Triangles => BufferUsages::INDEX,
            Self::Launch => BufferUsages::INDIRECT,
            _ => BufferUsages::empty(),
        };
        special | BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Nets => "the control points",
            Self::StepRange | Self::TermStarts | Self::Terms | Self::Steps | Self::Points => {
                "the stencils"
            }
            Self::Faces
            | Self::Bounds
            | Self::Shapes
            | Self::Lines
            | Self::Peaks
            | Self::Findings
            | Self::Spans
            | Self::Hulls
            | Self::Plans => "the table of faces",
            Self::Parts | Self::Rulers | Self::Offsets => "the table of seams",
            Self::SeamPoints | Self::Marks | Self::KeptMarks => "the points on seams",
            Self::Vertices => "the vertices of one face",
            Self::Triangles => "the triangles of one face",
            _ => "a frame's state",
        }
    }
}

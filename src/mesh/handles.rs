//! Typed indices into a [`WingedEdge`](super::WingedEdge) mesh.

macro_rules! handle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(super) u32);

        impl $name {
            /// The handle with this position in its mesh.
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position in the mesh, counted from 0, for looking up data kept beside it.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

handle! {
    /// A vertex.
    VertexId
}

handle! {
    /// An edge.
    EdgeId
}

handle! {
    /// A face.
    FaceId
}

handle! {
    /// An edge with a direction of travel, which also picks one of its two faces: the one on the left.
    ///
    /// A face can lie on both sides of an edge, and an edge can end where it starts, so neither a face
    /// nor a vertex is enough to tell the two directions apart.
    DirectedEdge
}

impl FaceId {
    /// The face beyond every boundary.
    pub const OUTSIDE: Self = Self(u32::MAX);
}

impl EdgeId {
    /// This edge from its first vertex to its second. The face on its left is never the outside.
    pub fn forward(self) -> DirectedEdge {
        DirectedEdge(2 * self.0)
    }
}

impl DirectedEdge {
    pub(super) const NONE: Self = Self(u32::MAX);

    /// The edge without its direction.
    pub fn edge(self) -> EdgeId {
        EdgeId(self.0 / 2)
    }

    /// The same edge in the other direction.
    #[must_use]
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// Whether it runs from the edge's first vertex to its second.
    pub fn is_forward(self) -> bool {
        self.slot() == 0
    }

    /// Which half of the edge's record describes this direction.
    pub(super) fn slot(self) -> usize {
        self.index() & 1
    }
}

//! A rectangle of patches that the tessellator takes as one face.

/// A face of patches.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    /// With u fastest.
    pub patches: Vec<u32>,
    /// Where they start and end in the face's u and v.
    pub borders: [Vec<u32>; 2],
}

impl Grid {
    pub fn first_patch(&self) -> u32 {
        self.patches.iter().copied().min().unwrap_or_default()
    }
}

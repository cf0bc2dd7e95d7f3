use super::Detail;

/// Why a patch set could not be tessellated as asked.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TessellateError {
    /// The level is 0 or above [`Detail::MAX_LEVEL`].
    #[error("level {0} is out of range: it must be from 1 to {max}", max = Detail::MAX_LEVEL)]
    Level(u32),
    /// The mesh at this level would be too large.
    #[error(
        "level {level} makes too large a mesh of this model; the highest level that fits is {highest}"
    )]
    #[non_exhaustive]
    LevelTooHigh {
        /// The level asked for.
        level: u32,
        /// The highest that works.
        highest: u32,
    },
    /// The tolerance is not a positive number, or is finer than this model can be meshed.
    #[error(
        "tolerance {tolerance:?} cannot be met; the smallest that works for this model is {smallest:e}"
    )]
    #[non_exhaustive]
    Tolerance {
        /// The tolerance asked for.
        tolerance: f64,
        /// The smallest that works, rounded up to two digits.
        smallest: f64,
    },
    /// The pixel error is not a positive number.
    #[error("pixel error {0:?} is not a positive number")]
    PixelError(f64),
    /// The angle, in radians, is less than a degree.
    #[error("an angle of {:?} degrees is too fine: it must be at least 1", .0.to_degrees())]
    Angle(f64),
    /// A face of a solid, by its number, and what is wrong with it.
    #[error("face {0} cannot be meshed: {1}")]
    Face(usize, String),
    /// Why a displacement cannot be used.
    #[error("the displacement cannot be used: {0}")]
    Displacement(String),
    /// The view has no area, or its matrix is not finite or cannot be inverted.
    #[error("the view is empty, or its matrix is not an invertible one of finite numbers")]
    View,
    /// Not even the coarsest mesh fits the budget.
    #[error("the coarsest mesh of this model has {coarsest} triangles, but the budget is {budget}")]
    #[non_exhaustive]
    Budget {
        /// The triangles allowed, by the options or by the device.
        budget: u32,
        /// The triangles needed.
        coarsest: u64,
    },
    /// Something does not fit in one buffer of the device.
    #[error(
        "{what} would take {bytes} bytes, but a buffer on this device holds {limit}; tessellate on the CPU instead"
    )]
    #[non_exhaustive]
    TooLargeForDevice {
        /// What the buffer is for.
        what: &'static str,
        /// The size needed.
        bytes: u64,
        /// The size allowed.
        limit: u64,
    },
    /// The device lacks compute shaders, or has limits below WebGPU's defaults.
    #[error("the device cannot tessellate: it needs compute shaders with 8 storage buffers")]
    Unsupported,
    /// The patch set is not the one that was uploaded, with moved points.
    #[error("these are not the patches that were uploaded; upload them as a new surface")]
    DifferentPatches,
    /// The positions are not those of the surface's cage.
    #[error(
        "the surface has no cage, or there is not one finite position for each of its vertices"
    )]
    Cage,
    /// The cage is one of the few whose instances cannot have poses of their own.
    #[error(
        "this cage has too many kinds of crease, or too high a valence, for its instances to have poses of their own; add it once for each pose"
    )]
    OwnPose,
    /// The object or the instance has been removed from the scene.
    #[error("the scene has no such object or instance")]
    NotInScene,
    /// A transform, or the point to measure from, is not finite.
    #[error("a transform holds a number that is not finite, or is out of range")]
    Transform,
    /// A frame was recorded in an encoder that has not been submitted, so there can be no other yet.
    #[error(
        "the last recording has not been submitted; submit its encoder or drop it, and then record again"
    )]
    Unsubmitted,
    /// Something else that was given, which the text names.
    #[error("{0}")]
    Invalid(String),
    /// The device did not hand back a result.
    #[error("could not read from the GPU: {0}")]
    ReadBack(String),
}

impl TessellateError {
    /// Whether the CPU may succeed where a GPU has failed like this.
    pub(crate) fn may_be_a_device_limit(&self) -> bool {
        matches!(
            self,
            Self::TooLargeForDevice { .. }
                | Self::Unsupported
                | Self::Budget { .. }
                | Self::LevelTooHigh { .. }
        )
    }

    /// The message without its advice.
    pub(crate) fn cause(&self) -> String {
        let message = self.to_string();
        message.split(';').next().unwrap_or_default().to_owned()
    }
}

use crate::patch::PatchError;
use crate::tessellate::TessellateError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ExportError {
    #[error(transparent)]
    Tessellate(#[from] TessellateError),
    #[error(transparent)]
    Patch(#[from] PatchError),
    /// What was asked for makes no sense, whatever the model.
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Other(String),
}

impl ExportError {
    pub fn other(cause: impl ToString) -> Self {
        Self::Other(cause.to_string())
    }
}

impl From<ExportError> for String {
    fn from(error: ExportError) -> Self {
        error.to_string()
    }
}

pub(super) type Result<T = ()> = std::result::Result<T, ExportError>;

//! Waiting for the GPU, where the platform allows it.

use crate::tessellate::TessellateError;

/// Waits for a read-back on this thread, which a browser does not allow.
pub(crate) fn block_on<T>(
    read: impl Future<Output = Result<T, TessellateError>>,
) -> Result<T, TessellateError> {
    if cfg!(target_family = "wasm") {
        return Err(failed(
            "a browser cannot wait; use the `async` form of this function",
        ));
    }
    pollster::block_on(read)
}

pub(super) fn failed(cause: impl ToString) -> TessellateError {
    TessellateError::ReadBack(cause.to_string())
}

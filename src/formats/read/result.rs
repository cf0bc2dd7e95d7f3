//! What every reader returns.

use crate::scene::Diagnostic;

pub(super) type Result<T> = std::result::Result<T, Diagnostic>;

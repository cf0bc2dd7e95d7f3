//! What every reader returns.

use crate::scene::Diagnostic;

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

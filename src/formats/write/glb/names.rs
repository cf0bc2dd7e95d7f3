//! Names, which any object of glTF may have.

use serde_json::Value;

/// An empty name is left out.
pub(super) fn named(mut json: Value, name: &str) -> Value {
    if !name.is_empty() {
        json["name"] = name.into();
    }
    json
}

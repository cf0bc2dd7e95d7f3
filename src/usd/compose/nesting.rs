//! Limits on what is nested: it is read by recursion, here or in the library, and may multiply.

/// Of prims within prims, and of brackets within brackets.
pub(in crate::usd) const MAX_DEPTH: usize = 200;

/// The library evaluates a variable expression by recursion, so `text` must not be a long one.
pub(super) fn check_expression(text: &str) -> Result<(), String> {
    const MAX_BRACKETS: usize = 100;
    if text.starts_with('`') && text.matches(['(', '[']).count() > MAX_BRACKETS {
        return Err(format!(
            "an expression has more than the limit of {MAX_BRACKETS} brackets"
        ));
    }
    Ok(())
}

pub(in crate::usd) fn too_many_prims(limit: usize) -> String {
    format!("its instances come to more than the limit of {limit} prims")
}

pub(in crate::usd) fn too_deep() -> String {
    format!("it is nested deeper than the limit of {MAX_DEPTH} levels")
}

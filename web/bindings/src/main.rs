//! Writes the JavaScript and the types that go with a wasm file.
//!
//! This is wasm-bindgen's own generator. It must have the version of the `wasm-bindgen` crate, which
//! the lock file sees to, and it builds much sooner than the whole of `wasm-bindgen-cli`.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [wasm, folder] = arguments.as_slice() else {
        bail!("usage: teaset-bindings FILE.wasm FOLDER");
    };
    Bindgen::new()
        .input_path(wasm)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(false)
        .reset_state_function(true)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)
}

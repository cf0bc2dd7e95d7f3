//! For tests: checks of a shader's text that need no adapter.

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

/// Validates with no capability beyond plain WebGPU.
pub(crate) fn parse(source: &str) -> (naga::Module, ModuleInfo) {
    let module = naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    let info = info.unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    (module, info)
}

pub(crate) fn translate(
    module: &naga::Module,
    info: &ModuleInfo,
    entry: &naga::EntryPoint,
    constants: &[(&str, f64)],
) {
    use naga::back::{hlsl, msl, pipeline_constants::process_overrides, spv};
    let constants = constants
        .iter()
        .map(|&(name, value)| (name.to_owned(), value))
        .collect();
    let (module, info) =
        process_overrides(module, info, Some((entry.stage, &entry.name)), &constants).unwrap();

    let words = spv::write_vec(&module, &info, &Default::default(), None).unwrap();
    assert_eq!(words[0], 0x0723_0203, "SPIR-V's magic number");
    let options = msl::Options {
        lang_version: (2, 0),
        ..Default::default()
    };
    let (_, translation) =
        msl::write_string(&module, &info, &options, &Default::default()).unwrap();
    assert!(
        translation.entry_point_names.iter().all(Result::is_ok),
        "{}",
        entry.name
    );
    let mut text = String::new();
    let options = hlsl::Options::default();
    let pipeline = hlsl::PipelineOptions::default();
    let reflection = hlsl::Writer::new(&mut text, &options, &pipeline)
        .write(&module, &info, None)
        .unwrap();
    assert!(
        reflection.entry_point_names.iter().all(Result::is_ok),
        "{}",
        entry.name
    );
}

/// Validates a shader that needs no constants, and translates each entry point. Returns how many there are.
pub(crate) fn translate_all(source: &str) -> usize {
    let (module, info) = parse(source);
    for entry in &module.entry_points {
        translate(&module, &info, entry, &[]);
    }
    module.entry_points.len()
}

/// The size of a WGSL struct, and the name and offset of each member.
pub(crate) fn layout(module: &naga::Module, name: &str) -> (usize, Vec<(String, usize)>) {
    let (_, found) = module
        .types
        .iter()
        .find(|(_, ty)| ty.name.as_deref() == Some(name))
        .expect(name);
    let naga::TypeInner::Struct { members, span } = &found.inner else {
        panic!("{name} is not a struct")
    };
    (
        *span as usize,
        members
            .iter()
            .map(|member| (member.name.clone().unwrap(), member.offset as usize))
            .collect(),
    )
}

/// Asserts that Rust structs are laid out like the WGSL structs of the same names.
macro_rules! assert_twins {
    ($module:expr, $($name:ident { $($field:ident),* }),* $(,)?) => {$(
        let fields = vec![$((stringify!($field).to_owned(), std::mem::offset_of!($name, $field))),*];
        assert_eq!($crate::wgsl::layout($module, stringify!($name)), (size_of::<$name>(), fields));
    )*};
}

pub(crate) use assert_twins;

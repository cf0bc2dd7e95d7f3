//! For tests: checks of a shader's text that need no adapter.

use std::process::{Command, Stdio};

use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};

/// Validates with no capability beyond plain WebGPU.
pub(crate) fn parse(source: &str) -> (naga::Module, ModuleInfo) {
    let module = naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    let info = info.unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    (module, info)
}

fn translate(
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

/// A shader as a pipeline is made of it.
pub(crate) struct Program {
    pub source: String,
    /// A compute entry point, or `None` for all that it has.
    pub entry: Option<&'static str>,
    pub constants: Vec<(&'static str, f64)>,
}

impl Program {
    pub fn whole(source: &str, constants: &[(&'static str, f64)]) -> Self {
        Self {
            source: source.to_owned(),
            entry: None,
            constants: constants.to_vec(),
        }
    }
}

/// Asserts that naga translates each program to SPIR-V, MSL and HLSL, and that it keeps clear of
/// what is slow in FXC.
pub(crate) fn check(programs: &[Program]) {
    for program in programs {
        let (module, info) = parse(&program.source);
        assert_eq!(indexed_vector_writes(&module, &info), [""; 0]);
        let is_wanted =
            |entry: &&naga::EntryPoint| program.entry.is_none_or(|name| name == entry.name);
        let entries: Vec<&naga::EntryPoint> =
            module.entry_points.iter().filter(is_wanted).collect();
        assert!(!entries.is_empty());
        for entry in entries {
            translate(&module, &info, entry, &program.constants);
        }
    }
}

/// Asserts that Tint has nothing to say about any program. That takes Node.js, so its tests are `ignore`d.
pub(crate) fn check_with_tint(programs: &[Program]) {
    assert_eq!(tint(programs).concat(), [""; 0]);
}

/// The functions that take a pointer to a vector's component through a variable index, and store
/// through it.
fn indexed_vector_writes(module: &naga::Module, info: &ModuleInfo) -> Vec<String> {
    use naga::{Expression, TypeInner};
    let plain = module
        .functions
        .iter()
        .map(|(handle, function)| (function, &info[handle]));
    let entries = module
        .entry_points
        .iter()
        .enumerate()
        .map(|(index, entry)| (&entry.function, info.get_entry_point(index)));
    let mut names = Vec::new();
    for (function, types) in plain.chain(entries) {
        for pointer in stores(&function.body) {
            let Expression::Access { base, .. } = function.expressions[pointer] else {
                continue;
            };
            let is_vector = match *types[base].ty.inner_with(&module.types) {
                TypeInner::Pointer { base, .. } => {
                    matches!(module.types[base].inner, TypeInner::Vector { .. })
                }
                TypeInner::ValuePointer { size, .. } => size.is_some(),
                _ => false,
            };
            if is_vector {
                names.extend(function.name.clone());
            }
        }
    }
    names
}

/// The pointer of each store in `block`.
fn stores(block: &naga::Block) -> Vec<naga::Handle<naga::Expression>> {
    use naga::Statement;
    let inside = |statement: &Statement| match statement {
        Statement::Store { pointer, .. } => vec![*pointer],
        Statement::Block(block) => stores(block),
        Statement::If { accept, reject, .. } => [stores(accept), stores(reject)].concat(),
        Statement::Loop {
            body, continuing, ..
        } => [stores(body), stores(continuing)].concat(),
        Statement::Switch { cases, .. } => {
            cases.iter().flat_map(|case| stores(&case.body)).collect()
        }
        _ => Vec::new(),
    };
    block.iter().flat_map(inside).collect()
}

/// What Chrome's compiler has to say about each program.
fn tint(programs: &[Program]) -> Vec<Vec<String>> {
    let as_json = |program: &Program| {
        let constants: std::collections::HashMap<&str, f64> =
            program.constants.iter().copied().collect();
        serde_json::json!({"source": program.source, "entry": program.entry, "constants": constants})
    };
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/tint/check.js");
    let node = Command::new("node")
        .arg(script)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    let mut node = node.expect("Node.js, which scripts/check installs");
    let request: Vec<serde_json::Value> = programs.iter().map(as_json).collect();
    // If it has failed, its own message says more than the broken pipe.
    let _ = serde_json::to_writer(
        std::io::BufWriter::new(node.stdin.take().unwrap()),
        &request,
    );
    let output = node.wait_with_output().unwrap();
    assert!(
        output.status.success(),
        "scripts/check installs Tint: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    let answers: Vec<Vec<String>> = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(answers.len(), programs.len());
    answers
}

#[test]
#[ignore = "needs Node.js: scripts/check runs it"]
fn tint_finds_what_naga_lets_pass() {
    let mixed = Program::whole("fn f(a: u32) -> u32 { return a >> 1u & 2u; }", &[]);
    assert!(tint(&[mixed])[0][0].contains("parenthesis"));
}

#[test]
fn a_write_through_a_variable_component_is_found() {
    let (module, info) = parse(
        "fn f(k: u32) { var v: array<vec2f, 2>; if k > 0u { v[k][k] = 1.0; } }
fn g(k: u32) { var v: array<vec2f, 2>; v[k].x = v[k][k]; }",
    );
    assert_eq!(indexed_vector_writes(&module, &info), ["f"]);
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
        let fields = $crate::wgsl::offsets!($name { $($field),* });
        assert_eq!($crate::wgsl::layout($module, stringify!($name)), (size_of::<$name>(), fields));
    )*};
}

pub(crate) use assert_twins;

/// The name and the offset of each of these fields of a Rust struct.
macro_rules! offsets {
    ($name:ident { $($field:ident),* }) => {
        vec![$((stringify!($field).to_owned(), std::mem::offset_of!($name, $field))),*]
    };
}
pub(crate) use offsets;

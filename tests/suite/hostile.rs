//! Damaged and malicious input, and a world that fails: a full disk, a closed pipe, an interrupt.

use std::path::Path;

use crate::support::exercise;
use crate::support::mutation::mutant;
use crate::support::program::Folder;
use crate::support::shapes::Random;

/// Each file in the folders of `tests/seeds`, with the name of its folder, which is that of a parser.
fn seeds() -> Vec<(String, Vec<u8>)> {
    let sorted = |folder: &Path| {
        let mut paths: Vec<_> = folder
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .collect();
        paths.sort();
        paths
    };
    let files = sorted(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/seeds"))
        .into_iter()
        .flat_map(|folder| sorted(&folder));
    files
        .map(|path| {
            (
                path.parent()
                    .unwrap()
                    .file_name()
                    .unwrap()
                    .display()
                    .to_string(),
                std::fs::read(path).unwrap(),
            )
        })
        .collect()
}

#[test]
fn a_mutated_file_is_refused_or_makes_a_sound_model() {
    let folder = Folder::new();
    let random = &mut Random(1975);
    for (parser, seed) in seeds() {
        exercise::read(&parser, &seed, &folder.path("")).expect(&parser);
        let mut accepted = 0;
        for _ in 0..400 {
            let bytes = mutant(&seed, random);
            let outcome = std::panic::catch_unwind(|| {
                exercise::read(&parser, &bytes, &folder.path("")).is_ok()
            });
            accepted += usize::from(
                outcome.unwrap_or_else(|_| panic!("{parser}: {}", bytes.escape_ascii())),
            );
        }
        assert!(
            (4..400).contains(&accepted),
            "{parser}: {accepted} mutants were read, so the test shows little"
        );
    }
}

#[test]
fn a_name_cannot_steer_the_terminal_or_break_out_of_its_file() {
    let folder = Folder::new();
    let name = "a\u{1b}[2J\u{9b}\u{202e}\"<b>&\nf 1 2 3";
    let model = String::from_utf8(
        seeds()
            .into_iter()
            .find(|(parser, _)| parser == "gltf")
            .unwrap()
            .1,
    )
    .unwrap();
    let named = format!("\"animations\":[{{\"name\":{},", serde_json::json!(name));
    folder.write("rig.gltf", model.replace("\"animations\":[{", &named));
    folder.write(
        "odd.obj",
        "mtllib \u{1b}]0;x\u{7}\u{202e}\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nq\u{9b}2J",
    );
    for line in [
        "info rig.gltf",
        "info rig.gltf --json",
        "export rig.gltf --animation x -o a.obj",
        "info odd.obj --json",
    ] {
        let run = folder.run(line);
        let printed = run.stdout + &run.stderr;
        assert!(
            printed.contains("\\u") && !printed.contains(['\u{1b}', '\u{7}', '\u{9b}', '\u{202e}']),
            "{printed:?}"
        );
    }
    assert_eq!(folder.json("info rig.gltf")["animations"][0], name);

    if cfg!(unix) {
        folder.write(name, "0 0\n1 1\n2 0\n");
        for output in ["plot.svg", "curve.obj"] {
            assert!(
                folder
                    .command("curve -o")
                    .args([output, name])
                    .output()
                    .unwrap()
                    .status
                    .success()
            );
            assert!(
                !folder.read(output).contains(['\u{1b}', '\u{9b}'])
                    && !folder.read(output).contains("<b>")
            );
            assert!(
                !folder
                    .read(output)
                    .lines()
                    .any(|line| line.starts_with("f "))
            );
        }
    }
}

#[cfg(target_os = "linux")]
mod failing_world {
    use std::process::{Command, Stdio};

    use super::*;
    use crate::support::desktop::wait_for;

    #[test]
    fn an_export_that_runs_out_of_room_leaves_the_old_file_and_no_other() {
        let folder = Folder::new();
        for name in ["out.glb", "out.obj", "out.ply", "out.stl"] {
            folder.write(name, "precious");
            assert!(
                folder
                    .capped_error("ulimit -f 16", &format!("export --level 20 -o {name}"))
                    .contains("cannot write")
            );
            assert_eq!(
                (folder.read(name), folder.files()),
                ("precious".into(), vec![name.into()])
            );
            std::fs::remove_file(folder.path(name)).unwrap();
        }
        assert!(
            folder
                .capped_error("ulimit -f 16", "info > /dev/full")
                .contains("No space left")
        );
    }

    #[test]
    fn an_interrupted_export_leaves_no_file() {
        let folder = Folder::new();
        let child = folder
            .command("export --level 512 -o out.obj")
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let has_begun = |name: &String| {
            folder
                .path(name)
                .metadata()
                .is_ok_and(|draft| draft.len() > 0)
        };
        wait_for("the writing to start", || {
            folder.files().iter().any(has_begun).then_some(())
        });
        assert!(
            Command::new("sh")
                .args(["-c", &format!("kill -INT {}", child.id())])
                .status()
                .unwrap()
                .success()
        );
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), output.stderr, folder.files()),
            (Some(130), vec![], vec![])
        );
    }

    #[test]
    fn a_closed_pipe_is_no_failure() {
        let folder = Folder::new();
        for line in [
            "info",
            "export -o out.obj --json",
            "completions bash",
            "--help",
        ] {
            let (reader, writer) = std::io::pipe().unwrap();
            drop(reader);
            let output = folder.command(line).stdout(writer).output().unwrap();
            assert_eq!(
                (output.status.code(), output.stderr),
                (Some(0), vec![]),
                "{line}"
            );
        }
        assert_eq!(folder.json("info out.obj")["components"], 4);
    }
}

//! What opening and exporting tell the user, and what one model leaves to the next.

use std::path::PathBuf;

use glam::dvec2;

use super::picking_files::models_among;
use super::tests::User;
use super::*;
use crate::formats::{Files, parse_assembly};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

fn given(files: &[(&str, &str)]) -> Vec<Source> {
    let all = Files::given(
        files
            .iter()
            .map(|(name, text)| (PathBuf::from(name), text.as_bytes().to_vec()))
            .collect::<Vec<_>>(),
    );
    files
        .iter()
        .map(|(name, _)| Source::Given(all.clone(), name.into()))
        .collect()
}

fn drop_on(user: &mut User, files: &[(&str, &str)]) {
    user.app.run(Command::File(FileCommand::Load(given(files))));
    user.wait();
}

fn notice(user: &User) -> &str {
    user.app.notice.as_ref().map_or("", |notice| &notice.text)
}

#[test]
fn what_a_model_lacks_is_said_when_it_opens_and_again_when_it_is_exported() {
    let mut user = User::of("teapot");
    // Three faces meet at one edge, which shows in no picture.
    let model = format!("mtllib lost.mtl\n{TRIANGLE}v 0 0 1\nv 0 0 -1\nf 2 1 4\nf 2 1 5\n");
    drop_on(&mut user, &[("folder/fin.obj", &model)]);
    assert_eq!(
        notice(&user),
        "fin opened with warnings:\n• fin.obj:1: the material library `lost.mtl` is missing"
    );
    user.app.run(Command::Cancel);
    user.app.advance(0.0);
    assert_eq!(notice(&user), "");

    user.app.run(Command::File(FileCommand::Export));
    user.type_path("fin v1.2");
    user.wait();
    for part in [
        "wrote fin v1.2.glb, with warnings",
        "lost.mtl",
        "more than two faces",
    ] {
        assert!(notice(&user).contains(part), "{}", notice(&user));
    }
}

#[test]
fn smooth_belongs_to_one_model_and_starts_on_for_a_declared_cage() {
    let mut user = User::of("anvil");
    user.app.controls.style.smooth = true;
    user.app.advance(0.0);
    user.wait();
    drop_on(&mut user, &[("plain.obj", TRIANGLE)]);
    assert!(!user.app.controls.style.smooth);

    let cage = r#"SubdivisionMesh "catmull-clark" [4] [0 1 2 3] ["interpolateboundary"] [0 0] [] [] "P" [0 0 0 1 0 0 1 1 0 0 1 0]"#;
    drop_on(&mut user, &[("cage.rib", cage)]);
    let is_smooth = |user: &User| {
        user.app
            .document
            .scene
            .object(0)
            .shape
            .mesh()
            .unwrap()
            .is_smooth(user.app.controls.style.smooth)
    };
    assert!(user.app.controls.style.smooth && is_smooth(&user));
    user.app.run(Command::View(ViewCommand::Smooth));
    assert!(!is_smooth(&user));
}

#[test]
fn only_models_are_taken_from_a_selection_or_a_folder() {
    let files = [
        ("LICENSE", "MIT License"),
        ("a.obj", TRIANGLE),
        ("a.mtl", "newmtl a"),
        ("notes.txt", "1 2"),
        ("unnamed", TRIANGLE),
    ];
    let names = |picked: Vec<Source>| {
        models_among(picked)
            .unwrap()
            .iter()
            .map(Source::name)
            .collect::<Vec<_>>()
    };
    assert_eq!(names(given(&files)), ["a", "unnamed"]);

    let folder = std::env::temp_dir().join(format!("teaset-folder-{}", std::process::id()));
    std::fs::create_dir_all(folder.join("inner")).unwrap();
    for (name, text) in files {
        std::fs::write(folder.join("inner").join(name), text).unwrap();
    }
    let found = names(vec![Source::File(folder.clone())]);
    std::fs::remove_dir_all(folder).unwrap();
    assert_eq!(found, ["a", "unnamed"]);

    for (name, advice) in [
        ("a.mtl", "with the OBJ file"),
        ("wood.PNG", "with the model"),
    ] {
        assert!(
            models_among(given(&[(name, "")]))
                .unwrap_err()
                .contains(advice)
        );
    }
}

#[test]
fn cancel_keeps_the_model_that_is_on_show() {
    let mut user = User::of("teapot");
    user.app.run(Command::File(FileCommand::Load(given(&[(
        "next.obj", TRIANGLE,
    )]))));
    user.app.run(Command::Cancel);
    user.wait();
    assert_eq!(
        (
            &user.app.document.name[..],
            user.app.activity(),
            user.app.requests.len()
        ),
        ("first", None, 0)
    );
}

#[test]
fn an_export_with_every_part_hidden_says_so() {
    let mut user = User::of("teapot");
    user.app.document.scene.set_hidden(0, true);
    user.app.run(Command::File(FileCommand::Export));
    assert!(notice(&user).contains("every part is hidden"));
}

#[test]
fn a_tap_that_wanders_selects_and_turns_nothing() {
    let pencils = parse_assembly(
        include_bytes!("../../../tests/seeds/step/pencils.step"),
        "pencils",
    )
    .unwrap();
    for is_finger in [true, false] {
        let mut user = User::with(pencils.clone());
        user.app.controls.style.control_net = false;
        user.app.pointer.is_finger = is_finger;
        let camera = user.app.controls.camera;
        user.hold(
            camera.project(user.app.document.scene.bounds_of(0).center()),
            dvec2(6.0, 5.0),
        );
        user.app.gesture(Gesture::Release);
        assert_eq!(
            [
                user.app.document.parts.selection.is_some(),
                user.app.controls.camera == camera
            ],
            [is_finger; 2]
        );
    }
}

//! The command line: its results, its files and its errors.

use serde_json::json;

use crate::support::program::{Folder, bpt};
use crate::support::shapes;

/// Leaves wgpu only a back end that this platform lacks.
const NO_ADAPTER: &str = if cfg!(windows) {
    "WGPU_BACKEND=metal"
} else {
    "WGPU_BACKEND=dx12"
};

#[test]
fn info_describes_the_teapot() {
    let info = Folder::new().json("info");
    let expected = json!({
        "format": "bpt", "patches": 32, "open_edges": 16, "faces": 32, "joints": 0, "animations": [], "warnings": [],
        "bounds": [[-3.0, -2.0, 0.0], [3.525, 2.0, 3.15]],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&info[key], value, "{key}");
    }
}

#[test]
fn export_reports_what_it_wrote_on_either_device() {
    let folder = Folder::new();
    for device in ["cpu", "gpu"] {
        let summary = folder.json(&format!("export -o pot.OBJ --level 4 --device {device}"));
        let lines = |keyword: &str| {
            folder
                .read("pot.OBJ")
                .lines()
                .filter(|line| line.starts_with(keyword))
                .count()
        };
        assert_eq!(
            (
                &summary["triangles"],
                &summary["vertices"],
                &summary["device"]
            ),
            (&json!(992), &json!(lines("v ")), &json!(device))
        );
        assert!(lines("f ") == 992 && summary.get("error").is_none());

        let error = folder.json(&format!("export -o pot.glb --device {device}"))["error"]
            .as_f64()
            .unwrap();
        assert!((0.9..=1.0).contains(&(error / (1e-3 * shapes::teapot().bounds().diagonal()))));
    }
    assert_eq!(folder.files(), ["pot.OBJ", "pot.glb"]);
}

#[test]
fn a_failure_leaves_an_existing_file_untouched_and_no_other() {
    let folder = Folder::new();
    folder.write("out.obj", "precious");
    folder.write("short.bpt", "1\n3 3\n0 0 0\n");
    folder.write(
        "far.bpt",
        bpt(shapes::mapped(&shapes::teapot(), |point| point + 1e6).patches()),
    );
    let cases = [
        (
            "export missing.bpt -o out.obj",
            1,
            "missing.bpt: no such file",
        ),
        (
            "export short.bpt -o out.obj",
            1,
            "short.bpt:3: the file ends inside patch 1: found 3 of its 48 numbers",
        ),
        ("export . -o out.obj", 1, "folder"),
        ("export -o nowhere/out.obj", 1, "there is no folder nowhere"),
        ("export -o out.txt", 2, ".obj, .ply, .stl or .glb"),
        ("export -o out.obj --level 513", 2, "from 1 to 512"),
        ("export -o out.obj --level -1", 2, "from 1 to 512"),
        (
            "export -o out.obj --level 2 --tolerance 1",
            2,
            "cannot be used with",
        ),
        (
            "export -o out.obj --tolerance -1e-3",
            2,
            "the smallest that works",
        ),
        (
            "export -o out.obj --tolerance nan",
            2,
            "the smallest that works",
        ),
        (
            "export -o out.obj --tolerance 1e-9",
            1,
            "the smallest that works",
        ),
        ("export far.bpt -o out.stl", 1, "STL holds only f32"),
        ("render -o out.obj", 2, ".png"),
        ("render -o out.png --pixel-error 0", 2, "positive"),
        ("render -o out.png --resolution 60000x9", 1, "too large"),
        (
            "render -o out.png --max-triangles 10",
            1,
            "the coarsest mesh",
        ),
        (
            "render -o out.png --camera-position 1,2,3 --camera-target 1,2,3",
            2,
            "the point that it looks at",
        ),
    ];
    for (line, status, cause) in cases {
        assert!(
            folder.error(line, status).contains(cause),
            "{line}: {}",
            folder.error(line, status)
        );
    }
    assert_eq!(
        (folder.read("out.obj"), folder.files()),
        (
            "precious".into(),
            ["far.bpt", "out.obj", "short.bpt"].map(String::from).into()
        )
    );
}

#[test]
fn strict_turns_a_warning_into_an_error() {
    let folder = Folder::new();
    folder.write(
        "sheet",
        bpt(&shapes::sheet(1, 1)).replacen("1\n3 3\n", "7\n", 1),
    );
    assert_eq!(
        folder.run("info sheet").stderr,
        "warning: sheet:1: the file announces 7 patches, but holds 1\n"
    );
    assert!(
        folder
            .error("info sheet --strict", 1)
            .contains("sheet:1: the file announces 7")
    );
}

#[test]
fn with_no_adapter_export_and_info_work_and_drawing_says_what_to_install() {
    let folder = Folder::new();
    assert_eq!(
        folder.json(&format!("{NO_ADAPTER} export -o pot.stl"))["device"],
        "cpu"
    );
    assert_eq!(folder.json(&format!("{NO_ADAPTER} info"))["patches"], 32);
    for line in [
        "render -o pot.png",
        "export -o pot.obj --device gpu",
        "bench --device gpu",
    ] {
        assert!(
            folder
                .error(&format!("{NO_ADAPTER} {line}"), 1)
                .contains("mesa-vulkan-drivers")
        );
    }
}

#[test]
#[cfg(target_os = "linux")]
fn with_no_display_the_viewer_draws_a_picture_and_overwrites_nothing() {
    let folder = Folder::new();
    folder.write("teapot.png", "precious");
    let run = folder.run("--resolution 160x90 --no-background");
    assert!(
        run.status == 0 && run.stdout.trim_end().ends_with("/teapot-2.png"),
        "{run:?}"
    );
    assert!(
        crate::support::program::Picture::read(folder.path("teapot-2.png")).coverage() > 0.05
            && folder.read("teapot.png") == "precious"
    );
}

#[test]
fn render_warns_when_the_budget_costs_accuracy() {
    let run = Folder::new().run("render -o pot.png --max-triangles 900");
    assert!(
        run.status == 0 && run.stderr.starts_with("warning: to fit the budget"),
        "{run:?}"
    );
    // Half of the triangles that the teapot takes leave it within a few times the error.
    let needed = Folder::new().render("render").1["triangles"]
        .as_u64()
        .unwrap();
    let (_, halved) = Folder::new().render(&format!("render --max-triangles {}", needed / 2));
    assert!(halved["error"].as_f64().unwrap() < 2.0, "{halved}");

    let advice = run.stderr.split("about ").nth(1).unwrap();
    let budget = advice.split(' ').next().unwrap();
    let run = Folder::new().run(&format!("render -o pot.png --max-triangles {budget}"));
    assert!(
        run.status == 0 && !run.stderr.contains("warning"),
        "{run:?}"
    );
}

#[test]
fn bench_reports_every_contender() {
    let report = Folder::new().json("bench --level 3 --tolerance 0.2");
    assert!(report["adapter"].is_string() && report["software"].is_boolean());
    let result = |name: &str| {
        report["results"]
            .as_array()
            .unwrap()
            .iter()
            .find(|result| result["name"] == name)
            .expect(name)
    };
    for name in [
        "gpu",
        "gpu-rational",
        "gpu-naive",
        "gpu-store-only",
        "cpu",
        "cpu-fill",
    ] {
        assert_eq!(
            [
                &result(name)["level"],
                &result(name)["patches"],
                &result(name)["vertices"]
            ],
            [3, 512, 512 * 16]
        );
    }
    assert!(
        ["gpu-adaptive", "cpu-adaptive"]
            .iter()
            .all(|name| result(name)["median_ms"].as_f64() > Some(0.0))
    );
}

#[test]
fn completions_know_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let run = Folder::new().run(&format!("completions {shell}"));
        assert!(
            run.status == 0
                && ["export", "pixel-error"]
                    .iter()
                    .all(|word| run.stdout.contains(word)),
            "{shell}"
        );
    }
}

//! The real window, on a virtual display.
#![cfg(target_os = "linux")]

use std::os::unix::net::UnixListener;
use std::time::Duration;

use teaset::glam::{DVec3, dvec3};
use teaset::{Patch, Scene, formats};

use crate::support::desktop::{Desktop, bright, changed};
use crate::support::program::{Folder, bpt};
use crate::support::shapes;

const PLAIN: &str = "--no-panel --no-grid --no-axes";
const MIDDLE: [i32; 2] = [320, 240];

fn open(line: &str) -> Desktop {
    Desktop::open(Folder::new(), line)
}

/// Options that put `point` in the middle of the window, seen from `distance` along −y with z up.
fn facing(point: DVec3, distance: f64) -> String {
    let [x, y, z] = point.to_array();
    format!(
        "{PLAIN} --control-net --up z --camera-target {x},{y},{z} --camera-position {x},{},{z}",
        y - distance
    )
}

fn read(desktop: &Desktop, name: &str) -> Scene {
    desktop.wait_until_said(&format!("wrote {name}"));
    formats::read(desktop.folder.path(name)).unwrap()
}

#[test]
fn a_user_orbits_sets_the_level_drags_a_point_undoes_saves_loads_and_resizes() {
    // Degree 4 has a point in the middle that is beside no seam.
    let mut patches = shapes::teapot().into_patches();
    patches.push(shapes::patch([4, 4], |i, j| {
        dvec3(0.3 * i as f64 - 0.6, -3.0, 0.3 * j as f64 + 1.0)
    }));
    let folder = Folder::new();
    let held = patches[32].points()[12];
    folder.write("pot.bpt", bpt(&patches));
    let mut desktop = Desktop::open(folder, &format!("pot.bpt --level 8 {}", facing(held, 8.0)));
    let first = desktop.wait_for_screen("the teapot", |screen| bright(screen) > 15_000);

    desktop.drag([20, 20], [150, 40]);
    desktop.wait_for_screen("a turned teapot", |screen| {
        bright(screen) > 15_000 && changed(screen, &first) > 3_000
    });
    desktop.xdotool("key 1 key plus");
    assert_eq!(desktop.triangles_when("pot - level 9"), 66 * 9 * 9 - 8 * 9);

    desktop.drag(MIDDLE, [-40, 60]);
    desktop.triangles_when("pot* -");
    desktop.xdotool("key ctrl+z");
    desktop.triangles_when("pot -");
    desktop.drag(MIDDLE, [24, -12]);
    desktop.triangles_when("pot* -");
    desktop.wait_until_said("uploaded 25 control points");
    desktop.give_path("ctrl+s", "saved.bpt");

    // The view is 30° high.
    let expected = held + dvec3(24.0, 0.0, 12.0) * 2.0 * 8.0 * 15f64.to_radians().tan() / 480.0;
    let saved = read(&desktop, "saved.bpt").patches.unwrap().into_patches();
    let mut points = patches[32].points().to_vec();
    points[12] = saved[32].points()[12];
    assert!(
        points[12].distance(expected) < 1e-6,
        "{} {expected}",
        points[12]
    );
    assert_eq!(desktop.folder.read("pot.bpt"), bpt(&patches));
    patches[32] = Patch::new([4, 4], points).unwrap();
    assert_eq!(saved, patches);

    desktop.triangles_when("pot -");
    desktop.give_path("ctrl+o", "saved.bpt");
    desktop.triangles_when("saved - level 9");
    let plain = desktop.settle();
    desktop.xdotool("mousemove 0 0 key p");
    desktop.wait_for_screen("the panel", |screen| changed(screen, &plain) > 10_000);
    let loaded = desktop.settle();
    desktop.xdotool(&format!("windowsize --sync {} 1 1", desktop.window));
    desktop.wait_for_screen("an empty screen", |screen| bright(screen) < 2);
    desktop.xdotool(&format!("windowsize --sync {} 640 480", desktop.window));
    desktop.wait_for_screen("the same teapot", |screen| {
        bright(screen) > 10_000 && changed(screen, &loaded) < 1_000
    });
    desktop.xdotool("key Escape");
    desktop.assert_exits();
}

#[test]
fn a_desktop_whose_file_dialog_is_slow_to_fail_gets_the_prompt() {
    let folder = Folder::new();
    let address = format!("unix:path={}", folder.path("bus").display());
    let bus = UnixListener::bind(folder.path("bus")).unwrap();
    std::thread::spawn(move || {
        for _caller in bus.incoming() {
            std::thread::sleep(Duration::from_secs(2));
        }
    });
    let line = format!("DBUS_SESSION_BUS_ADDRESS={address} {PLAIN}");
    let desktop = Desktop::open(folder, &line);
    desktop.give_path("ctrl+s", "saved.bpt");
    let saved = read(&desktop, "saved.bpt").patches.unwrap();
    assert_eq!(saved.into_patches(), shapes::teapot().into_patches());
}

#[test]
fn plus_raises_the_triangle_count_and_f12_takes_a_picture_on_both_back_ends() {
    for backend in ["WGPU_BACKEND=vulkan", "WGPU_BACKEND=gl"] {
        let mut desktop = open(backend);
        let before = desktop.triangles_when("teapot - error 0.5 px");
        desktop.xdotool("key plus");
        assert!(desktop.triangles_when("error 0.354 px") > before);
        desktop.wait_for_screen("the teapot", |screen| bright(screen) > 10_000);
        desktop.xdotool("key a");
        assert_eq!(desktop.triangles_when("level 16"), 64 * 16 * 16 - 8 * 16);
        desktop.xdotool("key F12");
        desktop.wait_until_said("teapot.png");
        desktop.xdotool("key Escape");
        desktop.assert_exits();
        assert!(desktop.folder.path("teapot.png").exists());
    }
}

#[test]
fn an_idle_viewer_draws_nothing_and_neither_pointer_nor_camera_evaluates_a_level_again() {
    let desktop = open("--level 8");
    let first = desktop.wait_for_screen("the teapot", |screen| bright(screen) > 10_000);
    desktop.xdotool("key 7");
    desktop.wait_for_screen("the view from above", |screen| {
        changed(screen, &first) > 3_000
    });
    desktop.settle();
    let pictures = desktop.said("drawn in");
    desktop.xdotool("mousemove 100 100 mousemove 200 240 key x");
    desktop.settle();
    let frames = desktop.said("frame:");
    desktop.xdotool("sleep 1");
    assert_eq!(
        [
            desktop.said("frame:"),
            desktop.said("drawn in"),
            desktop.said("tessellated")
        ],
        [frames, pictures, 1]
    );
}

#[test]
fn an_edited_cage_outlasts_its_device_and_is_saved_with_its_tags_and_texture() {
    let folder = Folder::new();
    let cage = "mtllib cage.mtl\nv 0 -1 0\nv 1 0 0\nv 0 0 1\nv -1 0 0\nv 0 0 -1\nvt 0 0\nvt 1 0\nvt 0.5 1\nusemtl a\n\
        f 1/1 2/2 3/3\nf 1/1 3/2 4/3\nusemtl b\nf 1/1 4/2 5/3\nf 1/1 5/2 2/3\nt crease 2/1/0 0 1 1.5\nt corner 1/1/0 2 10\n\
        t creasemethod 0/0/1 chaikin\nt interpolateboundary 1/0/0 2\n";
    folder.write("cage.obj", cage);
    folder.write(
        "cage.mtl",
        "newmtl a\nKd 0.9 0.95 0.1\nnewmtl b\nmap_Kd picture.png\n",
    );
    folder.render("render --resolution 8x8");
    let before = formats::read(folder.path("cage.obj")).unwrap();
    let mut desktop = Desktop::open(
        folder,
        &format!("cage.obj --smooth {}", facing(DVec3::NEG_Y, 3.0)),
    );
    let first = desktop.wait_for_screen("the surface", |screen| bright(screen) > 10_000);
    desktop.drag(MIDDLE, [0, -200]);
    desktop.wait_for_screen("a new shape", |screen| changed(screen, &first) > 2_000);

    desktop.xdotool("key ctrl+shift+r");
    desktop.wait_until_said("it has been restarted");
    desktop.settle();
    desktop.give_path("ctrl+e", "mesh.stl");
    assert!(
        read(&desktop, "mesh.stl")
            .mesh
            .unwrap()
            .topology()
            .faces()
            .len()
            > 100
    );
    desktop.settle();
    desktop.give_path("ctrl+s", "saved.obj");
    let after = read(&desktop, "saved.obj");
    let [mut old, new] = [&before, &after].map(|scene| scene.mesh.as_ref().unwrap().to_polygons());
    assert!(new.positions[0].distance(dvec3(0.0, -1.0, 2.5 * 15f64.to_radians().tan())) < 1e-6);
    for (&a, &b) in old.materials.iter().zip(&new.materials) {
        assert_eq!(before.materials[a as usize], after.materials[b as usize]);
    }
    old.positions[0] = new.positions[0];
    old.materials = new.materials.clone();
    assert_eq!(old, new);
    desktop.xdotool("key ctrl+q");
    desktop.assert_exits();
}

#[test]
fn a_watched_file_is_read_again_unless_it_is_broken_and_quitting_asks_about_edits() {
    let folder = Folder::new();
    let sheet = |count| bpt(&shapes::sheet(count, 1));
    folder.write("sheet.bpt", sheet(1));
    let corner = shapes::sheet(1, 1)[0].points()[0];
    let mut desktop = Desktop::open(
        folder,
        &format!("sheet.bpt --watch --level 2 {}", facing(corner, 5.0)),
    );
    desktop.folder.write("new", sheet(3));
    std::fs::rename(desktop.folder.path("new"), desktop.folder.path("sheet.bpt")).unwrap();
    desktop.triangles_when("- 24 triangles");
    desktop.folder.write("sheet.bpt", "1\n3 3\n0 0 zero\n");
    desktop.wait_until_said("sheet.bpt:3");

    desktop.drag(MIDDLE, [0, 50]);
    assert_eq!(desktop.triangles_when("sheet* -"), 24);
    desktop.xdotool("key ctrl+q");
    desktop.settle();
    assert!(desktop.viewer.0.try_wait().unwrap().is_none());
    desktop.xdotool("key d");
    desktop.assert_exits();
}

#[test]
fn s_switches_between_a_cage_and_its_limit_surface() {
    let desktop = open(&format!(
        "{}/models/anvil.obj {PLAIN}",
        env!("CARGO_MANIFEST_DIR")
    ));
    let cage = desktop.wait_for_screen("the cage", |screen| bright(screen) > 10_000);
    desktop.xdotool("key s");
    desktop.wait_for_screen("the surface", |screen| {
        bright(screen) > 5_000 && changed(screen, &cage) > 3_000
    });
    desktop.xdotool("key s");
    desktop.wait_for_screen("the cage again", |screen| changed(screen, &cage) < 50);
}

#[test]
fn space_plays_a_clip_and_a_paused_one_draws_no_frames() {
    let desktop = open(&format!("{} --smooth {PLAIN}", crate::rigs::TENTACLE));
    desktop.triangles_when("tentacle - error");
    let rest = desktop.wait_for_screen("the tentacle", |_| true);
    desktop.xdotool("key space");
    desktop.triangles_when("tentacle (stir)");
    let early = desktop.wait_for_screen("a pose", |screen| changed(screen, &rest) > 1_000);
    desktop.wait_for_screen("a later pose", |screen| changed(screen, &early) > 1_000);
    desktop.xdotool("key space");
    desktop.settle();
}

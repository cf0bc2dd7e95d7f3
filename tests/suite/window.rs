//! The real window, on a virtual display, driven by xdotool.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::support::program::Folder;

/// Ends a process when a test does, even by failing.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

struct Desktop {
    viewer: Running,
    _server: Running,
    folder: Folder,
    display: String,
    window: String,
}

fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl Desktop {
    fn open(line: &str) -> Self {
        let folder = Folder::new();
        let mut server = Command::new("Xvfb");
        server
            .args([
                "-displayfd",
                "1",
                "-screen",
                "0",
                "640x480x24",
                "-nolisten",
                "tcp",
                "-noreset",
                "-nocursor",
                "-fbdir",
            ])
            .arg(folder.path(""));
        let mut server = Running(
            server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().expect("Xvfb, which scripts/test installs"),
        );
        let display = format!(":{}", BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap());
        let log = std::fs::File::create(folder.path("log")).unwrap();
        let viewer = folder
            .command(&format!("DISPLAY={display} {line} --verbose --resolution 640x480"))
            .stderr(log)
            .spawn()
            .unwrap();
        let mut desktop = Self { viewer: Running(viewer), _server: server, folder, display, window: String::new() };
        desktop.window =
            wait_for("the window", || Some(desktop.xdotool("search --name triangles")).filter(|id| !id.is_empty()));
        // There is no window manager to give it the keyboard.
        desktop.xdotool(&format!("windowfocus --sync {}", desktop.window));
        desktop
    }

    fn xdotool(&self, line: &str) -> String {
        let output = Command::new("xdotool").args(line.split(' ')).env("DISPLAY", &self.display).output();
        String::from_utf8(output.expect("xdotool, which scripts/test installs").stdout).unwrap().trim().into()
    }

    /// Waits until the title holds `text`, and returns its triangle count.
    fn triangles_when(&self, text: &str) -> usize {
        let title = wait_for(text, || {
            Some(self.xdotool(&format!("getwindowname {}", self.window))).filter(|title| title.contains(text))
        });
        title.split(" triangles").next().unwrap().rsplit(' ').next().unwrap().parse().unwrap()
    }

    /// Whether each pixel of the screen is bright, as the teapot is and the background is not.
    fn screen(&self) -> Vec<bool> {
        let dump = std::fs::read(self.folder.path("Xvfb_screen0")).unwrap();
        dump[dump.len() - 640 * 480 * 4..].chunks(4).map(|pixel| pixel[1] > 70).collect()
    }

    fn wait_for_screen(&self, what: &str, is_right: impl Fn(&[bool]) -> bool) -> Vec<bool> {
        wait_for(what, || Some(self.screen()).filter(|screen| is_right(screen)))
    }

    fn frames(&self, kind: &str) -> usize {
        self.folder.read("log").matches(kind).count()
    }
}

fn bright(screen: &[bool]) -> usize {
    screen.iter().filter(|&&pixel| pixel).count()
}

fn changed(a: &[bool], b: &[bool]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

#[test]
fn dragging_turns_the_teapot_and_plus_raises_the_triangle_count() {
    for backend in ["WGPU_BACKEND=vulkan", "WGPU_BACKEND=gl"] {
        let mut desktop = Desktop::open(backend);
        let before = desktop.triangles_when("teapot - error 0.5 px");
        desktop.xdotool("key plus");
        assert!(desktop.triangles_when("error 0.354 px") > before);

        let first = desktop.wait_for_screen("the teapot", |screen| bright(screen) > 15_000);
        desktop.xdotool("mousemove 200 240 sleep 0.1 mousedown 1 mousemove 280 240 mousemove 360 260 mouseup 1");
        desktop.wait_for_screen("a turned teapot", |screen| bright(screen) > 15_000 && changed(screen, &first) > 3_000);

        desktop.xdotool("key a");
        assert_eq!(desktop.triangles_when("level 16"), 64 * 16 * 16 - 8 * 16);
        desktop.xdotool("key minus");
        assert_eq!(desktop.triangles_when("level 15"), 64 * 15 * 15 - 8 * 15);

        desktop.xdotool("key F12 key Escape");
        assert!(
            wait_for("the viewer to close", || desktop.viewer.0.try_wait().unwrap()).success(),
            "{}",
            desktop.folder.read("log")
        );
        assert!(desktop.folder.path("teapot.png").exists());
    }
}

#[test]
fn a_still_model_draws_no_frames_and_a_level_is_not_evaluated_again_for_the_camera() {
    let desktop = Desktop::open("--level 8");
    let first = desktop.wait_for_screen("the teapot", |screen| bright(screen) > 15_000);
    desktop.xdotool("key 7");
    desktop.wait_for_screen("the view from above", |screen| changed(screen, &first) > 3_000);
    desktop.xdotool("sleep 0.5");
    let frames = desktop.frames("frame:");
    desktop.xdotool("mousemove 100 100 mousemove 300 300 key x sleep 1");
    assert_eq!((desktop.frames("frame:"), desktop.frames("tessellated")), (frames, 1));
}

#[test]
fn the_window_survives_shrinking_to_a_pixel_and_growing_back() {
    let desktop = Desktop::open("--level 8");
    let first = desktop.wait_for_screen("the teapot", |screen| bright(screen) > 15_000);
    desktop.xdotool(&format!("windowsize --sync {} 1 1", desktop.window));
    desktop.wait_for_screen("an empty screen", |screen| bright(screen) < 2);
    desktop.xdotool(&format!("windowsize --sync {} 640 480", desktop.window));
    desktop.wait_for_screen("the same teapot", |screen| changed(screen, &first) < 50);
}

#[test]
fn s_switches_between_a_cage_and_its_limit_surface() {
    let desktop = Desktop::open(concat!(env!("CARGO_MANIFEST_DIR"), "/models/anvil.obj"));
    let cage = desktop.wait_for_screen("the cage", |screen| bright(screen) > 10_000);
    desktop.xdotool("key s");
    desktop.wait_for_screen("the surface", |screen| bright(screen) > 5_000 && changed(screen, &cage) > 3_000);
    desktop.xdotool("key s");
    desktop.wait_for_screen("the cage again", |screen| changed(screen, &cage) < 50);
}

#[test]
fn space_plays_a_clip_and_a_paused_one_draws_no_frames() {
    let desktop = Desktop::open(&format!("{} --smooth", crate::rigs::TENTACLE));
    desktop.triangles_when("tentacle - error");
    let rest = desktop.wait_for_screen("the tentacle", |_| true);
    desktop.xdotool("key space");
    desktop.triangles_when("tentacle (stir)");
    let early = desktop.wait_for_screen("a pose", |screen| changed(screen, &rest) > 1_000);
    desktop.wait_for_screen("a later pose", |screen| changed(screen, &early) > 1_000);
    desktop.xdotool("key space");
    wait_for("the frames to stop", || {
        let frames = desktop.frames("frame:");
        desktop.xdotool("sleep 0.7");
        (desktop.frames("frame:") == frames).then_some(())
    });
}

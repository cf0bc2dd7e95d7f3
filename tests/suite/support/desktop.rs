//! The viewer on a virtual display, driven by xdotool.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::program::Folder;

/// A prompt dims all but its own text, which lights fewer pixels than this. A model lights more.
const MOST_LIT_UNDER_A_PROMPT: usize = 5_000;

/// Ends a process when a test does, even by failing.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

pub struct Desktop {
    pub viewer: Running,
    _server: Running,
    pub folder: Folder,
    display: String,
    pub window: String,
}

pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(
            start.elapsed() < Duration::from_secs(120),
            "gave up waiting for {what}"
        );
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl Desktop {
    /// A window of 640x480 that fills the screen. It has no system file dialog, so it asks for paths itself.
    pub fn open(folder: Folder, line: &str) -> Self {
        let mut server = Command::new("Xvfb");
        server
            .args(
                "-displayfd 1 -screen 0 640x480x24 -nolisten tcp -noreset -nocursor -fbdir"
                    .split(' '),
            )
            .arg(folder.path(""));
        let server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let mut server = Running(server.expect("Xvfb, which scripts/test installs"));
        let display = format!(
            ":{}",
            BufReader::new(server.0.stdout.take().unwrap())
                .lines()
                .next()
                .unwrap()
                .unwrap()
        );
        let log = std::fs::File::create(folder.path("log")).unwrap();
        let line = format!(
            "DISPLAY={display} DBUS_SESSION_BUS_ADDRESS=disabled: PATH=. {line} --verbose --resolution 640x480"
        );
        let viewer = Running(folder.command(&line).stderr(log).spawn().unwrap());
        let mut desktop = Self {
            viewer,
            _server: server,
            folder,
            display,
            window: String::new(),
        };
        desktop.window = wait_for("the window", || {
            Some(desktop.xdotool("search --name triangles")).filter(|id| !id.is_empty())
        });
        // There is no window manager to give it the keyboard.
        desktop.xdotool(&format!("windowfocus --sync {}", desktop.window));
        desktop
    }

    pub fn xdotool(&self, line: &str) -> String {
        let output = Command::new("xdotool")
            .args(line.split(' '))
            .env("DISPLAY", &self.display)
            .output();
        String::from_utf8(output.expect("xdotool, which scripts/test installs").stdout)
            .unwrap()
            .trim()
            .into()
    }

    pub fn drag(&self, [x, y]: [i32; 2], [right, down]: [i32; 2]) {
        let [middle, end] =
            [2, 1].map(|share| format!("mousemove {} {}", x + right / share, y + down / share));
        self.xdotool(&format!(
            "mousemove {x} {y} sleep 0.1 mousedown 1 {middle} {end} mouseup 1"
        ));
    }

    /// Presses `key`, types `path` into the prompt that dims the model, and waits for that to close.
    /// The log and the title tell of an answer one frame before the prompt leaves the screen.
    pub fn give_path(&self, key: &str, path: &str) {
        let wait_for_model = || {
            wait_for("a model with no prompt over it", || {
                (self.lit() > MOST_LIT_UNDER_A_PROMPT).then_some(())
            })
        };
        wait_for_model();
        self.xdotool(&format!("key {key}"));
        wait_for("a prompt", || {
            (self.lit() <= MOST_LIT_UNDER_A_PROMPT).then_some(())
        });
        self.settle();
        self.xdotool(&format!("key ctrl+a type {path}"));
        self.xdotool("key Return");
        wait_for_model();
    }

    /// Waits until the title holds `text`, and returns its triangle count.
    pub fn triangles_when(&self, text: &str) -> usize {
        let title = || {
            Some(self.xdotool(&format!("getwindowname {}", self.window)))
                .filter(|title| title.contains(text))
        };
        wait_for(text, title)
            .split(" triangles")
            .next()
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap()
    }

    /// Whether each pixel of the screen is brighter than `green`.
    fn brighter_than(&self, green: u8) -> Vec<bool> {
        let dump = std::fs::read(self.folder.path("Xvfb_screen0")).unwrap();
        dump[dump.len() - 640 * 480 * 4..]
            .chunks(4)
            .map(|pixel| pixel[1] > green)
            .collect()
    }

    fn lit(&self) -> usize {
        bright(&self.brighter_than(165))
    }

    /// A screen is whether each pixel is bright, as a model is and the background is not.
    pub fn wait_for_screen(&self, what: &str, is_right: impl Fn(&[bool]) -> bool) -> Vec<bool> {
        wait_for(what, || {
            Some(self.brighter_than(100)).filter(|screen| is_right(screen))
        })
    }

    /// How often the viewer has printed `text`.
    pub fn said(&self, text: &str) -> usize {
        self.folder.read("log").matches(text).count()
    }

    pub fn wait_until_said(&self, text: &str) {
        wait_for(text, || (self.said(text) > 0).then_some(()));
    }

    /// Waits until no more frames are drawn, and returns the screen.
    pub fn settle(&self) -> Vec<bool> {
        wait_for("the frames to stop", || {
            let frames = self.said("frame:");
            std::thread::sleep(Duration::from_millis(700));
            (self.said("frame:") == frames).then(|| self.brighter_than(100))
        })
    }

    pub fn assert_exits(&mut self) {
        let status = wait_for("the viewer to close", || self.viewer.0.try_wait().unwrap());
        assert!(
            status.success() && self.said("panicked") == 0,
            "{}",
            self.folder.read("log")
        );
    }
}

pub fn bright(screen: &[bool]) -> usize {
    screen.iter().filter(|&&pixel| pixel).count()
}

pub fn changed(a: &[bool], b: &[bool]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

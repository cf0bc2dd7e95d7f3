//! Hands teaset's viewer to the page's worker. `teaset::web::page` says what each call does.

mod glyphs;
mod input;

use std::path::PathBuf;

use js_sys::Promise;
use teaset::web::page;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::future_to_promise;
use web_sys::OffscreenCanvas;

use self::input::{Input, css_cursor};

#[wasm_bindgen]
pub struct Screen(page::Screen);

#[wasm_bindgen]
impl Screen {
    pub async fn open(canvas: OffscreenCanvas) -> Result<Screen, JsError> {
        console_error_panic_hook::set_once();
        let target = move || wgpu::SurfaceTarget::OffscreenCanvas(canvas.clone());
        match page::Screen::open(target, glyphs::rasterizer()).await {
            Ok(screen) => Ok(Self(screen)),
            Err(message) => Err(JsError::new(&message)),
        }
    }
}

/// Files to open together.
#[wasm_bindgen]
#[derive(Default)]
pub struct Files(Vec<(PathBuf, Vec<u8>)>);

#[wasm_bindgen]
impl Files {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn add(&mut self, path: String, bytes: Vec<u8>) {
        self.0.push((path.into(), bytes));
    }
}

/// The fields of `page::Status`.
#[wasm_bindgen(getter_with_clone)]
pub struct Status {
    pub title: String,
    pub activity: Option<String>,
    pub notice: Option<String>,
    #[wasm_bindgen(js_name = isError)]
    pub is_error: bool,
    pub generation: f64,
    #[wasm_bindgen(js_name = builtIn)]
    pub built_in: Option<String>,
    #[wasm_bindgen(js_name = isAsking)]
    pub is_asking: bool,
    pub prompt: Option<Prompt>,
    #[wasm_bindgen(js_name = hasFocus)]
    pub has_focus: bool,
    #[wasm_bindgen(js_name = hasEdits)]
    pub has_edits: bool,
    #[wasm_bindgen(js_name = hasWork)]
    pub has_work: bool,
    #[wasm_bindgen(js_name = wantsScreenshot)]
    pub wants_screenshot: bool,
    /// In milliseconds.
    #[wasm_bindgen(js_name = nextFrame)]
    pub next_frame: Option<f64>,
    #[wasm_bindgen(js_name = framesInFlight)]
    pub frames_in_flight: usize,
}

/// The fields of `page::Prompt`.
#[wasm_bindgen(getter_with_clone)]
#[derive(Clone)]
pub struct Prompt {
    pub heading: String,
    pub verb: String,
    pub name: String,
    pub extensions: Vec<String>,
}

/// A download, or with no name the wish to choose files.
#[wasm_bindgen(getter_with_clone)]
#[derive(Default)]
pub struct Errand {
    pub name: Option<String>,
    bytes: Vec<u8>,
}

#[wasm_bindgen]
impl Errand {
    #[wasm_bindgen(js_name = intoBytes, unchecked_return_type = "Uint8Array<ArrayBuffer>")]
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}

#[wasm_bindgen]
pub struct Viewer(page::Viewer);

#[wasm_bindgen]
impl Viewer {
    #[wasm_bindgen(constructor)]
    pub fn new(screen: Screen) -> Self {
        Self(page::Viewer::new(screen.0))
    }

    pub fn restart(&mut self, screen: Screen, cause: &str) {
        self.0.restart(screen.0, cause);
    }

    /// The size is in the screen's own pixels. Returns the pointer's shape, as CSS names it.
    pub fn draw(
        &mut self,
        input: &mut Input,
        width: u32,
        height: u32,
        density: f32,
        seconds: f64,
    ) -> Result<String, JsError> {
        let size = [width, height];
        match self.0.draw(input.take(size, density, seconds), size) {
            Ok(cursor) => Ok(css_cursor(cursor).into()),
            Err(message) => Err(JsError::new(&message)),
        }
    }

    pub fn open(&mut self, files: Files) {
        self.0.open(files.0);
    }

    #[wasm_bindgen(js_name = openBuiltIn)]
    pub fn open_built_in(&mut self, name: &str) {
        self.0.open_built_in(name);
    }

    pub fn answer(&mut self, name: Option<String>) {
        self.0.answer(name);
    }

    pub fn work(&mut self) {
        self.0.work();
    }

    #[wasm_bindgen(unchecked_return_type = "Promise<void>")]
    pub fn screenshot(&mut self) -> Promise {
        let reading = self.0.screenshot();
        future_to_promise(async move {
            if let Some(reading) = reading {
                reading.await;
            }
            Ok(JsValue::UNDEFINED)
        })
    }

    pub fn rescue(&mut self) {
        self.0.rescue();
    }

    pub fn warn(&mut self, text: &str) {
        self.0.warn(text);
    }

    pub fn dismiss(&mut self) {
        self.0.dismiss();
    }

    pub fn status(&mut self) -> Status {
        let status = self.0.status();
        Status {
            title: status.title,
            activity: status.activity.map(String::from),
            notice: status.notice,
            is_error: status.is_error,
            generation: status.generation as f64,
            built_in: status.built_in.map(String::from),
            is_asking: status.is_asking,
            prompt: status.prompt.map(|prompt| Prompt {
                heading: prompt.heading.into(),
                verb: prompt.verb.into(),
                name: prompt.name,
                extensions: prompt.extensions.iter().map(|&own| own.into()).collect(),
            }),
            has_focus: status.has_focus,
            has_edits: status.has_edits,
            has_work: status.has_work,
            wants_screenshot: status.wants_screenshot,
            next_frame: status.next_frame.map(|wait| wait.as_secs_f64() * 1e3),
            frames_in_flight: status.frames_in_flight,
        }
    }

    #[wasm_bindgen(js_name = takeErrands)]
    pub fn take_errands(&mut self) -> Vec<Errand> {
        let convert = |errand: page::Errand| match errand {
            page::Errand::ChooseFiles => Errand::default(),
            page::Errand::Download(name, bytes) => Errand {
                name: Some(name),
                bytes,
            },
        };
        self.0.take_errands().into_iter().map(convert).collect()
    }
}

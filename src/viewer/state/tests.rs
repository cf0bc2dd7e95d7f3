//! Input and editing, with no window: gestures and commands go in, and the model is looked at.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use glam::{DVec2, DVec3, dvec2, dvec3};
use proptest::prelude::*;

use super::pick::Hit;
use super::*;
use crate::formats;
use crate::mesh::EdgeId;
use crate::patch::{Patch, PatchSet};
use crate::render::{Camera, SceneState, Style};
use crate::scene::{Assembly, Axis, SceneGraph, SceneObject};
use crate::spline::Continuity;
use crate::viewer::BUILT_IN;

/// Knows the built-in models, has no file dialog, and keeps what is saved.
#[derive(Default)]
struct Shelf(Mutex<Vec<(PathBuf, SceneObject)>>);

fn check_room(path: &Path) -> Result<(), String> {
    if path.starts_with("full") {
        Err("the disk is full".into())
    } else {
        Ok(())
    }
}

impl Host for Shelf {
    fn load(&self, sources: &[Source]) -> Result<SceneGraph, String> {
        if let [given @ Source::Given(..)] = sources {
            return Ok(given.read().unwrap());
        }
        let found = BUILT_IN
            .into_iter()
            .find(|(name, _)| *name == sources[0].name())
            .ok_or("no such file")?;
        Ok(formats::parse_assembly(found.1, found.0).unwrap().graph)
    }

    fn save(&self, model: &SceneGraph, path: &Path) -> Result<Vec<String>, String> {
        check_room(path)?;
        self.0
            .lock()
            .unwrap()
            .push((path.into(), model.flattened().unwrap()));
        Ok(Vec::new())
    }

    fn rescue(&self, model: &SceneGraph, _: &str) -> Result<PathBuf, String> {
        self.save(model, Path::new("rescued.obj"))
            .map(|_| "rescued.obj".into())
    }

    fn export(&self, _: SceneGraph, _: bool, _: Mode, path: &Path) -> Result<Vec<String>, String> {
        check_room(path).map(|()| Vec::new())
    }

    fn screenshot(&self, _: &Image, _: &str) -> Result<PathBuf, String> {
        Err("the disk is full".into())
    }

    fn choose(&self, _: &Path, _: Option<&[&str]>) -> Option<Vec<PathBuf>> {
        None
    }

    fn report(&self, _: &str) {}
}

pub(super) struct User {
    pub app: App,
    shelf: Arc<Shelf>,
    woken: mpsc::Receiver<()>,
}

impl User {
    pub fn of(name: &'static str) -> Self {
        Self::with(Assembly::of_graph(
            Shelf::default().load(&[Source::BuiltIn(name)]).unwrap(),
        ))
    }

    pub fn with(model: impl Into<Assembly>) -> Self {
        let scene = model.into().graph;
        let style = Style {
            control_net: true,
            skeleton: true,
            ..Style::default()
        };
        let mut controls = Controls::new(
            Camera::framing(scene.bounds(), scene.up, [1600, 1200]),
            style,
            Mode::DEFAULT,
        );
        controls.playback = Playback::of(&scene);
        let shelf = Arc::new(Shelf::default());
        let (sender, woken) = mpsc::channel();
        let document = Document::new(
            "first".into(),
            Vec::new(),
            SceneState::new(scene, false, None).unwrap(),
        );
        let mut app = App::new(
            document,
            controls,
            shelf.clone(),
            Scheduling::Threads(Arc::new(move || sender.send(()).unwrap_or(()))),
        );
        app.advance(0.0);
        app.accept();
        Self { app, shelf, woken }
    }

    fn object(&self) -> &SceneObject {
        self.app.document.scene.object(0)
    }

    fn patches(&self) -> Vec<Patch> {
        self.object().shape.patch_list().to_vec()
    }

    fn pixel_of(&self, handle: Handle) -> DVec2 {
        self.app
            .controls
            .camera
            .project(handle.position(self.object()).unwrap())
    }

    fn hover(&mut self, pixel: DVec2) -> Hover {
        self.app.gesture(Gesture::Move(pixel));
        self.app
            .pointer
            .hover(&self.app.controls, &mut self.app.document)
    }

    pub fn hold(&mut self, from: DVec2, step: DVec2) {
        let moves = [Gesture::Move(from + step / 2.0), Gesture::Move(from + step)];
        for it in [Gesture::Move(from), Gesture::Press(Button::Main)]
            .into_iter()
            .chain(moves)
        {
            self.app.gesture(it);
        }
    }

    fn drag(&mut self, handle: Handle, step: DVec2) {
        self.hold(self.pixel_of(handle), step);
        self.app.gesture(Gesture::Release);
    }

    /// Waits for another thread.
    pub fn wait(&mut self) {
        self.woken.recv_timeout(Duration::from_secs(60)).unwrap();
        self.app.advance(0.0);
    }

    fn open(&mut self, name: &str) {
        self.app
            .run(Command::File(FileCommand::Load(vec![Source::File(
                name.into(),
            )])));
        self.wait();
    }

    pub fn type_path(&mut self, path: &str) {
        self.wait();
        let Some(Question::Path(_, text)) = &mut self.app.question else {
            panic!("{:?}", self.app.question)
        };
        *text = path.into();
        self.app.answer(Answer::Yes);
    }
}

const INNER: Handle = Handle::Point((4, 5));

#[test]
fn only_a_drag_turns_the_camera() {
    let mut user = User::of("teapot");
    let before = user.app.controls.camera;
    for pixel in [dvec2(10.0, 10.0), dvec2(20.0, 10.0)] {
        user.app.gesture(Gesture::Move(pixel));
    }
    assert_eq!(user.app.controls.camera, before);
    user.hold(dvec2(20.0, 10.0), dvec2(300.0, 0.0));
    for gesture in [Gesture::Release, Gesture::Move(DVec2::ZERO)] {
        user.app.gesture(gesture);
    }
    assert!((before.azimuth - user.app.controls.camera.azimuth - 1.0).abs() < 1e-12);
    assert!(user.app.document.history.is_saved());
}

proptest! {
    #![proptest_config(crate::seeded(60))]

    #[test]
    fn a_ray_meets_the_sphere_where_geometry_says(x in 300.0..1300.0, y in 100.0..1100.0, orthographic: bool) {
        let mut user = User::of("sphere");
        user.app.controls.camera.orthographic = orthographic;
        let [near, far] = [0.0, 1.0].map(|depth| user.app.controls.camera.unproject(dvec2(x, y), depth));
        let direction = (far - near).normalize();
        let closest = near.reject_from(direction);
        match user.hover(dvec2(x, y)).hit {
            Some(Hit { place: Place::Patch(patch, at), position, .. }) => {
                let expected = closest - direction * (1.0 - closest.length_squared()).sqrt();
                prop_assert!(position.distance(expected) < 1e-4);
                prop_assert!(user.patches()[patch].position(at.x, at.y).distance(expected) < 1e-4);
            }
            other => prop_assert!(other.is_none() && closest.length() > 0.9999),
        }
    }

    #[test]
    fn dragging_any_point_keeps_closed_seams_closed_and_smooth_ones_smooth(
        name in prop::sample::select(vec!["teapot", "torus", "sphere"]),
        pick: prop::sample::Index,
        point: prop::sample::Index,
    ) {
        let mut scene = SceneState::new(Shelf::default().load(&[Source::BuiltIn(name)]).unwrap(), false, None).unwrap();
        let before = scene.object(0).shape.patches().unwrap().set.clone();
        let patch = pick.index(before.patches().len());
        let handle = Handle::Point((patch, point.index(before.patches()[patch].points().len())));
        let goal = handle.position(scene.object(0)).unwrap() + dvec3(0.01, -0.02, 0.015);
        scene.apply(handle::Grip::of(handle::Spot { instance: 0, handle }, &scene, true).unwrap().to(goal, &scene).unwrap()).unwrap();

        prop_assert_eq!(handle.position(scene.object(0)), Some(goal));
        let after = &scene.object(0).shape.patches().unwrap().set;
        let again = PatchSet::new(after.patches().to_vec()).unwrap();
        prop_assert_eq!([again.open_edges(), again.collapsed_sides()], [before.open_edges(), before.collapsed_sides()]);
        let is_smooth = |set: &PatchSet, edge: EdgeId| set.join_along(edge, 2e-3).is_some_and(|join| join.continuity > Continuity::C0);
        prop_assert!(before.topology().edges().all(|edge| is_smooth(after, edge) || !is_smooth(&before, edge)));
    }
}

#[test]
fn a_face_is_picked_inside_its_outline_also_if_it_is_concave() {
    let arrow = "v 0 0 0\nv 4 2 0\nv 0 4 0\nv 3 2 0\nv 0 0 -1\nv 4 0 -1\nv 4 4 -1\nv 0 4 -1\nf 1 2 3 4\nf 5 6 7 8\n";
    let mut user = User::with(formats::parse(arrow.as_bytes(), "arrow.obj").unwrap());
    user.app.run(Command::View(ViewCommand::Look(0, 0)));
    for (point, face) in [(dvec3(3.5, 2.0, 0.0), 0), (dvec3(1.0, 2.0, -1.0), 1)] {
        let hit = user
            .hover(user.app.controls.camera.project(point))
            .hit
            .unwrap();
        assert!(
            hit.place == Place::Face(face) && hit.position.distance(point) < 1e-9,
            "{hit:?}"
        );
    }
}

#[test]
fn a_displaced_surface_is_picked_where_it_is_drawn() {
    let square = "v 0 0 0\nv 4 0 0\nv 4 4 0\nv 0 4 0\nf 1 2 3 4\n";
    let cage = formats::parse_assembly(square.as_bytes(), "square.obj").unwrap();
    let corners = [DVec3::ZERO, DVec3::Y, DVec3::X, dvec3(1.0, 1.0, 0.0)];
    let patch = Patch::new([1, 1], corners.map(|corner| 4.0 * corner)).unwrap();
    let patches = Assembly::from(crate::Scene::from(PatchSet::new([patch]).unwrap()));
    for (mut model, is_cage) in [(cage.graph, true), (patches.graph, false)] {
        // Between the middles of its texels, the height is 1 + (x − 1) / 2.
        let mut ramp = crate::Displacement::map([2, 1], vec![1.0, 2.0]).unwrap();
        ramp.midlevel = 0.0;
        model.objects[0].materials[0].displacement = Some(ramp);
        model.add_limit_surfaces(model.analyze_cages(true, None, &[]).unwrap());
        let mut user = User::with(Assembly::of_graph(model));
        user.app.controls.style.smooth = true;
        let point = dvec3(2.2, 1.0, 1.6);
        let hit = user
            .hover(user.app.controls.camera.project(point))
            .hit
            .unwrap();
        assert!(hit.position.distance(point) < 1e-3, "{hit:?}");
        match hit.place {
            Place::Face(face) => assert!(is_cage && face == 0),
            Place::Patch(_, at) => assert!(at.distance(dvec2(0.55, 0.25)) < 1e-3),
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn a_double_click_centres_its_point_and_the_wheel_keeps_its_own_under_the_pointer() {
    let mut user = User::of("teapot");
    let pixel = dvec2(700.0, 700.0);
    let point = user.hover(pixel).hit.unwrap().position;
    user.app.gesture(Gesture::Zoom(25.0));
    assert!(user.app.controls.camera.project(point).distance(pixel) < 1e-6);
    user.app.gesture(Gesture::DoubleClick);
    assert!(user.app.controls.camera.target.distance(point) < 1e-4);
}

#[test]
fn a_point_follows_the_pointer_and_undo_and_redo_restore_it_exactly() {
    let mut user = User::of("teapot");
    user.app.controls.keep_smooth = false;
    let before = user.patches();
    let start = user.pixel_of(INNER);
    user.drag(INNER, dvec2(80.0, -30.0));
    assert!(user.pixel_of(INNER).distance(start + dvec2(80.0, -30.0)) < 1e-9);
    let after = user.patches();
    let moved = |(a, b): (&Patch, &Patch)| {
        a.points()
            .iter()
            .zip(b.points())
            .filter(|(a, b)| a != b)
            .count()
    };
    assert_eq!(before.iter().zip(&after).map(moved).sum::<usize>(), 1);

    user.app.run(Command::Undo);
    assert!(user.patches() == before && user.app.document.history.is_saved());
    user.app.run(Command::Redo);
    assert!(user.patches() == after && !user.app.document.history.is_saved());
}

#[test]
fn a_click_is_no_edit_an_axis_holds_a_drag_and_escape_takes_it_back() {
    let mut user = User::of("teapot");
    let before = user.patches();
    let start = INNER.position(user.object()).unwrap();
    user.drag(INNER, DVec2::X);
    assert!(!user.app.document.history.can_undo());

    user.hold(user.pixel_of(INNER), dvec2(80.0, -30.0));
    user.app.run(Command::Lock(Axis::Z));
    let step = INNER.position(user.object()).unwrap() - start;
    assert!(step.truncate() == DVec2::ZERO && step.z > 0.0);
    user.app.run(Command::Cancel);
    assert!(user.patches() == before && user.app.requests.is_empty());
}

#[test]
fn a_cage_vertex_moves_alone_and_the_limit_surface_is_picked_where_it_now_is() {
    let mut user = User::of("anvil");
    user.app.run(Command::View(ViewCommand::Smooth));
    user.app.advance(0.0);
    user.wait();
    let before = user.object().shape.vertices().to_vec();
    let top = (0..before.len())
        .map(Handle::Vertex)
        .min_by(|&a, &b| user.pixel_of(a).y.total_cmp(&user.pixel_of(b).y))
        .unwrap();
    user.drag(top, dvec2(0.0, -900.0));
    let cage = user.object().shape.mesh().unwrap().polygons.clone();
    assert_eq!(
        cage.positions()
            .iter()
            .zip(&before)
            .filter(|(a, b)| a != b)
            .count(),
        1
    );

    let Handle::Vertex(vertex) = top else {
        unreachable!()
    };
    let face = cage
        .topology()
        .vertex_faces(crate::mesh::VertexId::new(vertex))
        .next()
        .unwrap();
    let point = cage.limit_at(face, 0.5, 0.5).unwrap().0;
    let hit = user
        .hover(user.app.controls.camera.project(point))
        .hit
        .unwrap();
    assert!(
        user.app.controls.camera.depth(hit.position) < user.app.controls.camera.depth(point) + 1e-2
    );
}

#[test]
fn a_joint_reaches_the_pointer_without_stretching_a_bone_and_its_turn_outlasts_a_clip() {
    let mut user = User::of("tentacle");
    let joints: Vec<Handle> = user
        .object()
        .rig
        .as_ref()
        .unwrap()
        .handles()
        .map(Handle::Joint)
        .collect();
    let places = |user: &User| {
        joints
            .iter()
            .map(|joint| joint.position(user.object()).unwrap())
            .collect::<Vec<DVec3>>()
    };
    let tip = joints[joints.len() - 1];
    let rest = places(&user);
    let cage = user.object().shape.mesh().unwrap().polygons.clone();
    let goal = user.pixel_of(tip) + dvec2(200.0, 250.0);
    user.drag(tip, dvec2(200.0, 250.0));
    let posed = places(&user);
    assert!(user.pixel_of(tip).distance(goal) < 0.1 && posed[0] == rest[0]);
    assert!(
        posed
            .windows(2)
            .zip(rest.windows(2))
            .all(|(a, b)| (a[0].distance(a[1]) - b[0].distance(b[1])).abs() < 1e-9)
    );
    assert_ne!(user.object().shape.vertices(), cage.positions());

    for seconds in [0.4, 0.0] {
        user.app.run(Command::View(ViewCommand::NextClip));
        user.app.advance(seconds);
    }
    assert_eq!(places(&user), posed);
    user.app.run(Command::Undo);
    assert_eq!(places(&user), rest);
}

#[test]
fn a_model_that_cannot_be_read_or_drawn_leaves_the_old_one() {
    let mut user = User::of("teapot");
    user.open("missing.obj");
    assert_eq!(
        user.app.notice,
        Some(Notice {
            text: "no such file".into(),
            is_error: true
        })
    );
    user.open("torus.obj");
    assert_eq!(
        (&*user.app.document.name, &user.app.notice),
        ("torus", &None)
    );
    user.app
        .refuse(RenderError::Device("too large".into()))
        .unwrap();
    assert_eq!(
        (&*user.app.document.name, user.patches().len()),
        ("first", 32)
    );
}

#[test]
fn a_setting_that_is_refused_goes_back_to_the_last_that_was_drawn() {
    let mut user = User::of("teapot");
    user.app.controls.max_triangles = Some(1);
    user.app
        .refuse(RenderError::Device("over budget".into()))
        .unwrap();
    assert_eq!(user.app.controls.max_triangles, None);
    assert!(
        user.app
            .refuse(RenderError::Device("nothing works".into()))
            .is_err()
    );
}

#[test]
fn edits_are_given_up_only_when_the_user_says_so() {
    let mut user = User::of("teapot");
    user.drag(INNER, dvec2(50.0, 0.0));
    let edited = user.patches();
    user.app.run(Command::Quit);
    assert_eq!(user.app.question, Some(Question::Save));
    user.app.answer(Answer::Cancel);

    user.open("torus.obj");
    user.app.answer(Answer::Yes);
    user.type_path("full/pot.bpt");
    assert!(
        user.app.notice.as_ref().unwrap().is_error
            && user.patches() == edited
            && user.app.requests.is_empty()
    );
    user.app.rescue();

    user.open("torus.obj");
    user.app.answer(Answer::Yes);
    user.type_path("pot.bpt");
    assert_eq!(user.app.document.name, "torus");
    let saved = user.shelf.0.lock().unwrap().clone();
    assert_eq!(
        saved
            .iter()
            .map(|(path, _)| path.to_str().unwrap())
            .collect::<Vec<_>>(),
        ["rescued.obj", "pot.bpt"]
    );
    assert!(
        saved
            .iter()
            .all(|(_, scene)| scene.shape.patch_list() == edited)
    );

    user.drag(Handle::Point((0, 0)), dvec2(50.0, 0.0));
    user.app.run(Command::Quit);
    user.app.answer(Answer::No);
    assert_eq!(user.app.requests, [Request::Quit]);
}

#[test]
fn a_new_edit_after_undoing_past_a_save_is_unsaved() {
    let mut user = User::of("teapot");
    user.drag(INNER, dvec2(50.0, 0.0));
    user.app.run(Command::File(FileCommand::Save));
    user.type_path("pot.bpt");
    assert!(user.app.document.history.is_saved());
    user.app.run(Command::Undo);
    user.drag(INNER, dvec2(0.0, 50.0));
    assert!(!user.app.document.history.is_saved() && !user.app.document.history.can_redo());
}

#[test]
fn no_drag_on_the_corpus_bike_touches_a_hundredth_of_its_patches() {
    let Some(corpus) = std::env::var_os("TEASET_CORPUS") else {
        // The harness would hide what `eprintln!` prints in a test that passes.
        let note = b"skipped the drags on the corpus's bike: TEASET_CORPUS is not set\n";
        return std::io::Write::write_all(&mut std::io::stderr(), note).unwrap();
    };
    let set = formats::read(Path::new(&corpus).join("patches/rib/bike.rib"))
        .unwrap()
        .patches
        .unwrap();
    let touched = |point: usize| {
        let moved =
            crate::patch::pull::Pull::new(&set, (point / 16, point % 16), true).to(DVec3::ZERO);
        moved
            .into_iter()
            .map(|((patch, _), _)| patch)
            .collect::<std::collections::HashSet<usize>>()
            .len()
    };
    let most = (0..16 * set.patches().len())
        .step_by(7)
        .map(touched)
        .max()
        .unwrap();
    assert!(set.patches().len() == 5216 && 100 * most < 5216, "{most}");
}

#[derive(Debug)]
struct Dropped(&'static str);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        Path::new(self.0)
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        Err("only the path is used".into())
    }
}

#[test]
fn trackpad_pinch_and_dropped_files_arrive_through_the_panel_at_any_scale() {
    use egui::{Event, Modifiers, MouseWheelUnit, RawInput, TouchPhase, pos2, vec2};
    let mut user = User::of("teapot");
    let context = super::super::panel::new_context();
    let mut layout = Default::default();
    context.set_pixels_per_point(2.0);
    let mut frame = |app: &mut App, input: RawInput| {
        let input = RawInput {
            screen_rect: Some(egui::Rect::from_min_size(
                pos2(0.0, 0.0),
                vec2(1050.0, 620.0),
            )),
            ..input
        };
        let mut output = context.run_ui(input, |ui| {
            layout = super::super::panel::show(ui, app, &Default::default(), layout);
        });
        output.textures_delta.clear();
    };
    let events = |event: Event| RawInput {
        events: vec![event],
        ..RawInput::default()
    };
    let scroll = |modifiers| Event::MouseWheel {
        unit: MouseWheelUnit::Point,
        delta: vec2(0.0, 40.0),
        phase: TouchPhase::Move,
        source: egui::MouseWheelSource::Trackpad,
        modifiers,
    };
    for _ in 0..3 {
        frame(
            &mut user.app,
            events(Event::PointerMoved(pos2(400.0, 300.0))),
        );
    }
    let start = user.app.controls.camera;
    frame(&mut user.app, events(scroll(Modifiers::SHIFT)));
    assert!(
        user.app
            .controls
            .camera
            .project(start.target)
            .distance(dvec2(800.0, 680.0))
            < 1e-9
    );
    for event in [scroll(Modifiers::NONE), Event::Zoom(1.15)] {
        frame(&mut user.app, events(event));
    }
    assert!((user.app.controls.camera.distance / start.distance - 0.87 * 0.87).abs() < 1e-6);

    // Over the panel, scrolling is the panel's.
    let zoomed = user.app.controls.camera;
    for event in [
        Event::PointerMoved(pos2(1000.0, 300.0)),
        scroll(Modifiers::NONE),
    ] {
        frame(&mut user.app, events(event));
    }
    assert_eq!(user.app.controls.camera, zoomed);

    frame(
        &mut user.app,
        RawInput {
            dropped_files: vec![Arc::new(Dropped("vase.obj")), Arc::new(Dropped("b.obj"))],
            ..RawInput::default()
        },
    );
    user.wait();
    assert_eq!(
        (&*user.app.document.name, user.app.document.sources.len()),
        ("vase", 2)
    );
}

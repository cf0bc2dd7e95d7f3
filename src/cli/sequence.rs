//! `teaset render --frames`: the camera and the moment of each picture.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use clap::Args;
use glam::DVec3;

use super::values::vector;
use super::{Failure, Outcome};
use crate::render::{Camera, Moment};
use crate::spline::{Curve, Fit, Kind};
use crate::viewer::state::Playback;

#[derive(Args)]
#[command(next_help_heading = "Sequence")]
pub(super) struct Sequence {
    /// Write N numbered pictures: of the clip if there is one, or else of a turntable
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub frames: Option<u32>,
    /// Take the camera once around the model
    #[arg(long, requires = "frames")]
    turntable: bool,
    /// Take the camera along a spline through these positions. It is a loop if the last is the first
    #[arg(long, value_name = "X,Y,Z;X,Y,Z...", value_parser = vector, value_delimiter = ';', allow_hyphen_values = true)]
    #[arg(requires = "frames", conflicts_with_all = ["turntable", "camera_position"])]
    camera_path: Vec<DVec3>,
}

impl Sequence {
    pub fn moves_camera(&self) -> bool {
        self.turntable || !self.camera_path.is_empty()
    }

    /// A clip runs once, from the time that was asked for, so that the pictures make a loop.
    pub fn moments(&self, playback: &Playback) -> Vec<Moment> {
        let frames = self.frames.unwrap_or(1);

        if self.frames.is_none()
            || playback.clips.is_empty()
            || self.moves_camera() && !playback.playing
        {
            return vec![playback.moment; frames as usize];
        }
        let moment = |frame: u32| {
            let moment = Moment {
                clip: playback.moment.clip.or(Some(0)),
                ..playback.moment
            };
            let mut playback = Playback {
                moment,
                playing: true,
                ..playback.clone()
            };
            playback.advance(
                playback.clip().map_or(0.0, |clip| clip.1) * f64::from(frame) / f64::from(frames),
            );
            playback.moment
        };
        (0..frames).map(moment).collect()
    }

    /// Whether the camera goes around the model.
    pub fn turns(&self, playback: &Playback) -> bool {
        self.turntable
            || self.frames.is_some() && self.camera_path.is_empty() && playback.clips.is_empty()
    }

    pub fn cameras(&self, first: Camera, playback: &Playback) -> Outcome<Vec<Camera>> {
        let frames = self.frames.unwrap_or(1) as usize;
        if self.camera_path.is_empty() {
            let turn = if self.turns(playback) { TAU } else { 0.0 };
            let step = turn / frames as f64;
            return Ok((0..frames)
                .map(|k| Camera {
                    azimuth: first.azimuth + step * k as f64,
                    ..first
                })
                .collect());
        }
        let closed =
            self.camera_path.len() > 3 && self.camera_path.first() == self.camera_path.last();
        let points = &self.camera_path[..self.camera_path.len() - usize::from(closed)];
        let path = Curve::fit(points, Fit::new(Kind::CatmullRom).closed(closed));
        let path = path.map_err(|error| Failure::usage(format!("--camera-path: {error}")))?;
        let camera = |eye: DVec3| {
            if !first.can_look_from(eye) {
                return Err(Failure::usage(
                    "--camera-path passes through the point that the camera looks at",
                ));
            }
            let mut camera = first;
            camera.look_from(eye);
            Ok(camera)
        };
        path.arc_length()
            .evenly_spaced((frames - usize::from(!closed)).max(1))
            .take(frames)
            .map(camera)
            .collect()
    }

    /// `walk.png` becomes `walk_0000.png` and so on.
    pub fn name(&self, output: &Path, frame: usize) -> PathBuf {
        let Some(frames) = self.frames else {
            return output.into();
        };
        let mut name = output.file_stem().unwrap_or_default().to_owned();
        name.push(format!(
            "_{frame:00$}.png",
            (frames - 1).to_string().len().max(4)
        ));
        output.with_file_name(name)
    }
}

//! What the viewer needs of the world outside its window: files, the system's file dialog, and the terminal.

use std::any::Any;
use std::path::{Path, PathBuf};

use super::arguments::{Device, Tessellation};
use super::input::{Reading, Strictness};
use super::meshing::Job;
use super::output::{Draft, Target};
use super::picture::Picture;
use super::refinement::Refinement;
use super::{Outcome, console, dialog, watch};
use crate::export::save::Saving;
use crate::render::Image;
use crate::scene::{Concern, SceneGraph};
use crate::viewer::{Host, Mode, Source};

pub(super) struct Desktop {
    /// What the command line named. Its options for a model apply to these, and to no other.
    pub sources: Vec<Source>,
    pub picture: Picture,
    pub reading: Reading,
}

impl Desktop {
    pub fn read(&self, sources: &[Source]) -> Outcome<SceneGraph> {
        let concern = self.picture.refinement.concern(Concern::Picture);
        let read = |source: &Source| match source {
            Source::File(path) => self.reading.load(path, concern),
            other => Ok(other.read()?),
        };
        let files = sources.iter().map(read).collect::<Outcome<_>>()?;
        if sources == self.sources {
            let model = SceneGraph::together(self.reading.chosen_parts(files)?);
            self.picture.prepare(model, self.reading.strictness)
        } else {
            Refinement::default().apply(SceneGraph::together(files))
        }
    }
}

impl Host for Desktop {
    fn load(&self, sources: &[Source]) -> Result<SceneGraph, String> {
        Ok(self.read(sources)?)
    }

    fn save(&self, model: &SceneGraph, path: &Path) -> Result<Vec<String>, String> {
        let draft = Draft::new(path)?;
        let saving = Saving::new(model, &draft.sidecars())?;
        // Unlike an export, it cannot be made again, so this waits until it is on the disk.
        draft.commit(|file| saving.write(file).and_then(|()| file.sync_all()))?;
        saving.warnings().iter().for_each(console::warn);
        Ok(saving.warnings())
    }

    fn rescue(&self, model: &SceneGraph, name: &str) -> Result<PathBuf, String> {
        let draft = Draft::anywhere(&format!("{name}-rescued.obj"))?;
        let saving = Saving::new(model, &draft.sidecars())?;
        Ok(draft.commit_beside(|file| saving.write(file))?)
    }

    fn export(
        &self,
        model: SceneGraph,
        smooth: bool,
        mode: Mode,
        path: &Path,
    ) -> Result<Vec<String>, String> {
        let tessellation = Tessellation {
            level: mode.level(),
            tolerance: mode.tolerance(),
            angle: None,
            device: Device::Auto,
        };
        let target = Target::new(path, false)?;
        let mut job = Job {
            smooth,
            ..Job::new(&tessellation, Strictness::default())
        };
        job.write(model, target)?;
        Ok(job.warnings)
    }

    fn screenshot(&self, image: &Image, name: &str) -> Result<PathBuf, String> {
        Ok(Draft::anywhere(&format!("{name}.png"))?.commit_beside(|file| image.write_png(file))?)
    }

    fn choose(&self, suggestion: &Path, writing: Option<&[&str]>) -> Option<Vec<PathBuf>> {
        dialog::choose(suggestion, writing)
    }

    fn watch(
        &self,
        files: &[&Path],
        changed: Box<dyn Fn() + Send>,
    ) -> Result<Box<dyn Any>, String> {
        let watcher = watch::watch(files, changed).map_err(|error| error.to_string())?;
        Ok(Box::new(watcher))
    }

    fn report(&self, text: &str) {
        console::report(text);
    }
}

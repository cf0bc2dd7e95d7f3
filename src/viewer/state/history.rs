//! Undo and redo.

use crate::render::scene_state::Edit;
use crate::render::{RenderError, SceneState};

#[derive(Debug)]
pub(crate) struct History {
    /// The edits that lead back, and those that lead forward again. The last of each is the next.
    back: Vec<Edit>,
    forward: Vec<Edit>,
    /// How many led back when the document was read or saved, if that state can still be reached.
    saved: Option<usize>,
    /// What takes back the edit that is under way.
    open: Option<Edit>,
}

impl Default for History {
    fn default() -> Self {
        Self {
            back: Vec::new(),
            forward: Vec::new(),
            saved: Some(0),
            open: None,
        }
    }
}

impl History {
    /// Makes an edit that is yet to be closed or cancelled. It must set the same things as any before it.
    pub(super) fn try_out(
        &mut self,
        scene: &mut SceneState,
        edit: Edit,
    ) -> Result<(), RenderError> {
        let inverse = scene.apply(edit)?;
        self.open.get_or_insert(inverse);
        Ok(())
    }

    /// Makes one step of the edits that were tried out.
    pub(super) fn close(&mut self) {
        if let Some(inverse) = self.open.take() {
            self.saved.take_if(|saved| *saved > self.back.len());
            self.back.push(inverse);
            self.forward.clear();
        }
    }

    pub(super) fn cancel(&mut self, scene: &mut SceneState) -> Result<(), RenderError> {
        self.open
            .take()
            .map_or(Ok(()), |inverse| scene.apply(inverse).map(drop))
    }

    pub(super) fn undo(&mut self, scene: &mut SceneState) -> Result<(), RenderError> {
        step(scene, &mut self.back, &mut self.forward)
    }

    pub(super) fn redo(&mut self, scene: &mut SceneState) -> Result<(), RenderError> {
        step(scene, &mut self.forward, &mut self.back)
    }

    pub fn can_undo(&self) -> bool {
        !self.back.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.forward.is_empty()
    }

    pub fn is_saved(&self) -> bool {
        self.open.is_none() && self.saved == Some(self.back.len())
    }

    pub(super) fn mark_saved(&mut self) {
        self.saved = Some(self.back.len());
    }
}

fn step(
    scene: &mut SceneState,
    from: &mut Vec<Edit>,
    to: &mut Vec<Edit>,
) -> Result<(), RenderError> {
    if let Some(edit) = from.last() {
        to.push(scene.apply(edit.clone())?);
        from.pop();
    }
    Ok(())
}

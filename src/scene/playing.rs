//! Takes a whole model to one moment. All rigs that have a clip of the chosen name play together.

use super::animation::{Cue, Moment, TIMELINE_CLIP, Whereabouts};
use super::graph::SceneGraph;
use super::object::SceneObject;
use crate::patch::check_transform;
use crate::rig::{Clip, RigError};

/// A clip that the user can choose.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClipEntry<'a> {
    pub name: &'a str,
    pub duration: f64,
}

impl SceneGraph {
    /// The first object whose rig has any clips.
    pub fn lead(&self) -> Option<usize> {
        let mut rigs = self.objects.iter().map(|object| object.rig.as_ref());
        rigs.position(|rig| rig.is_some_and(|rig| !rig.clips.is_empty()))
    }

    /// Those of [`SceneGraph::lead`], and one for all timelines.
    pub fn clips(&self) -> Vec<ClipEntry<'_>> {
        let mut entries = Vec::new();
        let rig = self.lead().and_then(|lead| self.objects[lead].rig.as_ref());
        for clip in rig.map_or(&[][..], |rig| &rig.clips) {
            let (name, duration) = (&clip.name, clip.duration());
            entries.push(ClipEntry { name, duration });
        }
        let durations = self.timelines.iter().map(|timeline| timeline.duration());
        if let Some(duration) = durations.reduce(f64::max) {
            let name = TIMELINE_CLIP;
            match entries.iter_mut().find(|entry| entry.name == name) {
                Some(entry) => entry.duration = duration.max(entry.duration),
                None => entries.push(ClipEntry { name, duration }),
            }
        }
        entries
    }

    /// One for each object.
    pub fn cues(&self, moment: Moment) -> Result<Vec<Cue>, RigError> {
        let Some(number) = moment.clip else {
            return Ok(vec![Cue::default(); self.objects.len()]);
        };
        let entry = self.clips().get(number).copied();
        let name = entry.ok_or(RigError::Index("clip", number))?.name;
        let is_named = |clip: &Clip| clip.name == name;
        let cue = |object: &SceneObject| {
            let clips = object.rig.as_ref().map_or(&[][..], |rig| &rig.clips);
            // Two clips of one rig may have the same name.
            let clip = match clips.get(number) {
                Some(clip) if is_named(clip) => Some(number),
                _ => clips.iter().position(is_named),
            };
            Cue {
                moment: Moment { clip, ..moment },
                seconds: if name == TIMELINE_CLIP {
                    moment.time
                } else {
                    0.0
                },
            }
        };
        Ok(self.objects.iter().map(cue).collect())
    }

    /// Poses every object, and places every instance.
    pub fn set_moment(&mut self, moment: Moment) -> Result<(), RigError> {
        let cues = self.cues(moment)?;
        for (object, &cue) in self.objects.iter_mut().zip(&cues) {
            object.set_time(cue)?;
        }
        let seconds = cues.first().map_or(0.0, |cue| cue.seconds);
        self.place_instances(seconds).map(drop)
    }

    /// Gets each rig ready to be posed, and leaves it at rest.
    pub fn rest(&mut self) -> Result<(), RigError> {
        for object in &mut self.objects {
            object.settle_cage();
        }
        self.set_moment(Moment::default())
    }

    /// By timeline.
    pub fn movers_at(&self, seconds: f64) -> Vec<Vec<Whereabouts>> {
        let timelines = self.timelines.iter();
        timelines.map(|own| own.movers_at(seconds)).collect()
    }

    /// Has the instances follow their timelines. Returns those that have moved, appeared or vanished.
    pub fn place_instances(&mut self, seconds: f64) -> Result<Vec<usize>, RigError> {
        let movers = self.movers_at(seconds);
        let mut changed = Vec::new();
        for (number, instance) in self.instances.iter_mut().enumerate() {
            let Some(carrier) = &instance.carrier else {
                continue;
            };
            let now = carrier.whereabouts(&movers);
            check_transform(&now.transform)
                .map_err(|_| RigError::Invalid("the pose puts an instance out of range"))?;
            let has_shape = !self.objects[instance.object].shape.parts().is_empty();
            let is_visible = now.is_visible && has_shape;
            if (instance.transform, instance.is_visible) != (now.transform, is_visible) {
                instance.transform = now.transform;
                instance.is_visible = is_visible;
                changed.push(number);
            }
        }
        Ok(changed)
    }

    /// Leaves out the instances that are invisible at this moment.
    pub fn drop_invisible(&mut self) {
        let is_visible: Vec<bool> = self.instances.iter().map(|own| own.is_visible).collect();
        if is_visible.contains(&false) {
            self.keep_instances(&is_visible);
        }
    }

    /// What a mesh that stands still loses of it, such as "skin and 3 clips".
    pub fn motion_in_words(&self) -> Option<String> {
        let rigs = || self.objects.iter().filter_map(|object| object.rig.as_ref());
        let mut parts = Vec::new();
        if rigs().any(|rig| rig.attachments.iter().any(|own| own.skin.is_some())) {
            parts.push("skin".to_owned());
        }
        if rigs().any(|rig| !rig.skin().morphs().is_empty()) {
            parts.push("morph targets".to_owned());
        }
        match self.clips().len() {
            0 => {}
            1 => parts.push("1 clip".to_owned()),
            count => parts.push(format!("{count} clips")),
        }
        let last = parts.pop()?;
        Some(if parts.is_empty() {
            last
        } else {
            format!("{} and {last}", parts.join(", "))
        })
    }
}

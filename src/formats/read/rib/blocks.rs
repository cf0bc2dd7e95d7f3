//! Runs of requests that can be carried out again, and what RIB's retained objects hold.

use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;

use glam::{DAffine3, Vec3};

use super::requests::Request;
use super::state::State;

pub(super) struct File {
    pub path: PathBuf,
    pub requests: Vec<Request>,
}

/// Requests to carry out: a file, an inline archive or an object.
#[derive(Clone)]
pub(super) struct Block {
    pub file: Rc<File>,
    pub range: Range<usize>,
}

impl Block {
    pub(super) fn whole(file: Rc<File>) -> Self {
        Self {
            range: 0..file.requests.len(),
            file,
        }
    }
}

/// An `ObjectBegin`, and what it has turned out to hold under each state that it inherited.
pub(super) struct Definition {
    pub block: Block,
    pub readings: Vec<(State, Rc<Group>)>,
}

/// What an object holds: its own shapes, and instances of other objects.
#[derive(Default)]
pub(super) struct Group {
    pub parts: Vec<Part>,
    /// Of the instances that it comes to, and of the groups within each other.
    pub count: usize,
    pub depth: usize,
}

pub(super) struct Part {
    pub target: Target,
    pub transform: DAffine3,
    pub color: Option<Vec3>,
    pub name: Rc<str>,
}

pub(super) enum Target {
    Object(usize),
    Group(Rc<Group>),
}

impl Target {
    pub(super) fn count(&self) -> usize {
        match self {
            Self::Object(_) => 1,
            Self::Group(group) => group.count,
        }
    }
}

//! The warnings of one model: one for each cause, with the first prims that it concerns.

use std::cell::RefCell;

use crate::scene::Diagnostic;

/// So many prims are named in a warning.
const MOST_NAMED: usize = 3;

/// A scene shows no more than this, so a search among them stays short.
const MAX_CAUSES: usize = 64;

#[derive(Default)]
pub(super) struct Notes(RefCell<Vec<Note>>);

struct Note {
    cause: Diagnostic,
    prims: Vec<String>,
    /// Of those that are not named.
    others: usize,
}

impl Notes {
    pub fn add(&self, prim: &str, cause: impl ToString) {
        self.add_for(prim, Diagnostic::new(cause));
    }

    pub fn add_for(&self, prim: &str, cause: Diagnostic) {
        let mut notes = self.0.borrow_mut();
        let is_full = notes.len() == MAX_CAUSES;
        match notes.iter_mut().find(|note| note.cause == cause) {
            Some(note) if note.prims.iter().any(|named| named == prim) => {}
            Some(note) if note.prims.len() == MOST_NAMED => note.others += 1,
            Some(note) => note.prims.push(prim.into()),
            None if is_full => {}
            None => notes.push(Note {
                cause,
                prims: vec![prim.into()],
                others: 0,
            }),
        }
    }

    pub fn take(&self) -> impl Iterator<Item = Diagnostic> + use<> {
        self.0.take().into_iter().map(
            |Note {
                 cause,
                 prims,
                 others,
             }| {
                let mut place = prims.join(", ");
                if others > 0 {
                    place += &format!(" and {others} more");
                }
                let colon = if place.is_empty() { "" } else { ": " };
                Diagnostic {
                    message: format!("{place}{colon}{}", cause.message),
                    ..cause
                }
            },
        )
    }
}

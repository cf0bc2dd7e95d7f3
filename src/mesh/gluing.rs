//! Loose faces with instructions for joining them: the step before a winged-edge mesh.

use std::ops::Range;

/// The side that another side is glued to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Twin {
    pub side: u32,
    /// The two run in opposite directions, as they do between faces that are wound alike.
    pub opposed: bool,
}

/// Faces as runs of sides, each side glued to at most one other.
#[derive(Debug)]
pub(crate) struct Gluing {
    /// The first side of each face, and then the number of sides.
    pub face_starts: Vec<u32>,
    pub twins: Vec<Option<Twin>>,
}

/// How to wind faces alike.
#[derive(Debug)]
pub(crate) struct Orientation {
    /// For each face, whether to reverse it.
    pub flipped: Vec<bool>,
    /// For each face, the connected component that it is in.
    pub components: Vec<u32>,
    pub piece_count: usize,
    /// Edges that were cut open because their component has only one side, like a Möbius strip.
    pub cuts: usize,
}

impl Gluing {
    pub fn sides_of(&self, face: usize) -> Range<usize> {
        self.face_starts[face] as usize..self.face_starts[face + 1] as usize
    }

    /// Makes two sides each other's twin.
    pub fn join(&mut self, a: u32, b: u32, opposed: bool) {
        self.twins[a as usize] = Some(Twin { side: b, opposed });
        self.twins[b as usize] = Some(Twin { side: a, opposed });
    }

    /// Winds each component like its first face, and unglues the sides where that cannot be done.
    pub fn orient(&mut self) -> Orientation {
        const UNSEEN: u32 = u32::MAX;
        let faces = self.face_starts.len() - 1;
        let mut owners = vec![0; self.twins.len()];
        for face in 0..faces {
            owners[self.sides_of(face)].fill(face as u32);
        }
        let mut flipped = vec![false; faces];
        let mut components = vec![UNSEEN; faces];
        let mut piece_count = 0;
        let mut cuts = 0;
        // Breadth first, so that the cuts form one short line where the two fronts meet.
        let mut front = std::collections::VecDeque::new();
        for seed in 0..faces {
            if components[seed] != UNSEEN {
                continue;
            }
            components[seed] = piece_count as u32;
            piece_count += 1;
            front.push_back(seed);
            while let Some(face) = front.pop_front() {
                for side in self.sides_of(face) {
                    let Some(twin) = self.twins[side] else {
                        continue;
                    };
                    let neighbor = owners[twin.side as usize] as usize;
                    let wanted = flipped[face] == twin.opposed;
                    if components[neighbor] == UNSEEN {
                        components[neighbor] = components[face];
                        flipped[neighbor] = wanted;
                        front.push_back(neighbor);
                    } else if flipped[neighbor] != wanted {
                        self.twins[side] = None;
                        self.twins[twin.side as usize] = None;
                        cuts += 1;
                    }
                }
            }
        }
        Orientation {
            flipped,
            components,
            piece_count,
            cuts,
        }
    }
}

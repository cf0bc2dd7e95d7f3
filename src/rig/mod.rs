//! Skeletons, animation, skinning and inverse kinematics, on the CPU and with no files.
//!
//! A [`Skeleton`] makes a [`Pose`]. A [`Clip`] or an [`Ik`] solver moves that, and a [`Skin`] follows it.
//!
//! ```
//! use teaset::glam::{DVec3, dvec3};
//! use teaset::rig::{Ik, Node, Skeleton, Transform};
//!
//! // An arm of two bones along x. Its hand is node 2.
//! let bone = |parent| Node::new(Some(parent), Transform::from_translation(DVec3::X));
//! let skeleton = Skeleton::new(vec![Node::new(None, Transform::IDENTITY), bone(0), bone(1)])?;
//! let mut pose = skeleton.rest_pose();
//!
//! let target = dvec3(0.5, 1.0, 0.3);
//! let reach = Ik::chain(&skeleton, &pose, 2, 2)?.solve(&mut pose, &[(2, target)], 1e-6)?;
//! assert!(reach.reached && pose.position(2).distance(target) <= 1e-6);
//! # Ok::<(), teaset::rig::RigError>(())
//! ```

mod blend;
mod clip;
mod dual_quaternion;
mod ik;
mod skeleton;
pub(crate) mod skin;

pub use self::blend::SkinVertex;
pub use self::clip::{Channel, Clip, Interpolation, Property};
pub use self::ik::{Freedom, Ik, Reach};
pub use self::skeleton::{Node, Pose, Skeleton, Transform};
pub use self::skin::{Joint, Morph, Skin};

/// Why a rig, or a request to one, makes no sense.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RigError {
    /// A node is its own ancestor.
    #[error("node {0} is its own ancestor")]
    Cycle(usize),
    /// There is no node, joint, vertex or clip of this number.
    #[error("there is no {0} {1}")]
    Index(&'static str, usize),
    /// Something else, which the text names.
    #[error("{0}")]
    Invalid(&'static str),
}

fn check_index(kind: &'static str, index: usize, count: usize) -> Result<(), RigError> {
    if index < count {
        Ok(())
    } else {
        Err(RigError::Index(kind, index))
    }
}

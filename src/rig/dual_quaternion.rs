//! Skinning by dual quaternions, which keeps the volume of a twisted limb (Kavan et al., "Geometric
//! skinning with approximate dual quaternion blending", 2008). Scale and shear are blended linearly, and come first.

use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::blend::SkinVertex;
use crate::spline::normal_matrix;

/// A matrix as a stretch, followed by a rigid motion.
#[derive(Clone, Copy)]
pub(super) struct Factors {
    stretch: DMat3,
    real: DQuat,
    dual: DQuat,
}

impl Factors {
    pub fn of(matrix: &DAffine3) -> Self {
        let real = rotation_of(matrix.matrix3);
        Self {
            stretch: DMat3::from_quat(real.inverse()) * matrix.matrix3,
            real,
            dual: DQuat::from_vec4(matrix.translation.extend(0.0)) * real * 0.5,
        }
    }
}

/// The rotation of the polar decomposition, by Newton's iteration. A mirror stays in the stretch.
fn rotation_of(matrix: DMat3) -> DQuat {
    const STEPS: usize = 16;
    let mut rotation = matrix * matrix.determinant().cbrt().recip();
    for _ in 0..STEPS {
        if !(rotation.is_finite() && rotation.determinant() > 0.0) {
            return DQuat::IDENTITY;
        }
        rotation = (rotation + rotation.inverse().transpose()) * 0.5;
    }
    DQuat::from_mat3(&rotation).normalize()
}

/// `influences` has the factors of some joints, with weights that sum to 1.
pub(super) fn skin(vertex: SkinVertex, influences: &[(Factors, f64)]) -> SkinVertex {
    let heaviest = influences.iter().max_by(|a, b| a.1.total_cmp(&b.1));
    let Some((pivot, _)) = heaviest else {
        return vertex;
    };
    let zero = DQuat::IDENTITY * 0.0;
    let (mut stretch, mut real, mut dual) = (DMat3::ZERO, zero, zero);
    for (joint, weight) in influences {
        // A quaternion and its negative are one rotation. This takes the shorter way between them.
        let signed = weight.copysign(joint.real.dot(pivot.real));
        stretch += joint.stretch * *weight;
        real += joint.real * signed;
        dual += joint.dual * signed;
    }
    let length = real.length();
    let (real, dual) = (real / length, dual / length);
    let shift = 2.0 * (dual * real.conjugate()).xyz();
    let position = real * (stretch * vertex.position.as_dvec3()) + shift;
    let normal = real * (normal_matrix(&stretch) * vertex.normal.as_dvec3());
    SkinVertex {
        position: position.as_vec3(),
        normal: normal.normalize_or(DVec3::Z).as_vec3(),
    }
}

//! What a linear map does to lengths and to normals.

use glam::DMat3;

/// The largest singular value of `matrix`, from the closed form for the eigenvalues of a symmetric
/// 3 × 3 matrix.
pub(crate) fn stretch(matrix: &DMat3) -> f64 {
    let square = matrix.transpose() * *matrix;
    let mean = (square.x_axis.x + square.y_axis.y + square.z_axis.z) / 3.0;
    let deviation = square - DMat3::IDENTITY * mean;
    let entries = deviation.to_cols_array();
    let squares: f64 = entries.iter().map(|entry| entry * entry).sum();
    let spread = (squares / 6.0).sqrt();
    if spread <= 1e-12 * mean {
        return mean.sqrt();
    }
    let cosine = ((deviation / spread).determinant() / 2.0).clamp(-1.0, 1.0);
    (mean + 2.0 * spread * (cosine.acos() / 3.0).cos()).sqrt()
}

/// Takes an outward normal to one of the mapped surface, of some length. It works also for a map
/// that mirrors or flattens.
pub(crate) fn normal_matrix(matrix: &DMat3) -> DMat3 {
    let DMat3 {
        x_axis: x,
        y_axis: y,
        z_axis: z,
    } = *matrix;
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    if matrix.determinant() < 0.0 {
        -cofactors
    } else {
        cofactors
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(200))]

        #[test]
        fn a_scale_between_two_rotations_stretches_by_its_largest_factor(
            scale in prop::array::uniform3(-9.0..9.0),
            angles in prop::array::uniform2(0.0..6.0),
        ) {
            let scale = DVec3::from(scale);
            let matrix = DMat3::from_rotation_x(angles[0])
                * DMat3::from_diagonal(scale)
                * DMat3::from_axis_angle(DVec3::ONE.normalize(), angles[1]);
            prop_assert!((stretch(&matrix) / scale.abs().max_element() - 1.0).abs() < 1e-7);
        }
    }
}

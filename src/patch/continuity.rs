//! How smoothly patches meet.

use glam::DVec2;

use super::{PatchSet, SidePart};
use crate::mesh::EdgeId;
use crate::spline::{Jet, Join};

impl PatchSet {
    /// A tolerance for [`PatchSet::join_along`] that allows for numbers with five digits: a sixteenth of a degree.
    pub(crate) const SMOOTHNESS: f64 = 1e-3;

    /// How smoothly the patches meet along `edge`, or `None` if it is open. `tolerance` is as for [`Join::between`].
    ///
    /// It is judged at five points. C1 and C2 go by each patch's own parameters, so halving a patch leaves its seams
    /// with the others G1 or G2.
    ///
    /// # Panics
    /// If the edge is not of this set's mesh.
    pub fn join_along(&self, edge: EdgeId, tolerance: f64) -> Option<Join> {
        let parts = [
            self.part(edge.forward())?,
            self.part(edge.forward().reversed())?.reversed(),
        ];
        let [left, right] = [(parts[0], -1.0), (parts[1], 1.0)].map(|(part, sign)| {
            let net = self.patches()[part.patch as usize].homogeneous(self.bounds().center());
            move |t: f64| across(part, sign, t, |at| net.jet(at.x, at.y).project())
        });
        Join::across(
            [0.04, 0.27, 0.5, 0.73, 0.96]
                .into_iter()
                .map(|t| [left(t), right(t)]),
            tolerance,
        )
    }
}

/// The jet at the fraction `t` of `part`, with v along it and u into its patch, or out of it if `sign` is negative.
fn across(part: SidePart, sign: f64, t: f64, jet_at: impl Fn(DVec2) -> Jet) -> Jet {
    let corner = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y][part.side.index()];
    let direction = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y][part.side.index()];
    let jet = jet_at(corner + direction * part.parameter(t));
    let u = direction.perp() * sign;
    let v = direction * (part.range[1] - part.range[0]);
    let first = |a: DVec2| jet.u * a.x + jet.v * a.y;
    let second = |a: DVec2, b: DVec2| {
        jet.uu * a.x * b.x + jet.uv * (a.x * b.y + a.y * b.x) + jet.vv * a.y * b.y
    };
    Jet {
        point: jet.point,
        u: first(u),
        v: first(v),
        uu: second(u, u),
        uv: second(u, v),
        vv: second(v, v),
    }
}

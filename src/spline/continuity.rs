use glam::DVec3;

use super::{Jet, Point};

/// How smoothly two curves or two patches meet. A join has the last of these that holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Continuity {
    /// They do not meet.
    Gap,
    /// They meet, at an angle.
    C0,
    /// They have the same tangent, or tangent plane.
    G1,
    /// They have the same first derivative.
    C1,
    /// They have the same tangent and curvature.
    G2,
    /// They have the same first and second derivatives.
    C2,
}

/// The meeting of two curves at a point, or of two patches along a seam.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Join {
    /// How smooth it is.
    pub continuity: Continuity,
    /// The distance between the two, or the largest one found along a seam.
    pub gap: f64,
    /// The angle in radians between their tangents, or the largest one found between their normals.
    pub angle: f64,
}

/// Which conditions hold, each on its own.
#[derive(Clone, Copy)]
struct Conditions {
    gap: f64,
    angle: f64,
    meet: bool,
    same_first: bool,
    same_curvature: bool,
    same_second: bool,
}

impl Conditions {
    fn of<P: Point>(
        before: [P; 3],
        after: [P; 3],
        angle: f64,
        curvatures: [P; 2],
        tolerance: f64,
    ) -> Self {
        let speed = before[1].length().max(after[1].length());
        let agree = |a: P, b: P, scale: f64| {
            (a - b).length() <= tolerance * scale.max(a.length()).max(b.length())
        };
        let gap = (before[0] - after[0]).length();
        Self {
            gap,
            angle,
            meet: gap <= tolerance * speed.max(before[2].length()),
            same_first: agree(before[1], after[1], 0.0),
            same_curvature: agree(curvatures[0], curvatures[1], speed.recip()),
            same_second: agree(before[2], after[2], speed),
        }
    }

    fn and(self, other: Self) -> Self {
        Self {
            gap: self.gap.max(other.gap),
            angle: self.angle.max(other.angle),
            meet: self.meet && other.meet,
            same_first: self.same_first && other.same_first,
            same_curvature: self.same_curvature && other.same_curvature,
            same_second: self.same_second && other.same_second,
        }
    }

    fn join(self, tolerance: f64) -> Join {
        let continuity = match self {
            Self { meet: false, .. } => Continuity::Gap,
            Self { angle, .. } if angle > tolerance => Continuity::C0,
            Self {
                same_first: true,
                same_second: true,
                ..
            } => Continuity::C2,
            Self {
                same_curvature: true,
                ..
            } => Continuity::G2,
            Self {
                same_first: true, ..
            } => Continuity::C1,
            _ => Continuity::G1,
        };
        Join {
            continuity,
            gap: self.gap,
            angle: self.angle,
        }
    }
}

fn unit<P: Point>(vector: P) -> P {
    vector * vector.length().max(f64::MIN_POSITIVE).recip()
}

/// Accurate for small angles too, unlike the arc cosine.
fn angle_between<P: Point>(a: P, b: P) -> f64 {
    2.0 * (a - b).length().atan2((a + b).length())
}

impl Join {
    /// The join where one curve ends and another starts, from the point and two derivatives of each.
    ///
    /// `tolerance` is relative: to the speed for the gap, to each vector for derivatives, and in radians for the angle.
    pub fn between<P: Point>(before: [P; 3], after: [P; 3], tolerance: f64) -> Self {
        // A curve that stops arrives against its acceleration, and leaves along it.
        let direction = |[_, first, second]: [P; 3], sign: f64| {
            let has_speed = first.length() > 1e-12 * second.length();
            unit(if has_speed { first } else { second * sign })
        };
        let curvature = |[_, first, second]: [P; 3]| {
            (second - unit(first) * second.dot(unit(first))) * first.dot(first).recip()
        };
        let angle = angle_between(direction(before, -1.0), direction(after, 1.0));
        let curvatures = [before, after].map(curvature);
        Conditions::of(before, after, angle, curvatures, tolerance).join(tolerance)
    }

    /// The join along a seam, from pairs of jets at the same points of it. In each, u crosses the seam from the first
    /// patch into the second, and v runs the same way along it.
    pub(crate) fn across(samples: impl Iterator<Item = [Jet; 2]>, tolerance: f64) -> Option<Self> {
        let normal = |jet: &Jet| {
            let area = jet.u.cross(jet.v);
            let has_area = area.length() > 1e-12 * jet.uu.length() * jet.v.length();
            unit(if has_area { area } else { jet.uu.cross(jet.v) })
        };
        // The normal curvature at right angles to the seam. Along the seam, and between, it agrees if the normals do.
        let curvature = |jet: &Jet| -> DVec3 {
            let slant = -jet.u.dot(jet.v) / jet.v.length_squared();
            let second = jet.uu + 2.0 * slant * jet.uv + slant * slant * jet.vv;
            normal(jet) * normal(jet).dot(second) / (jet.u + slant * jet.v).length_squared()
        };
        let conditions = |jets: [Jet; 2]| {
            let [before, after] = jets.map(|jet| [jet.point, jet.u, jet.uu]);
            // A first patch that stops at the seam arrives against its acceleration.
            let arriving = Jet {
                uu: -jets[0].uu,
                ..jets[0]
            };
            let angle = angle_between(normal(&arriving), normal(&jets[1]));
            let curvatures = jets.each_ref().map(curvature);
            Conditions::of(before, after, angle, curvatures, tolerance)
        };
        samples
            .map(conditions)
            .reduce(Conditions::and)
            .map(|conditions| conditions.join(tolerance))
    }
}

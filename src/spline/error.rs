pub(super) const MAX_DEGREE: usize = 127;

/// Why numbers do not make a curve or a surface.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SplineError {
    /// There are too few points.
    #[error("it takes at least {needed} distinct points, but there are {found}")]
    #[non_exhaustive]
    TooFewPoints {
        /// The fewest that work.
        needed: usize,
        /// How many there are.
        found: usize,
    },
    /// There are too many points for a single polynomial.
    #[error(
        "one polynomial takes at most {most} points, but there are {found}; choose a piecewise kind"
    )]
    #[non_exhaustive]
    TooManyPoints {
        /// The most that work.
        most: usize,
        /// How many there are.
        found: usize,
    },
    /// A list has the wrong length for the others.
    #[error("expected {expected} {what}, found {found}")]
    #[non_exhaustive]
    Count {
        /// What the list holds.
        what: &'static str,
        /// Its right length.
        expected: usize,
        /// Its length.
        found: usize,
    },
    /// A number is infinite or not a number.
    #[error("a coordinate, weight or knot is not a finite number")]
    NotFinite,
    /// A knot is less than the one before it.
    #[error("knots must not decrease, but {1} follows {0}")]
    DecreasingKnots(f64, f64),
    /// The knots or a range leave no stretch to evaluate.
    #[error("the knots or the range leave no parameters to evaluate")]
    EmptyDomain,
    /// A parameter lies outside the domain.
    #[error("parameter {0} is outside the domain")]
    OutsideDomain(f64),
    /// A degree is out of range.
    #[error("degree {0} is out of range: it must be from 1 to {max}", max = MAX_DEGREE)]
    Degree(usize),
    /// The weights sum to zero somewhere.
    #[error("the weights make the shape pass through infinity")]
    Infinite,
    /// A length or a tolerance is not positive, or so small that the result would have no end.
    #[error("{0:?} is not a usable length: it must be positive, and not vanishingly small")]
    Length(f64),
    /// A path turns straight back on itself.
    #[error("the path turns straight back on itself")]
    Reversal,
}

pub(super) fn check_count(
    what: &'static str,
    expected: usize,
    found: usize,
) -> Result<(), SplineError> {
    if expected == found {
        Ok(())
    } else {
        Err(SplineError::Count {
            what,
            expected,
            found,
        })
    }
}

pub(super) fn check_finite<P: super::Point>(points: &[P]) -> Result<(), SplineError> {
    if points.iter().all(|point| point.length().is_finite()) {
        Ok(())
    } else {
        Err(SplineError::NotFinite)
    }
}

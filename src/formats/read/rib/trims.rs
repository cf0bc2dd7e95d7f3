//! RIB's `TrimCurve`.

use super::Result;
use super::requests::Request;
use crate::formats::read::trims::{TrimLists, Trims};

pub(super) fn read(request: &Request) -> Result<Trims> {
    let list = |index: usize| request.list(index).unwrap_or_default();
    let trims = Trims::of_lists(TrimLists {
        curve_counts: list(0),
        orders: list(1),
        knots: list(2),
        starts: list(3),
        ends: list(4),
        point_counts: list(5),
        points: [6, 7, 8].map(list),
    });
    trims.map_err(|cause| request.error(cause))
}

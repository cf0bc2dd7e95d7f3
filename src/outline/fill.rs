//! What a drawing or a text consists of, before its shapes are united.

use kurbo::BezPath;
use linesweeper::FillRule;

/// A path whose contours are all closed.
pub(crate) struct Fill {
    pub path: BezPath,
    pub rule: FillRule,
}

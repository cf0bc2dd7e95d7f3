//! Gives a seam a ruler that both its faces allow. The twin of `agree.wgsl`.

use super::march::{March, Profiles};
use crate::tessellate::records::Plan;
use crate::tessellate::ruler::Ruler;
use crate::tessellate::tables::Tables;

pub(super) fn ruler(profiles: Profiles, tables: &Tables, plans: &[Plan], seam: usize) -> Ruler {
    March::of_seam(profiles, tables, plans, seam).ruler().0
}

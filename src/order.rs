//! One stable sort for all types. The standard library's is compiled anew for each use, which a web page pays for.

/// Sorts `items` by a number, as [`f64::total_cmp`] orders it. Equal ones keep their order.
pub(crate) fn sort_by_number<T>(items: &mut [T], number: impl Fn(&T) -> f64) {
    items.sort_by_cached_key(|item| {
        // Negative numbers order against their bits.
        let bits = number(item).to_bits() as i64;
        if bits < 0 { bits ^ i64::MAX } else { bits }
    });
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(200))]

        #[test]
        fn it_sorts_as_the_standard_library_does(numbers in prop::collection::vec(prop_oneof![any::<f64>(), Just(1.5)], 0..40)) {
            let mut ours = Vec::from_iter(0..numbers.len());
            let mut theirs = ours.clone();
            super::sort_by_number(&mut ours, |&index| numbers[index]);
            theirs.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
            prop_assert_eq!(ours, theirs);
        }
    }
}

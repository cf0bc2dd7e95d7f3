//! Sorts that add little code for each use. The standard library's is compiled anew for each use, which a web page pays for.

/// Sorts `items` by a number, as [`f64::total_cmp`] orders it. Equal ones keep their order.
pub(crate) fn sort_by_number<T>(items: &mut [T], number: impl Fn(&T) -> f64) {
    items.sort_by_cached_key(|item| {
        // Negative numbers order against their bits.
        let bits = number(item).to_bits() as i64;
        if bits < 0 { bits ^ i64::MAX } else { bits }
    });
}

/// Shell's sort, which is not stable. It is for lists that are short or nearly in order, but takes n^1.5 steps at worst.
pub(crate) fn sort_few_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    let mut gap = 1;
    while gap < items.len() / 9 {
        gap = 3 * gap + 1;
    }
    while gap > 0 {
        for mut place in gap..items.len() {
            while place >= gap && key(&items[place]) < key(&items[place - gap]) {
                items.swap(place, place - gap);
                place -= gap;
            }
        }
        gap /= 3;
    }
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

        #[test]
        fn shells_sort_does_too(mut theirs in prop::collection::vec(0..99, 0..400)) {
            let mut ours = theirs.clone();
            super::sort_few_by_key(&mut ours, |&number| number);
            theirs.sort_unstable();
            prop_assert_eq!(ours, theirs);
        }
    }
}

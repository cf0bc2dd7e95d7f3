//! Splits a line of text into runs that can each be shaped in one piece: of one direction and one script.

use std::ops::Range;

use unicode_bidi::ParagraphBidiInfo;
use unicode_script::{Script, UnicodeScript};

pub(super) struct Run {
    /// In the bytes of the line.
    pub range: Range<usize>,
    pub is_right_to_left: bool,
}

/// From left to right, by Unicode's bidirectional algorithm. The first letter gives the line its direction.
pub(super) fn runs(line: &str) -> Vec<Run> {
    if line.is_empty() {
        return Vec::new();
    }
    let (levels, ranges) = ParagraphBidiInfo::new(line, None).visual_runs(0..line.len());
    let mut runs = Vec::new();
    for range in ranges {
        let is_right_to_left = levels[range.start].is_rtl();
        let mut pieces = by_script(line, range);
        if is_right_to_left {
            pieces.reverse();
        }
        runs.extend(pieces.into_iter().map(|range| Run {
            range,
            is_right_to_left,
        }));
    }
    runs
}

/// Digits, punctuation and accents go with the script before them.
fn by_script(line: &str, range: Range<usize>) -> Vec<Range<usize>> {
    let mut pieces = Vec::new();
    let mut start = range.start;
    let mut current = None;
    for (offset, character) in line[range.clone()].char_indices() {
        let script = character.script();
        if matches!(script, Script::Common | Script::Inherited | Script::Unknown) {
            continue;
        }
        if current
            .replace(script)
            .is_some_and(|before| before != script)
        {
            pieces.push(start..range.start + offset);
            start = range.start + offset;
        }
    }
    pieces.push(start..range.end);
    pieces
}

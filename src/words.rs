//! Numbers and names as people read them, in the terminal and in the window.

/// `number` with commas between its thousands.
pub(crate) fn grouped(number: usize) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

/// To a tenth, with the unit.
pub(crate) fn milliseconds(time: std::time::Duration) -> String {
    format!("{:.1} ms", 1e3 * time.as_secs_f64())
}

/// To three digits.
pub(crate) fn short(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// A bound to three digits, still a bound.
pub(crate) fn rounded_up(bound: f64) -> f64 {
    let unit = 10f64.powi(bound.max(f64::MIN_POSITIVE).log10().floor().max(-300.0) as i32 - 2);
    short((bound / unit).ceil() * unit)
}

/// What a model is called after its file.
pub(crate) fn name_of_file(path: &std::path::Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    escaped(&stem.to_string_lossy(), |_| '_')
}

/// Names come from files, and must not be able to steer a terminal, start a line or turn one
/// around. This spells such characters out.
pub(crate) fn printable(text: &str) -> String {
    escaped(text, char::escape_default)
}

/// Like [`printable`], with `spell` for the notation.
pub(crate) fn escaped<T: ToString>(text: &str, spell: impl Fn(char) -> T) -> String {
    let mut result = String::with_capacity(text.len());
    for character in text.chars() {
        let turns_text = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        let is_reserved = matches!(character, '\u{fffe}' | '\u{ffff}');
        if character.is_control() || turns_text || is_reserved {
            result += &spell(character).to_string();
        } else {
            result.push(character);
        }
    }
    result
}

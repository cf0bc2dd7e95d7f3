//! Numbers as people read them, in the terminal and in the window.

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

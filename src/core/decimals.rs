//! How many decimal places the user's numbers have.

const MOST_DECIMALS: i32 = 15;

/// The fewest decimal places that write all the values, if there is such a number.
pub(super) fn decimals(values: impl Iterator<Item = f64>) -> Option<i32> {
    let (mut digits, mut factor) = (0, 1.0);
    for value in values {
        while value != value as i64 as f64 && (value * factor).round() / factor != value {
            (digits, factor) = (digits + 1, factor * 10.0);
            if digits > MOST_DECIMALS {
                return None;
            }
        }
    }
    Some(digits)
}

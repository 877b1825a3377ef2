//! Units of measure, as headings and cells name them.

/// What a unit measures.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dimension {
    /// A time within a day, counted in minutes.
    Time,
    /// A stretch of the calendar, counted in days.
    Days,
    Length,
    Mass,
    Angle,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Unit {
    /// The name for messages, and then the other spellings, parted by blanks.
    names: &'static str,
    dimension: Dimension,
    /// In seconds, days, metres, kilograms or degrees.
    size: f64,
}

const fn unit(names: &'static str, dimension: Dimension, size: f64) -> Unit {
    Unit { names, dimension, size }
}

impl Unit {
    pub(crate) const SECONDS: Self = unit("seconds second secs sec s", Dimension::Time, 1.0);
    pub(crate) const MINUTES: Self = unit("minutes minute mins min mn m", Dimension::Time, 60.0);
    pub(crate) const DAYS: Self = unit("days day d", Dimension::Days, 1.0);
    pub(crate) const DEGREES: Self = unit("degrees degree deg", Dimension::Angle, 1.0);

    const ALL: [Self; 21] = [
        Self::SECONDS,
        Self::MINUTES,
        unit("milliseconds ms", Dimension::Time, 0.001),
        unit("hours hour hrs hr h", Dimension::Time, 3600.0),
        unit("days day", Dimension::Time, 86_400.0),
        Self::DAYS,
        unit("weeks week wks wk w", Dimension::Days, 7.0),
        unit("fortnights fortnight", Dimension::Days, 14.0),
        unit("months month", Dimension::Days, 30.0),
        unit("years year yrs yr", Dimension::Days, 365.0),
        unit("hours hour hrs hr h", Dimension::Days, 1.0 / 24.0),
        unit("metres metre meters meter m", Dimension::Length, 1.0),
        unit("kilometres kilometre kilometers kilometer km", Dimension::Length, 1000.0),
        unit("miles mile mi", Dimension::Length, 1609.344),
        unit("feet ft", Dimension::Length, 0.3048),
        unit("kilograms kilogram kilos kg", Dimension::Mass, 1.0),
        unit("grams gram g", Dimension::Mass, 0.001),
        unit("tonnes tonne t", Dimension::Mass, 1000.0),
        unit("pounds lbs lb", Dimension::Mass, 0.453_592_37),
        Self::DEGREES,
        unit("radians radian rad", Dimension::Angle, 180.0 / std::f64::consts::PI),
    ];

    pub(crate) fn named(word: &str, dimension: Dimension) -> Option<Self> {
        let is_called = |unit: &Self| unit.names.split(' ').any(|name| name.eq_ignore_ascii_case(word));
        Self::ALL.into_iter().filter(|unit| unit.dimension == dimension).find(is_called)
    }

    pub(crate) fn name(self) -> &'static str {
        self.names.split(' ').next().unwrap_or_default()
    }

    /// So many of this unit in another. A decimal stays one: 1.1 hours are 66 minutes, without the noise of the product.
    pub(crate) fn convert(self, value: f64, to: Self) -> f64 {
        if self == to {
            return value;
        }
        let converted = value * self.size / to.size;
        let short = format!("{converted:.11e}").parse().unwrap_or(converted);
        if (short - converted).abs() <= 4.0 * f64::EPSILON * converted.abs() { short } else { converted }
    }
}

/// The number and the unit of a text like `20 min` or `2 weeks`.
pub(crate) fn quantity(text: &str, dimension: Dimension) -> Option<(&str, Unit)> {
    let (number, word) = text.split_at(text.find(char::is_alphabetic)?);
    Some((number.trim(), Unit::named(word.trim_end_matches('.'), dimension)?))
}

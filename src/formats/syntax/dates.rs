//! Dates and times of day as people and spreadsheets write them.

use clap::ValueEnum;
use time::{Date, Month};

pub(crate) const MINUTES_PER_DAY: f64 = 1440.0;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
pub(crate) const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// How to read a date like 04/01/2027.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum DateOrder {
    /// The day comes first
    Dmy,
    /// The month comes first
    Mdy,
}

impl DateOrder {
    /// The only order under which more of these cells are dates, as 25/01/2027 shows that the day comes first.
    pub(crate) fn shown_by<'c>(cells: impl Iterator<Item = &'c str> + Clone) -> Option<Self> {
        let fits_only = |own: Self, other: Self| {
            cells.clone().any(|cell| date(cell, Some(own)).is_ok() && date(cell, Some(other)).is_err())
        };
        match (fits_only(Self::Dmy, Self::Mdy), fits_only(Self::Mdy, Self::Dmy)) {
            (true, false) => Some(Self::Dmy),
            (false, true) => Some(Self::Mdy),
            _ => None,
        }
    }
}

/// A date, a time of day, or both.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub(crate) date: Option<Date>,
    /// The minutes after midnight.
    pub(crate) time: Option<f64>,
    /// The minutes by which its time zone is ahead of UTC, if it states one.
    pub(crate) zone: Option<f64>,
}

/// Reads a text like `08:30`, `4 Jan 2027` or `2027-01-04T08:30:00Z`.
pub(crate) fn moment(text: &str, order: Option<DateOrder>) -> Result<Moment, &'static str> {
    let text = text.trim();
    if let Some(time) = clock_time(text) {
        return Ok(Moment { date: None, time: Some(time), zone: None });
    }
    let starts = text.match_indices([' ', 'T']).map(|(at, _)| at);
    let mut times = starts.filter_map(|at| Some((at, zoned_time(&text[at + 1..])?)));
    match times.next() {
        Some((at, (time, zone))) => Ok(Moment { date: Some(day(&text[..at], order)?), time: Some(time), zone }),
        None => Ok(Moment { date: Some(day(text, order)?), time: None, zone: None }),
    }
}

/// The date of a text that may also have a time of day.
pub(crate) fn date(text: &str, order: Option<DateOrder>) -> Result<Date, &'static str> {
    moment(text, order)?.date.ok_or(EXPECTED)
}

/// Whether the text is a date or a time of day, under either order.
pub(crate) fn is_moment(text: &str) -> bool {
    [DateOrder::Dmy, DateOrder::Mdy].into_iter().any(|order| moment(text, Some(order)).is_ok())
}

const EXPECTED: &str = "expected a date like 2027-01-04 or 4 Jan 2027";

/// The position of the name that a word of three letters or more begins.
pub(crate) fn position_among(names: &[&str], word: &str) -> Option<usize> {
    let word = word.to_lowercase();
    names.iter().position(|name| word.len() >= 3 && name.starts_with(&word))
}

/// Reads a date without a time of day.
fn day(text: &str, order: Option<DateOrder>) -> Result<Date, &'static str> {
    let parts = text.split(['-', '/', '.', ',', ' ']).filter(|part| !part.is_empty());
    let parts: Vec<&str> = parts.skip_while(|part| position_among(&WEEKDAYS, part).is_some()).collect();
    let [first, second, third] = parts[..] else { return Err(EXPECTED) };
    let is_name = |part: &str| position_among(&MONTHS, part).is_some();
    if first.len() == 4 && !is_name(first) {
        return calendar_date(first, second, third);
    }
    let day_first = calendar_date(third, second, first);
    let month_first = calendar_date(third, first, second);
    match order {
        _ if is_name(second) => day_first,
        _ if is_name(first) => month_first,
        Some(DateOrder::Dmy) => day_first,
        Some(DateOrder::Mdy) => month_first,
        // Those who part a date by points put the day first.
        None if text.contains('.') && third.len() == 4 => day_first,
        None if day_first.is_err() && month_first.is_err() => day_first,
        None if third.len() == 4 && (day_first.is_err() || day_first == month_first) => month_first,
        None if third.len() == 4 && month_first.is_err() => day_first,
        None => Err("the day or the month could come first; say which with --date-order dmy or --date-order mdy"),
    }
}

/// A year of two digits lies in this century.
fn calendar_date(year: &str, month: &str, day: &str) -> Result<Date, &'static str> {
    let year = match (year.parse::<u16>(), year.len()) {
        (Ok(year), 4) => year,
        (Ok(year), 2) => 2000 + year,
        _ => return Err(EXPECTED),
    };
    let month = position_among(&MONTHS, month).map(|at| at as u8 + 1).or(month.parse().ok()).ok_or(EXPECTED)?;
    let day = ["st", "nd", "rd", "th"].iter().find_map(|ending| day.strip_suffix(ending)).unwrap_or(day);
    let day = day.parse().map_err(|_| EXPECTED)?;
    let date = Month::try_from(month).and_then(|month| Date::from_calendar_date(year.into(), month, day));
    date.map_err(|_| "there is no such date")
}

/// A time of day, and the zone that may follow it as `Z` or `+01:00`.
fn zoned_time(text: &str) -> Option<(f64, Option<f64>)> {
    if let Some(time) = text.strip_suffix('Z') {
        return Some((clock_time(time)?, Some(0.0)));
    }
    let Some(at) = text.find(['+', '-']) else { return Some((clock_time(text)?, None)) };
    let sign = if text[at..].starts_with('-') { -1.0 } else { 1.0 };
    Some((clock_time(&text[..at])?, Some(sign * clock_time(&text[at + 1..])?)))
}

/// The minutes after midnight of a time like 08:30, 8:30:15, 8h30, 8am or 1:05 p.m. Hours from 24 lie in the days that
/// follow.
pub(crate) fn clock_time(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase().replace(".m.", "m");
    if text == "noon" {
        return Some(MINUTES_PER_DAY / 2.0);
    }
    let halves = [("am", 0), ("pm", 12)];
    let half = halves.into_iter().find_map(|(mark, offset)| Some((text.strip_suffix(mark)?.trim_end(), offset)));
    let parts: Vec<&str> = match half {
        Some((digits, _)) if !digits.contains(':') => digits.split('.').collect(),
        Some((digits, _)) => digits.split(':').collect(),
        None => text.split([':', 'h']).collect(),
    };
    let sixtieths = |part: &str| {
        let has_two_digits = part.split('.').next().is_some_and(|whole| whole.len() == 2);
        part.parse::<f64>().ok().filter(|count| has_two_digits && (0.0..60.0).contains(count))
    };
    let minutes = match parts[1..] {
        [] if half.is_some() => 0.0,
        [""] if text.ends_with('h') => 0.0,
        [minutes] => sixtieths(minutes)?,
        [minutes, seconds] => sixtieths(minutes)? + sixtieths(seconds)? / 60.0,
        _ => return None,
    };
    let hours: u16 = parts[0].parse().ok()?;
    let hours = match half {
        Some((_, offset)) => (1..=12).contains(&hours).then_some(hours % 12 + offset)?,
        None => hours,
    };
    Some(60.0 * f64::from(hours) + minutes)
}

/// The two ends of a text like `08:00-12:00` or `9am to 5pm`. A date's own hyphens do not part it.
pub(crate) fn span(text: &str) -> Option<[&str; 2]> {
    let text = text.trim().trim_start_matches('[').trim_end_matches(']');
    [" - ", " to ", "–", "—", "..", "-", ","].into_iter().find_map(|mark| {
        let (earliest, latest) = text.split_once(mark).filter(|(_, rest)| !rest.contains(mark))?;
        Some([earliest.trim(), latest.trim()])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_read_in_each_usual_form() {
        let forms = "2027-01-04|2027/1/4|4.1.2027|4 Jan 2027|04-Jan-27|January 4th, 2027|Mon, 4 January 2027 8:00 AM";
        for text in forms.split('|') {
            assert_eq!(date(text, None).unwrap().to_string(), "2027-01-04", "{text}");
        }
        assert_eq!(date("25/01/2027", None), date("1/25/2027", None));
        assert!(date("04/01/2027", None).unwrap_err().contains("--date-order"));
        assert_eq!(date("04/01/2027", Some(DateOrder::Mdy)).unwrap().to_string(), "2027-04-01");
        assert_eq!(date("2027-02-30", None), Err("there is no such date"));
    }

    #[test]
    fn a_clock_time_is_read_in_each_usual_form() {
        for (text, minutes) in [("8am", 480.0), ("12 a.m.", 0.0), ("1.30pm", 810.0), ("8h30", 510.0), ("25:30", 1530.0)]
        {
            assert_eq!(clock_time(text), Some(minutes), "{text}");
        }
        assert_eq!(["8", "8.30", "13pm", "8:5", "8:60"].map(clock_time), [None; 5]);
    }
}

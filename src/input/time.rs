//! Times as archives state them.

use std::time::{Duration, SystemTime};

fn from_epoch(is_before: bool, distance: Duration) -> Option<SystemTime> {
    if is_before { SystemTime::UNIX_EPOCH.checked_sub(distance) } else { SystemTime::UNIX_EPOCH.checked_add(distance) }
}

pub(super) fn unix(seconds: i64) -> Option<SystemTime> {
    from_epoch(seconds < 0, Duration::from_secs(seconds.unsigned_abs()))
}

/// Seconds, with an optional sign and fraction.
pub(super) fn pax(text: &[u8]) -> Option<SystemTime> {
    let text = str::from_utf8(text).ok()?;
    let unsigned = text.trim_start_matches('-');
    let (seconds, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let fraction = Duration::from_nanos(format!("{fraction:0<9.9}").parse().ok()?);
    from_epoch(text.starts_with('-'), Duration::from_secs(seconds.parse().ok()?).checked_add(fraction)?)
}

/// Tenths of a microsecond from 1601. Zero stands for no time.
pub(super) fn windows(ticks: u64) -> Option<SystemTime> {
    let whole = unix((ticks / 10_000_000) as i64 - 11_644_473_600).filter(|_| ticks != 0)?;
    whole.checked_add(Duration::from_nanos(ticks % 10_000_000 * 100))
}

/// Such a time has no zone, and is taken for UTC so that builds agree.
pub(super) fn dos(date: u16, time: u16) -> Option<SystemTime> {
    let time = zip::DateTime::try_from_msdos(date, time).ok().filter(zip::DateTime::is_valid)?;
    // Years start in March here, which puts a leap day last.
    let months = 12 * i64::from(time.year()) + i64::from(time.month()) - 3;
    let (year, month) = (months / 12, months % 12);
    let days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + i64::from(time.day());
    let parts = [(24, time.hour()), (60, time.minute()), (60, time.second())];
    unix(parts.into_iter().fold(days - 719_469, |total, (scale, part)| total * scale + i64::from(part)))
}

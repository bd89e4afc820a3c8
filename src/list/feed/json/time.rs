//! Telling whether a time has passed. STIX writes all times in UTC and with fixed widths, so they
//! compare as text (RFC 3339, section 5.1).

use std::time::{SystemTime, UNIX_EPOCH};

const SECONDS_IN_A_DAY: u64 = 24 * 60 * 60;

/// The present, as `2026-01-02T03:04:05`.
pub fn now() -> String {
    spelled(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs())
}

/// Whether `time` is one, and lies before `now`.
pub fn has_passed(time: &str, now: &str) -> bool {
    matches!(time.as_bytes(), [b'0'..=b'9', _, _, _, b'-', _, _, b'-', ..]) && time < now
}

fn spelled(seconds: u64) -> String {
    let (mut days, mut year, mut month) = (seconds / SECONDS_IN_A_DAY, 1970u64, 0);
    loop {
        let is_leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let len = [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if days < len {
            break;
        }
        (days, year, month) = (days - len, year + u64::from(month == 11), (month + 1) % 12);
    }
    let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    format!("{year}-{:02}-{:02}T{hour:02}:{minute:02}:{second:02}", month + 1, days + 1)
}

#[test]
fn seconds_are_spelled_as_date_spells_them() {
    assert_eq!(spelled(0), "1970-01-01T00:00:00");
    assert_eq!(spelled(951_868_799), "2000-02-29T23:59:59");
    assert_eq!(spelled(4_107_542_400), "2100-03-01T00:00:00");
}

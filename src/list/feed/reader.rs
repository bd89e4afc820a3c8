//! From one record of a feed to its indicators.

use super::cells::contents;
use super::choice::choose;
use super::dialects::zone::Zone;
use super::dialects::{self, Give, Verdict, adblock, is_comment, suricata};
use super::endings::Ending;
use super::layout::{Layout, is_table_rule};
use super::refang::{Refanged, Text};
use super::roles::Role;
use super::row::{Row, Setting};
use super::strings::StringReader;
use super::words::{Word, WordKind};
use crate::pattern::indicator::is_label_byte;

pub struct LineReader<'a> {
    layout: &'a Layout,
    refanged: Refanged,
    row: Row,
    strings: StringReader,
    zone: Zone,
    /// The line before, which is the header if the rule of a Markdown table follows.
    previous: &'a [u8],
    /// Of the columns of the Markdown table that is being read.
    table_roles: Vec<Role>,
    /// A table's rule has been passed, so a line that starts with a bar is no ad-block rule.
    is_in_table: bool,
    /// How many values in the last line look like indicators, and were left out.
    pub left_out: usize,
}

impl<'a> LineReader<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let (refanged, row, strings, table_roles) = Default::default();
        let zone = layout.zone.clone();
        Self {
            layout,
            refanged,
            row,
            strings,
            zone,
            previous: b"",
            table_roles,
            is_in_table: false,
            left_out: 0,
        }
    }

    /// Gives the spellings of the line's indicators. Their schemes may still be defanged.
    #[inline]
    pub fn read(&mut self, line: &'a [u8], give: &mut Give) -> Verdict {
        let (layout, trimmed) = (self.layout, line.trim_ascii());
        let previous = std::mem::replace(&mut self.previous, trimmed);
        self.left_out = 0;
        if !trimmed.starts_with(b"|") {
            self.table_roles.clear();
            self.is_in_table = false;
        }
        if trimmed.is_empty() || is_comment(trimmed) && !layout.is_row(trimmed) {
            return self.read_comment(trimmed, give);
        }
        if layout.splitter.has_rules && trimmed.starts_with(b"/*") && trimmed.ends_with(b"*/") {
            return Verdict::Boilerplate;
        }
        if !layout.keys.is_empty() {
            return self.read_keys(line, give);
        }
        if let Some(schema) = &layout.schema
            && let Some(verdict) = schema.read(line, &mut self.strings, &mut self.left_out, give)
        {
            return verdict;
        }
        if is_table_rule(trimmed) {
            let names: Vec<_> = contents(previous, Some(b'|')).collect();
            self.table_roles =
                Role::of_header(&names, |it| Role::of_column(names[it]) != Role::Indicator);
            self.is_in_table = true;
            return Verdict::Boilerplate;
        }
        let text = self.refanged.of(trimmed);
        if let Some(spelling) = lone_indicator(text, layout) {
            give(spelling);
            return Verdict::Indicators;
        }
        // No program reads a defanged list, but a hosts file is still one if it is shown that way, and
        // a rule's message may be defanged.
        let verdict = match text.fangs {
            _ if self.is_in_table => None,
            [] => dialects::read(text.bytes, &layout.filters, give)
                .or_else(|| self.zone.read(line, give)),
            _ => {
                dialects::hosts::read(text.bytes, give).or_else(|| suricata::read(text.bytes, give))
            }
        };
        if let Some(verdict) = verdict {
            return verdict;
        }
        let is_whole =
            || Word::at(text.bytes, 0..text.bytes.len()).is_some() && !line.contains(&b'$');
        if layout.filters.is_declared && !is_whole() || adblock::is_site_rule(text.bytes) {
            return Verdict::Nothing;
        }
        let mut setting = layout.setting();
        if trimmed.starts_with(b"|") {
            (setting.delimiter, setting.roles) = (Some(b'|'), &self.table_roles);
        }
        // A variable of a script or of a YARA rule.
        setting.is_remark = trimmed.starts_with(b"$");
        read_row(text, &setting, &mut self.row, &mut self.left_out, give)
    }

    /// Markdown's headings start like comments, and UNC paths too.
    fn read_comment(&mut self, line: &[u8], give: &mut Give) -> Verdict {
        let is_text = match line {
            [b'#' | b'!', ..] => self.layout.is_markdown,
            [b'/', b'/', next, ..] => next.is_ascii_alphanumeric(),
            _ => false,
        };
        let setting =
            Setting { is_remark: true, defangs: self.layout.defangs, ..Setting::default() };
        let is_read = is_text && self.layout.keys.is_empty();
        if is_read
            && read_row(self.refanged.of(line), &setting, &mut self.row, &mut 0, give)
                == Verdict::Indicators
        {
            return Verdict::Indicators;
        }
        Verdict::Boilerplate
    }

    fn read_keys(&mut self, line: &[u8], give: &mut Give) -> Verdict {
        let (layout, mut verdict) = (self.layout, Verdict::Nothing);
        let setting =
            Setting { role: Role::Indicator, has_ranges: layout.has_ranges, ..Setting::default() };
        for &column in &layout.keys {
            let text =
                self.refanged.of(contents(line, layout.delimiter).nth(column).unwrap_or_default());
            let found = dialects::read(text.bytes, &layout.filters, give).unwrap_or_else(|| {
                read_row(text, &setting, &mut self.row, &mut self.left_out, give)
            });
            if verdict != Verdict::Indicators {
                verdict = found;
            }
        }
        verdict
    }
}

fn read_row(
    text: Text,
    setting: &Setting,
    row: &mut Row,
    left_out: &mut usize,
    give: &mut Give,
) -> Verdict {
    row.read(text, setting);
    let outcome = choose(text.bytes, row, setting, give);
    *left_out += outcome.left_out;
    if outcome.taken > 0 { Verdict::Indicators } else { Verdict::Nothing }
}

/// The indicator that starts a line which has at most a score or a short remark besides. Nearly all
/// lines of large feeds are such, and need not be taken apart.
#[inline]
fn lone_indicator<'a>(text: Text<'a>, layout: &Layout) -> Option<&'a [u8]> {
    /// A longer rest could hold a digest.
    const LONGEST_REST: usize = 31;
    let line = text.bytes;
    let len = memchr::memchr2(b' ', b'\t', line).unwrap_or(line.len());
    let (spelling, rest) = line.split_at(len);
    let is_alone = match rest {
        [] => true,
        [b' ', b'#' | b';', b' ', ..] => {
            let has_fang = text.fangs.last().is_some_and(|&fang| fang >= len);
            !has_fang && !rest.iter().fold(false, |any, &byte| any | (byte == b'/'))
        }
        [b' ' | b'\t', score @ ..] => score.iter().all(u8::is_ascii_digit),
        _ => false,
    };
    if !is_alone || rest.len() > LONGEST_REST || !layout.roles.is_empty() || layout.zone.is_declared
    {
        return None;
    }
    let word = Word::at(line, 0..len).filter(|word| word.ending == Ending::TopLevel)?;
    let is_bare = spelling[0] != b'_' && spelling[len - 1].is_ascii_alphanumeric();
    let is_one_word = || {
        spelling.iter().fold(true, |all, &byte| {
            all & (is_label_byte(byte) | matches!(byte, b'.' | b'/' | b':'))
        })
    };
    let has_no_parts = matches!(word.kind, WordKind::Address | WordKind::Digest)
        || !(layout.is_report || layout.defangs) && is_one_word();
    (is_bare && has_no_parts).then_some(spelling)
}

//! Tables whose rows say what each value is, and whether it is meant: MISP's CSV and Zeek's
//! intelligence files. Their other columns are references and comments, whatever they look like.
//!
//! Sources: MISP's CSV export, and Zeek's `Intel::Type` with the scripts `whitelist` and `removal`.

use super::attribute;
use super::cells::{cells, contents};
use super::dialects::{Give, Verdict};
use super::strings::{Standing, StringReader};

/// The indices of the columns that matter.
pub struct Schema {
    pub delimiter: u8,
    value: usize,
    kind: usize,
    /// MISP's, which a row must have set. Zeek has none.
    to_ids: Option<usize>,
    /// The flags that take a row back.
    withdrawals: Vec<usize>,
}

impl Schema {
    /// The schema that `line` is the header of.
    pub fn of_header(line: &[u8]) -> Option<Self> {
        if let Some(names) = line.strip_prefix(b"#fields\t") {
            return Self::of_names(
                names,
                b'\t',
                ["indicator", "indicator_type"],
                &["meta.whitelist", "meta.remove"],
            );
        }
        memchr::memmem::find(line, b"to_ids")?;
        b",;\t".iter().find_map(|&delimiter| {
            let to_ids = Some(column(line, delimiter, "to_ids")?);
            Some(Self {
                to_ids,
                ..Self::of_names(line, delimiter, ["value", "type"], &["deleted"])?
            })
        })
    }

    fn of_names(
        line: &[u8],
        delimiter: u8,
        [value, kind]: [&str; 2],
        withdrawals: &[&str],
    ) -> Option<Self> {
        let column = |name| column(line, delimiter, name);
        let withdrawals = withdrawals.iter().copied().filter_map(column).collect();
        Some(Self {
            delimiter,
            value: column(value)?,
            kind: column(kind)?,
            to_ids: None,
            withdrawals,
        })
    }

    /// Gives the indicators of `row`, and counts those that are `left_out`. `None` if it is no such row.
    pub fn read(
        &self,
        row: &[u8],
        strings: &mut StringReader,
        left_out: &mut usize,
        give: &mut Give,
    ) -> Option<Verdict> {
        let cells: Vec<_> = cells(row, Some(self.delimiter)).collect();
        let text = |index: usize| {
            Some(String::from_utf8_lossy(cells.get(index)?.value(row).trim_ascii()).into_owned())
        };
        let (value, kind) = (text(self.value)?, text(self.kind)?);
        let is_set = |flag: &str| flag == "T" || attribute::is_set(flag);
        let mut is_meant =
            !self.withdrawals.iter().filter_map(|&index| text(index)).any(|it| is_set(&it));
        let escaped;
        let parts: Vec<_> = match self.to_ids.map(text) {
            Some(Some(header)) if header == "to_ids" => return Some(Verdict::Boilerplate),
            Some(to_ids) => {
                is_meant &= is_set(&to_ids?);
                attribute::parts(&kind, &value).collect()
            }
            None => match kind.strip_prefix("Intel::")? {
                "URL" => {
                    escaped = value.replace(' ', "%20");
                    vec![(&*escaped, Standing::Declared)]
                }
                "ADDR" | "SUBNET" | "DOMAIN" | "EMAIL" => vec![(&*value, Standing::Declared)],
                _ => vec![(&*value, Standing::OtherKind)],
            },
        };
        let mut taken = 0;
        for (part, standing) in parts {
            let outcome = strings.read(part, standing, &mut |spelling| {
                if is_meant {
                    give(spelling)
                }
            });
            taken += outcome.taken;
            *left_out += outcome.left_out + if is_meant { 0 } else { outcome.taken };
        }
        Some(match taken {
            _ if !is_meant => Verdict::Boilerplate,
            0 => Verdict::Unmatchable,
            _ => Verdict::Indicators,
        })
    }
}

fn column(header: &[u8], delimiter: u8, name: &str) -> Option<usize> {
    contents(header, Some(delimiter)).position(|it| it == name.as_bytes())
}

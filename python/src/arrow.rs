//! Results laid out as Arrow arrays.

use crate::found::Match;
use crate::text::Kind;
use std::ffi::CStr;
use std::sync::Arc;

pub struct Array {
    pub name: &'static CStr,
    pub len: usize,
    /// A bit for each row that is not null; `None` if no row is.
    pub validity: Option<Vec<u8>>,
    pub values: Values,
}

/// Offsets have 64 bits, so that no result is too large for one array.
pub enum Values {
    Booleans(Vec<u8>),
    Integers(Vec<i64>),
    Texts { kind: Kind, offsets: Vec<i64>, bytes: Vec<u8> },
    Lists { offsets: Vec<i64>, items: Arc<Array> },
    Structs(Vec<Arc<Array>>),
}

impl Array {
    pub fn of_booleans(rows: &[Option<bool>]) -> Self {
        Self::with_nulls(rows, Values::Booleans(bitmap(rows, |&row| row == Some(true))))
    }

    pub fn of_texts(rows: &[Option<Vec<u8>>], kind: Kind) -> Self {
        let (offsets, bytes) = join(rows);
        Self::with_nulls(rows, Values::Texts { kind, offsets, bytes })
    }

    /// Lists of structs of `needle`, `start` and `end`.
    pub fn of_matches(rows: &[Option<Vec<Match>>]) -> Self {
        let (offsets, matches) = join(rows);
        let child =
            |name, values| Arc::new(Self { name, len: matches.len(), validity: None, values });
        let field = |name, get: fn(&Match) -> usize| {
            child(name, Values::Integers(matches.iter().map(|found| get(found) as i64).collect()))
        };
        let fields = vec![
            field(c"needle", |found| found.needle),
            field(c"start", |found| found.start),
            field(c"end", |found| found.end),
        ];
        let items = child(c"item", Values::Structs(fields));
        Self::with_nulls(rows, Values::Lists { offsets, items })
    }

    fn with_nulls<T>(rows: &[Option<T>], values: Values) -> Self {
        let validity = rows.iter().any(Option::is_none).then(|| bitmap(rows, Option::is_some));
        Self { name: c"", len: rows.len(), validity, values }
    }

    /// Its type, as the C data interface spells it.
    pub fn format(&self) -> &'static CStr {
        match self.values {
            Values::Booleans(_) => c"b",
            Values::Integers(_) => c"l",
            Values::Texts { kind: Kind::Str, .. } => c"U",
            Values::Texts { kind: Kind::Bytes, .. } => c"Z",
            Values::Lists { .. } => c"+L",
            Values::Structs(_) => c"+s",
        }
    }

    pub fn children(&self) -> &[Arc<Self>] {
        match &self.values {
            Values::Lists { items, .. } => std::slice::from_ref(items),
            Values::Structs(fields) => fields,
            _ => &[],
        }
    }

    pub fn null_count(&self) -> usize {
        let valid = |bits: &Vec<u8>| bits.iter().map(|byte| byte.count_ones() as usize).sum();
        self.len - self.validity.as_ref().map_or(self.len, valid)
    }
}

pub fn bit(bitmap: &[u8], index: usize) -> bool {
    bitmap[index / 8] >> (index % 8) & 1 == 1
}

fn bitmap<T>(rows: &[T], test: impl Fn(&T) -> bool) -> Vec<u8> {
    let byte = |rows: &[T]| rows.iter().rev().fold(0, |bits, row| bits << 1 | u8::from(test(row)));
    rows.chunks(8).map(byte).collect()
}

/// Where each row starts and the last ends, and all their items.
fn join<T: Copy>(rows: &[Option<Vec<T>>]) -> (Vec<i64>, Vec<T>) {
    let mut items = Vec::with_capacity(rows.iter().flatten().map(Vec::len).sum());
    let ends = rows.iter().map(|row| {
        items.extend_from_slice(row.as_deref().unwrap_or_default());
        items.len() as i64
    });
    ([0].into_iter().chain(ends).collect(), items)
}

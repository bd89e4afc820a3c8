//! Results as Arrow arrays. Offsets have 64 bits, so that no result is too large for one array.

use crate::found::Match;
use crate::text::TextKind;
use arrow_array::{
    Array, ArrayRef, BooleanArray, Int64Array, LargeBinaryArray, LargeListArray, LargeStringArray,
    StructArray,
};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::{ArrowError, DataType, Field};
use std::sync::Arc;

pub type Built = Result<ArrayRef, ArrowError>;

pub fn booleans(rows: Vec<Option<bool>>) -> Built {
    Ok(Arc::new(BooleanArray::from(rows)))
}

pub fn texts(rows: &[Option<Vec<u8>>], kind: TextKind) -> Built {
    let bytes = LargeBinaryArray::from_iter(rows.iter().map(Option::as_deref));
    Ok(match kind {
        TextKind::Str => Arc::new(LargeStringArray::try_from_binary(bytes)?),
        TextKind::Bytes => Arc::new(bytes),
    })
}

/// Lists of structs of `needle`, `start`, `end` and perhaps `distance`.
pub fn matches(rows: &[Option<Vec<Match>>], has_distance: bool) -> Built {
    let all: Vec<_> = rows.iter().flatten().flatten().collect();
    let field = |name, get: fn(&Match) -> usize| {
        let values = Int64Array::from_iter_values(all.iter().map(|found| get(found) as i64));
        (Arc::new(Field::new(name, DataType::Int64, true)), Arc::new(values) as ArrayRef)
    };
    let mut fields = vec![
        field("needle", |found| found.needle),
        field("start", |found| found.start),
        field("end", |found| found.end),
    ];
    fields.extend(has_distance.then(|| field("distance", |found| found.distance)));
    let items = StructArray::from(fields);
    let item = Arc::new(Field::new_list_field(items.data_type().clone(), true));
    let offsets =
        OffsetBuffer::from_lengths(rows.iter().map(|row| row.as_ref().map_or(0, Vec::len)));
    let nulls = NullBuffer::from_iter(rows.iter().map(Option::is_some));
    Ok(Arc::new(LargeListArray::try_new(item, offsets, Arc::new(items), Some(nulls))?))
}

//! Which `--key` and `--value` belong to which list.
//!
//! Given in one place, each holds for all lists. Given behind several lists, each belongs to the list
//! before it, and one before all lists is for those that have none. A user who starts with `--key`
//! and ends with a list writes each before its list, and is taken so.

use crate::cli::arguments::Arguments;
use crate::list::{ListFormat, ListSource, Origin};
use anyhow::{Result, bail};
use std::ffi::OsStr;

#[derive(Clone, Copy, PartialEq)]
enum Flag {
    Needle,
    File(ListFormat),
    Without,
    Except,
    Key,
    Value,
}

impl Flag {
    fn may_be_table(self) -> bool {
        use ListFormat::{Feed, Literals, Needles};
        matches!(self, Self::File(Needles | Literals | Feed) | Self::Without | Self::Except)
    }
}

#[derive(Default)]
pub struct Sources {
    pub needles: Vec<ListSource>,
    pub without: Vec<ListSource>,
    pub except: Vec<ListSource>,
}

/// The columns that are named before the first list, or between one list and the next.
#[derive(Clone, Default)]
struct Group {
    key: Option<Vec<u8>>,
    value: Option<Vec<u8>>,
}

pub fn parse(arguments: &Arguments) -> Result<Sources> {
    let given = arguments.in_order(&[
        ("regexp", Flag::Needle),
        ("file", Flag::File(ListFormat::Needles)),
        ("literals", Flag::File(ListFormat::Literals)),
        ("feed", Flag::File(ListFormat::Feed)),
        ("set", Flag::File(ListFormat::Set)),
        ("documents", Flag::File(ListFormat::Documents)),
        ("without", Flag::Without),
        ("except", Flag::Except),
        ("key", Flag::Key),
        ("value", Flag::Value),
    ]);
    let (mut columns, mut sources) = (columns_of_lists(&given)?.into_iter(), Sources::default());
    for (flag, word) in given {
        let file = |format| Origin::File(format, word.into());
        let (all, origin) = match flag {
            Flag::Needle => {
                (&mut sources.needles, Origin::Argument(word.as_encoded_bytes().into()))
            }
            Flag::File(format) => (&mut sources.needles, file(format)),
            Flag::Without => (&mut sources.without, file(ListFormat::Needles)),
            Flag::Except => (&mut sources.except, file(ListFormat::Needles)),
            Flag::Key | Flag::Value => continue,
        };
        let own = flag.may_be_table().then(|| columns.next()).flatten().unwrap_or_default();
        all.push(ListSource { origin, key: own.key, value: own.value });
    }
    Ok(sources)
}

/// One group for each list that may be a table.
fn columns_of_lists(given: &[(Flag, &OsStr)]) -> Result<Vec<Group>> {
    let (mut groups, mut lists, mut overall) =
        (vec![Group::default()], Vec::new(), Group::default());
    for &(flag, word) in given {
        let word = word.as_encoded_bytes();
        for group in [&mut overall, &mut groups[lists.len()]] {
            match (flag, &mut group.key) {
                (Flag::Key, Some(key)) => key.extend([b",", word].concat()),
                (Flag::Key, key) => *key = Some(word.into()),
                (Flag::Value, _) => group.value = Some(word.into()),
                _ => {}
            }
        }
        if flag.may_be_table() {
            lists.push(flag);
            groups.push(Group::default());
        }
    }
    if overall.key.is_some() && lists.is_empty() {
        bail!("--key needs a list, from -f, --literals or --feed");
    }
    let is_spread =
        |has: fn(&Group) -> bool| lists.len() > 1 && groups.iter().filter(|it| has(it)).count() > 1;
    let has_own_keys = is_spread(|group| group.key.is_some());
    let has_own_values = has_own_keys || is_spread(|group| group.value.is_some());
    let names_own = |group: &Group| {
        has_own_keys && group.key.is_some() || !has_own_keys && group.value.is_some()
    };
    let is_written_before = names_own(&groups[0]) && !names_own(&groups[lists.len()]);
    let (shared, own) = if is_written_before {
        (&groups[lists.len()], &groups[..lists.len()])
    } else {
        (&groups[0], &groups[1..])
    };
    let columns: Vec<_> = own
        .iter()
        .map(|own| Group {
            key: if has_own_keys {
                own.key.as_ref().or(shared.key.as_ref())
            } else {
                overall.key.as_ref()
            }
            .cloned(),
            value: if has_own_values {
                own.value.as_ref().or(shared.value.as_ref())
            } else {
                overall.value.as_ref()
            }
            .cloned(),
        })
        .collect();
    let takes_value =
        |index: usize| columns[index].key.is_some() || lists[index] == Flag::File(ListFormat::Feed);
    let is_idle =
        |index: usize| has_own_values && own[index].value.is_some() && !takes_value(index);
    if overall.value.is_some() && !(0..lists.len()).any(takes_value)
        || (0..lists.len()).any(is_idle)
    {
        bail!("--value needs --key or --feed");
    }
    Ok(columns)
}

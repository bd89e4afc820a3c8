//! Making a matcher where the crate has only plain literals.

use super::plain::Plain;
use super::settings::Settings;
use super::{Method, Parts, sets};
use crate::Error;
use crate::engine::Needles;
use crate::engine::saved::Annotations;
use crate::pattern::literal::Literals;
use std::io::Read;

/// The choices as a set spells them.
const IGNORE_CASE: &str = "-i";
const WHOLE_WORDS: &str = "-w";

pub(super) fn from_needles(needles: Needles, settings: &Settings) -> Result<Parts, Error> {
    let plain = Plain::new(Literals::build(needles, settings.options())?);
    Ok(parts(plain, Annotations::default(), settings))
}

pub(super) fn from_set(from: impl Read, settings: &Settings) -> Result<Parts, Error> {
    let set = sets::read(from)?;
    let saved = &set.annotations;
    let lines = String::from_utf8_lossy(&saved.saved_with);
    let known = [IGNORE_CASE, WHOLE_WORDS, Annotations::APPLIES_ITSELF];
    let other = lines.lines().find(|line| !known.contains(line));
    if let Some(other) = other.or(saved.is_feed.then_some("--feed")) {
        let name = other.split('=').next().unwrap_or(other);
        return Err(Error::Set(format!(
            "the set was saved with {name}, which needs this crate's feature `search`"
        )));
    }
    let settings = Settings {
        ignore_case: settings.ignore_case.or(Some(saved.was_saved_with(IGNORE_CASE))),
        whole_words: settings.whole_words.or(Some(saved.was_saved_with(WHOLE_WORDS))),
        ..*settings
    };
    let (plain, annotations) = sets::plain(set, settings.options())?;
    Ok(parts(plain, annotations, &settings))
}

fn parts(plain: Plain, mut annotations: Annotations, settings: &Settings) -> Parts {
    let (ignores_case, whole_words) =
        (settings.ignore_case == Some(true), settings.whole_words == Some(true));
    annotations.saved_with.clear();
    for (option, is_made) in [(IGNORE_CASE, ignores_case), (WHOLE_WORDS, whole_words)] {
        if is_made {
            annotations.add_option(option);
        }
    }
    annotations.apply_options_itself();
    Parts { method: Method::Plain(plain), annotations, ignores_case, whole_words }
}

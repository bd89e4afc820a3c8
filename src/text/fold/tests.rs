use super::*;
use crate::text::case::{self, Folding};
use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
use unicode_normalization::UnicodeNormalization;

/// `text` as the search sees it in the end.
fn folded(text: impl AsRef<[u8]>) -> Vec<u8> {
    let (text, cpu, mut view) = (text.as_ref(), Cpu::default(), View::default());
    let line_ends = LineEnds { lenient: true, ..LineEnds::default() };
    let fold = Fold { cpu, line_ends, squeezed: Squeezed::All, spells_signs: true };
    let text = view.remake(text, |view| fold.edit(text, view, &mut FoldScratch::default()));
    case::folded(Folding::Unicode, cpu, text).0.into()
}

#[test]
fn each_difference_that_is_ignored_goes() {
    for (text, expected) in [
        ("STRAẞE Straße İı", "strasse strasse ii"),
        ("Łódź Ørsted Nguyễn Œuvre", "lodz orsted nguyen oeuvre"),
        ("ΟΔΌΣ οδός Ёж", "οδοσ οδοσ еж"),
        ("oﬃce ＡＢＣ H₂O ｶﾞ", "office abc h2o ガ"),
        ("„a“ «b» O’Neil–Oak", "\"a\" \"b\" o'neil-oak"),
        ("a \t\u{a0} b\u{3000}c \r\n\td\re", "a b c \r\n d e"),
        ("か\u{3099} काम ≠ ¨ \u{1112}\u{1161}\u{11ab}", "が काम ≠ ¨ 한"),
        (
            "Haus\u{ad}nummer \u{feff}a\u{200b}\u{200d}b\u{e0041} \u{2060} e\u{34f}\u{301}",
            "hausnummer ab e",
        ),
        ("قَلَمٌ جَدِّيـــدٌ أَ שָׁלוֹם ܫܠܳܡܳܐ", "قلم جديد أ שלום ܫܠܡܐ"),
    ] {
        assert_eq!(String::from_utf8(folded(text)).unwrap(), expected);
    }
    assert_eq!(folded(b"\xc3\xc3\xa9\xff\xcc\x81\n\xcc\x81"), b"\xc3e\xff\xcc\x81\n\xcc\x81");
}

#[test]
fn every_character_folds_like_its_other_forms() {
    let has_forms = |&c: &char| !std::iter::once(c).nfkd().eq([c]) || !c.to_uppercase().eq([c]);
    for character in ('\0'..'\u{ac80}').chain('\u{f900}'..'\u{1f300}').filter(has_forms) {
        let text = character.to_string();
        let (expected, decomposed) = (folded(&text), text.nfkd().collect::<String>());
        // Lone accents and double primes are not taken apart.
        if !decomposed.starts_with([' ', '′', '‵']) {
            for form in [decomposed, text.nfd().collect(), text.to_uppercase()] {
                assert_eq!(folded(&form), expected, "{character:?} as {form:?}");
            }
            assert_eq!(folded(&expected), expected, "{character:?} twice");
        }
    }
}

#[test]
fn marks_fold_alike_however_they_are_composed() {
    let rng = &mut SmallRng::seed_from_u64(1);
    let characters =
        "aEøя= \n中かｶकনে하\u{301}\u{323}\u{338}\u{3099}\u{ff9e}\u{93c}\u{94d}\u{9be}\u{11ab}"
            .chars()
            .collect::<Vec<_>>();
    for _ in 0..3000 {
        let len = rng.random_range(1..8);
        let text: String = (0..len).map(|_| characters.choose(rng).unwrap()).collect();
        for form in [text.nfc().collect::<String>(), text.nfkd().collect()] {
            assert_eq!(folded(&form), folded(&text), "{text:?} as {form:?}");
        }
    }
}

#[test]
fn the_invisible_characters_are_unicodes() {
    use regex_syntax::hir::{Class as Set, HirKind};
    let property = regex_syntax::parse(r"\p{Default_Ignorable_Code_Point}").unwrap().into_kind();
    let HirKind::Class(Set::Unicode(set)) = property else { panic!("{property:?}") };
    for range in set.iter() {
        let is_invisible = |code| matches!(Class::of(code), Class::Invisible);
        assert!((range.start()..=range.end()).all(is_invisible), "{range:?}");
        let neighbours = [u32::from(range.start()) - 1, u32::from(range.end()) + 1];
        assert!(!neighbours.into_iter().filter_map(char::from_u32).any(is_invisible), "{range:?}");
    }
}

#[test]
fn what_is_dropped_changes_nothing_wherever_it_stands() {
    let rng = &mut SmallRng::seed_from_u64(1);
    let kept: Vec<char> = "aÉß™  \t\nابשか\u{301}\u{654}\u{3099}".chars().collect();
    let dropped: Vec<char> = "\u{ad}\u{200b}\u{fe0f}\u{64e}\u{651}\u{5b8}\u{640}".chars().collect();
    for _ in 0..3000 {
        let (mut plain, mut full) = (String::new(), String::new());
        for _ in 0..rng.random_range(1..10) {
            let is_kept = rng.random_bool(0.6);
            let character = *if is_kept { &kept } else { &dropped }.choose(rng).unwrap();
            plain.extend(is_kept.then_some(character));
            full.push(character);
        }
        assert_eq!(folded(&full), folded(&plain), "{full:?}");
    }
}

#[test]
fn plain_pairs_need_no_edit() {
    let (text, mut bits) = (('\u{80}'..'\u{800}').collect::<String>(), Bitmap::default());
    PLAIN_PAIRS.mark(Cpu::default(), text.as_bytes(), &mut bits);
    let is_marked = |&(at, _): &(usize, char)| bits.words_mut()[at / 64] >> (at % 64) & 1 == 1;
    let plain = text.char_indices().filter(is_marked).collect::<Vec<_>>();
    assert_eq!(plain.len(), 87);
    assert!(plain.iter().all(|&(_, letter)| matches!(Class::of(letter), Class::Same)));
}

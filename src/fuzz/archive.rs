//! Archives and compressed data. Nothing panics, and cutting parts off for other threads changes
//! neither the text nor the errors.

use crate::memory::Store;
use crate::source::{Container, Contents, Item, MOST_NESTED, Notes, Reading, Source, Stream};
use std::fs::{self, File};
use std::io::{self, Read};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A few bytes may expand without end, so only this much is read of all texts together.
const MOST_READ: usize = 8 << 20;

/// Each member and each message counts for this much of it.
const COST_OF_AN_ITEM: usize = 4 << 10;

/// All that a search would be given or told, in order.
#[derive(Default, PartialEq)]
struct Transcript {
    text: Vec<u8>,
    events: Vec<String>,
}

pub fn check(bytes: &[u8]) {
    let [alone, shared] = [1, 4].map(|threads| transcript(bytes, threads));
    assert_eq!(alone.events, shared.events);
    assert!(alone.text == shared.text);
}

fn transcript(bytes: &[u8], threads: usize) -> Transcript {
    static FILES: AtomicUsize = AtomicUsize::new(0);
    let name = format!("rkgrep-fuzz-{}-{}", std::process::id(), FILES.fetch_add(1, Relaxed));
    let path = std::env::temp_dir().join(name);
    fs::write(&path, bytes).unwrap();
    let source = Source::of_file(File::open(&path).unwrap()).unwrap();
    fs::remove_file(path).unwrap();
    source.backlog.share(threads);
    let (mut transcript, mut head) = (Transcript::default(), Store::default());
    let contents = Contents::of_file(&source, &reading(), &mut head);
    transcript.add(contents, &mut head, 0);
    transcript
}

fn reading() -> Reading {
    Reading { archives: true, ..Reading::default() }
}

impl Transcript {
    fn room(&self) -> usize {
        MOST_READ.saturating_sub(self.text.len() + COST_OF_AN_ITEM * self.events.len())
    }

    fn add(&mut self, contents: io::Result<Contents>, head: &mut Store<u8>, depth: usize) {
        let outcome = contents.and_then(|contents| {
            let notes = contents.notes;
            if depth < MOST_NESTED && contents.container().is_some_and(Container::can_be_opened) {
                self.add_archive(contents, head, depth);
            } else {
                self.add_text(contents, head)?;
            }
            // How far a decoder has got beyond the limit is a matter of chance.
            Ok(if self.room() > 0 { notes.take() } else { Vec::new() })
        });
        self.events.extend(outcome.unwrap_or_else(|error| vec![error.to_string()]));
    }

    fn add_archive(&mut self, archive: Contents, head: &mut Store<u8>, depth: usize) {
        let (source, start) = (archive.source, head.to_vec());
        archive.with_items(&start, |items| {
            while self.room() > 0 {
                match items.next() {
                    None => break,
                    Some(Item::Failure(error)) => self.events.push(error.to_string()),
                    Some(Item::Note(note)) => self.events.push(note.into()),
                    Some(Item::Member(member)) => {
                        self.events.push(member.name_in(b"").escape_ascii().to_string());
                        let notes = Notes::default();
                        self.add(member.open(source, &notes, &reading(), head), head, depth + 1);
                    }
                }
            }
        });
    }

    fn add_text(&mut self, contents: Contents, head: &mut Store<u8>) -> io::Result<()> {
        let backlog = &contents.source.backlog;
        let stream = Stream::of_contents(contents, &reading(), head)?;
        let mut text = stream.into_reader(head).take(self.room() as u64);
        while text.by_ref().take(64 << 10).read_to_end(&mut self.text)? > 0 {
            backlog.help(0);
        }
        Ok(())
    }
}

#[test]
fn the_target_holds_on_damaged_archives_of_each_kind() {
    use rand::{RngExt, SeedableRng, rngs::SmallRng};
    let (rng, folder) = (&mut SmallRng::seed_from_u64(1), tempfile::tempdir().unwrap());
    let rounds = std::env::var("RKGREP_FUZZ_ROUNDS").map_or(60, |rounds| rounds.parse().unwrap());
    for pack in [
        "gzip -c a b",
        "bzip2 -c a b",
        "xz -0c --block-size 500 a b",
        "lzma -0c a",
        "zstd -qc a b",
        "lz4 -qc a; lz4 -qlc b",
        "zip -q z a b; cat z.zip",
        "zip -q - a b | cat",
        "tar c -b1 --format=pax a b",
        "truncate -s 9000 s; cat a >> s; tar cS -b1 --format=gnu s",
        "gzip -k a; zip -q0 - a.gz b > c; tar cz c b",
    ] {
        let script = format!("seq 600 > a; seq 9 > b; {pack}");
        let mut shell = std::process::Command::new("sh");
        let whole = shell.args(["-c", &script]).current_dir(&folder).output().unwrap().stdout;
        assert!(
            memchr::memmem::find(&transcript(&whole, 4).text, b"599\n600\n").is_some(),
            "{pack}"
        );
        for _ in 0..rounds {
            let mut bytes = whole.clone();
            for _ in 0..rng.random_range(1..4) {
                // Headers and directories are at the two ends.
                let near = rng.random_range(0..bytes.len().min(200));
                let at = [near, bytes.len() - 1 - near, rng.random_range(0..bytes.len())];
                let at = at[rng.random_range(0..3)];
                match rng.random_range(0..8) {
                    0 => bytes.truncate(at + 1),
                    1 => bytes.extend_from_within(at..),
                    2 => bytes[at..].iter_mut().take(4).for_each(|byte| *byte = 0xff),
                    _ => bytes[at] ^= 1 << rng.random_range(0..8),
                }
            }
            check(&bytes);
        }
    }
}

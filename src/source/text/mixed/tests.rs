use super::ByteOrder::{Big, Little};
use super::*;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

/// Gives its bytes in pieces of one size.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let len = output.len().min(self.1);
        self.0.read(&mut output[..len])
    }
}

fn read(order: Option<ByteOrder>, bytes: &[u8], piece: usize) -> Vec<u8> {
    let mut text = Vec::new();
    Mixed::new(order, Box::new(Trickle(bytes, piece))).read_to_end(&mut text).unwrap();
    text
}

fn encoded(text: &str, order: ByteOrder) -> Vec<u8> {
    let bytes = if order == Little { u16::to_le_bytes } else { u16::to_be_bytes };
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn lines_come_out_however_they_alternate_and_arrive() {
    let lines = [
        "disk quota reached",
        "login Kelp77Reef",
        "12:00:07 job 4 done",
        "Größe der Datei: 12 KB",
        "ошибка: нет доступа",
        "用户 admin 已登录 (上海)",
        "Kelp77Reef",
    ];
    for seed in 0..2000 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (mut bytes, mut wanted) = (Vec::new(), String::new());
        // Lines that end in LF alone give less proof, which only those in ASCII make up for.
        let (end, lines) = if seed % 2 == 0 { ("\r\n", &lines[..]) } else { ("\n", &lines[..3]) };
        let order = if seed % 8 < 2 { Big } else { Little };
        let lines = if order == Big { &lines[..3] } else { lines };
        for _ in 0..rng.random_range(1..9) {
            let line = format!("{}{end}", lines.choose(rng).unwrap());
            bytes.extend(if rng.random() { encoded(&line, order) } else { line.clone().into() });
            wanted += &line;
        }
        for piece in [1, 7, 1 << 20] {
            let got = read(None, &bytes, piece);
            assert_eq!(String::from_utf8_lossy(&got), wanted, "seed {seed}, pieces of {piece}");
        }
    }
}

#[test]
fn characters_that_hold_the_byte_of_a_newline_stay_what_they_are() {
    let text = "上海\n晚上 abc\n《书》\nそのうちに上がる\nਪੰਜਾਬੀ ਭਾਸ਼ਾ\nગુજરાતી\nമലയാളം ഊർജ്ജം\n══════════════════┊\n上\n😊 晚上";
    for (order, piece) in [(Little, 1), (Little, 999), (Big, 1), (Big, 999)] {
        assert_eq!(read(Some(order), &encoded(text, order), piece), text.as_bytes());
    }
}

#[test]
fn a_line_may_change_its_encoding_halfway_or_have_no_end() {
    let wide = |text| encoded(text, Little);
    let long = "x = 1; ".repeat(30_000);
    for (parts, wanted) in [
        ([b"prompt> ".into(), wide("Kelp77Reef\r\n")], "prompt> Kelp77Reef\r\n".into()),
        ([b"a\n".into(), wide("Kelp77Reef")], "a\nKelp77Reef".into()),
        ([b"a\n".into(), wide("\u{feff}b\n")], "a\nb\n".into()),
        ([b"a\n".into(), wide("\r\nb\r\n")], "a\n\r\nb\r\n".into()),
        ([b"a\r\n".into(), wide("一个 b\r\n")], "a\r\n一个 b\r\n".into()),
        ([b"a\r\n".into(), wide("以上 b\r\n")], "a\r\n以上 b\r\n".into()),
        ([b"a\r\n".into(), wide("ગુજરાતી\r\n")], "a\r\nગુજરાતી\r\n".into()),
        ([b"a\n\0\0\0\0".into(), wide("b\r\n")], "a\n\0\0\0\0b\r\n".into()),
        ([wide("started\r\n"), b"Kelp77Reef".into()], "started\r\nKelp77Reef".into()),
        ([wide("started: "), b"Kelp77Reef\r\n".into()], "started: Kelp77Reef\r\n".into()),
        ([wide("started\r\n"), long.clone().into()], format!("started\r\n{long}")),
    ] {
        assert!(read(None, &parts.concat(), 1 << 20) == wanted.as_bytes(), "{wanted:.40}");
    }
}

#[test]
fn other_nuls_are_left_alone() {
    for bytes in [&b"hit\0\nhit 2\n"[..], b"one\n\0\ntwo\n", b"./a\0./b\0", b"a\0b\0c\0", b"\0\0\0"]
    {
        assert_eq!(read(None, bytes, 2), bytes);
    }
}

//! Telling a domain from a file's name or a family of malware, by its last label.

use std::collections::HashMap;
use std::sync::LazyLock;

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    TopLevel,
    /// Both a top-level domain and a common type of file.
    Either,
    FileType,
    /// It may be a top-level domain that is newer than the list.
    Unknown,
}

/// Those that the root zone has or has had. `scripts/renew-domains.py` writes the file.
const TOP_LEVEL: &str = include_str!("top-level-domains.txt");

/// Those that examples, private networks and hidden ones use.
const UNOFFICIAL: &str =
    "bazar bit coin corp example home i2p internal invalid lan local onion test";

const EITHER: &str = "cab md mov one pl ps py rs sh so zip";

const FILE_TYPES: &str = "\
    accdb ace apk appx arj arm asp aspx ashx asmx avi bak bash bat bin bmp cer cfg cgi chm class \
    cmd conf config cpl cpp crt crx cs css csv dat db deb dex dib dll dmg dmp doc docm docx \
    dotm drv dylib elf eml enc evtx exe gif go gz hta htm html hwp ico img inf ini ipa iso jar jpeg \
    jpg js jse json jsp jspx key ko lnk lock log lua lzh mips mpsl msc msg msi msix ocx odt old out \
    pcap pdb pdf pem pfx php pif pkg plist png ppam ppt pptm pptx pyc pyd rar rb rdp reg rpm rtf \
    scr sct service sql sqlite svg swf sys tar temp tgz tmp toml ts tsv txt url vba vbe vbs vhd \
    vhdx war wasm wav webp wsf wsh xla xlam xll xls xlsb xlsm xlsx xml xsl xz yaml yar yml";

/// The ending of a `name` in ASCII.
pub fn ending(name: &[u8]) -> Ending {
    static ENDINGS: LazyLock<HashMap<&[u8], Ending>> = LazyLock::new(|| {
        let lists = [
            (TOP_LEVEL, Ending::TopLevel),
            (UNOFFICIAL, Ending::TopLevel),
            (FILE_TYPES, Ending::FileType),
            (EITHER, Ending::Either),
        ];
        let labels = |(list, ending): (&'static str, _)| {
            let lines = list.lines().filter(|line| !line.starts_with('#'));
            lines.flat_map(str::split_ascii_whitespace).map(move |label| (label.as_bytes(), ending))
        };
        lists.into_iter().flat_map(labels).collect()
    });
    let label = name.rsplit(|&byte| byte == b'.').next().unwrap_or(name);
    let look_up = |label: &[u8]| ENDINGS.get(label).copied();
    let known = if label.iter().any(u8::is_ascii_uppercase) {
        look_up(&label.to_ascii_lowercase())
    } else {
        look_up(label)
    };
    known.unwrap_or(Ending::Unknown)
}

//! `--also-encoded`.

use crate::support::{Sandbox, shell};

const ENCODERS: &str = r#"
import base64, json, sys
from urllib.parse import quote, quote_plus
s = sys.argv[1]
for form in quote(s), quote(s, safe=""), quote_plus(s), json.dumps(s), json.dumps(s, ensure_ascii=False):
    print("v%3D" + form + "x")
for before in "", "a", "ab":
    for after in "", "tail":
        for encode in base64.b64encode, base64.urlsafe_b64encode:
            print(encode((before + s + after).encode()).decode())
"#;

#[test]
fn what_real_encoders_write_is_found_and_hidden() {
    let sandbox = Sandbox::new();
    sandbox.write("encode.py", ENCODERS);
    for secret in ["p@ss w/rd+\"?>>~~~", "pä/ß😀\\\t!"] {
        let run = |flags: &str| {
            sandbox.shell(&format!(
                "s='{secret}'; python3 encode.py \"$s\" | rkgrep --also-encoded -e \"$s\" {flags}"
            ))
        };
        run("--tally").is(&format!("17\t{secret}\n"), 0, "");
        run("-cw").is("17\n", 0, "");
        let hidden = run("--redact").out();
        assert!(hidden.lines().all(|line| line.contains("***") && line.len() <= 15), "{hidden}");
    }
    shell("echo a%2fb | rkgrep -c --also-encoded a/b").is("1\n", 0, "");
}

#[test]
fn needles_that_share_a_spelling_are_all_named() {
    shell("echo a+b | rkgrep --also-encoded --tally -e 'a b' -e a+b -e 'a b'").is(
        "1\ta b\n1\ta+b\n",
        0,
        "",
    );
}

#[test]
fn short_needles_get_no_base64_and_words_stay_words() {
    shell("(printf abcde | base64; printf uvwxyz | base64; echo xabcde) | rkgrep -w --also-encoded -e abcde -e uvwxyz").is("dXZ3eHl6\n", 0, "");
}

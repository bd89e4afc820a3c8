#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| rkgrep::fuzz::records::check(bytes));

//! The `rkgrep` program.

#[global_allocator]
static ALLOCATOR: rkgrep::program::ExitWhenExhausted = rkgrep::program::ExitWhenExhausted;

fn main() -> std::process::ExitCode {
    rkgrep::program::main()
}

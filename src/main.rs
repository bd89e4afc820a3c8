//! The `rkgrep` program.

mod cli;

#[global_allocator]
static ALLOCATOR: rkgrep::program::ExitWhenExhausted = rkgrep::program::ExitWhenExhausted;

fn main() -> std::process::ExitCode {
    cli::main()
}

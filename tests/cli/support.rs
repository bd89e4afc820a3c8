//! A folder to run the program in.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_rkgrep");

/// Only a hang takes this long.
const TIMEOUT: Duration = Duration::from_secs(120);

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}

#[derive(PartialEq)]
pub struct Outcome {
    pub bytes: Vec<u8>,
    pub err: String,
    /// `None` after a signal.
    pub status: Option<i32>,
}

impl Outcome {
    pub fn out(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    /// Asserts the output and the status, and that standard error holds `message`, or is empty for "".
    #[track_caller]
    pub fn is(&self, out: &str, status: i32, message: &str) {
        let said_right =
            if message.is_empty() { self.err.is_empty() } else { self.err.contains(message) };
        assert!(
            self.out() == out && self.status == Some(status) && said_right,
            "wanted {out:?} [{status}] {message:?}, got {self:?}"
        );
    }
}

impl std::fmt::Debug for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "\"{}\" {:?} {:?}",
            self.bytes[..self.bytes.len().min(2000)].escape_ascii(),
            self.status,
            self.err
        )
    }
}

pub struct Sandbox {
    root: TempDir,
}

impl Sandbox {
    /// The folder starts empty. `rkgrep` is on the path, and links to it by other names are in `$LINKS`.
    pub fn new() -> Self {
        let root = TempDir::new().unwrap();
        for (folder, names) in
            [("work", &[][..]), ("bin", &["rkgrep"]), ("links", &["grep", "egrep", "fgrep"])]
        {
            fs::create_dir(root.path().join(folder)).unwrap();
            names
                .iter()
                .for_each(|name| symlink(PROGRAM, root.path().join(folder).join(name)).unwrap());
        }
        Self { root }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join("work").join(name)
    }

    pub fn link(&self, name: &str) -> PathBuf {
        self.root.path().join("links").join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let (root, mut command) = (self.root.path(), Command::new(program));
        let path = format!("{}:{}", root.join("bin").display(), std::env::var("PATH").unwrap());
        command.env_clear().current_dir(self.path("")).stdin(Stdio::null());
        command
            .env("PATH", path)
            .env("LANG", "C.UTF-8")
            .env("HOME", root)
            .env("LINKS", root.join("links"))
            .env("FIXTURES", fixture(""));
        command.envs(std::env::vars().filter(|(name, _)| name.starts_with("PYENV")));
        command
    }

    /// Runs `script` in bash, with `pipefail`.
    pub fn shell(&self, script: &str) -> Outcome {
        let mut command = self.command("bash");
        command.args(["-o", "pipefail", "-c", script]);
        finish(command, b"")
    }
}

pub fn finish(command: Command, stdin: &[u8]) -> Outcome {
    let output = assert_cmd::Command::from_std(command)
        .write_stdin(stdin)
        .timeout(TIMEOUT)
        .output()
        .unwrap();
    Outcome {
        bytes: output.stdout,
        err: String::from_utf8_lossy(&output.stderr).into_owned(),
        status: output.status.code(),
    }
}

/// Runs `script` in an empty folder.
pub fn shell(script: &str) -> Outcome {
    Sandbox::new().shell(script)
}

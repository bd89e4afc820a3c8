#!/usr/bin/env python3
"""Runs the searches of growth.t, each of which once took far longer than its input warrants.

    benches/cliffs/growth.py [RKGREP]

Each has a limit of time, so they are for a release build on an idle machine. A search is a
"# title", a "$ command" for bash, its output, and "[N]" for an exit status other than 0.
The exit status is 1 if any fails.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path


def holds(command: str, wanted: list[str], rkgrep: Path) -> bool:
    status = int(wanted.pop()[1:-1]) if re.fullmatch(r"\[\d+\]", wanted[-1]) else 0
    with tempfile.TemporaryDirectory() as tools, tempfile.TemporaryDirectory() as folder:
        Path(tools, "rkgrep").symlink_to(rkgrep)
        env = {**os.environ, "PATH": f"{tools}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8"}
        run = subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=folder, env=env,
                             stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True)
    return run.returncode == status and run.stdout.splitlines() == wanted


def main() -> int:
    rkgrep = Path(sys.argv[1] if len(sys.argv) > 1 else "target/release/rkgrep").resolve()
    if not rkgrep.exists():
        sys.exit(f"{rkgrep} is not built")
    failed = 0
    for search in Path(__file__).with_suffix(".t").read_text().strip().split("\n\n"):
        title, command, *wanted = search.splitlines()
        is_ok = holds(command.removeprefix("$ "), wanted, rkgrep)
        failed += not is_ok
        print("ok    " if is_ok else "FAILED", title.removeprefix("# "), flush=True)
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())

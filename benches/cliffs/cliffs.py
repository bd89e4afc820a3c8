#!/usr/bin/env python3
"""Looks for cliffs: random searches on which rkgrep is slower than a peer, or worse than linear.

    benches/cliffs/cliffs.py --draws 200 /var/log/syslog src.txt book.txt

Each draw searches the start of one text on one thread, and then ten times as much. Its CPU time is
compared with that of GNU grep and ripgrep, and with its own on the smaller text. A finding names the
seed that repeats it, with `--seed N --draws 1`; `--keep` leaves its list and text in a folder.
The exit status is 1 if anything was found.
"""

import argparse
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

sys.dont_write_bytecode = True
from draws import LAYOUTS, Draw, draw  # noqa: E402

GROWTH = 10
# Caches and start-up make timings this uneven without any cliff.
SLACK = 2
# In seconds. Shorter runs say more about the clock than about the search.
NOTICEABLE = 0.1


def cpu_time(command: list[str], limit: int) -> float | None:
    """`None` if it fails. A run that is stopped at `limit` seconds counts as that long."""
    with tempfile.TemporaryFile() as out:  # grep stops at the first match for /dev/null
        child = subprocess.Popen(
            command,
            stdout=out,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "LC_ALL": "C.UTF-8"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (limit, limit)),
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    used = usage.ru_utime + usage.ru_stime
    if -child.returncode in (signal.SIGKILL, signal.SIGXCPU):
        return limit
    return used if child.returncode in (0, 1) else None


def peers(search: Draw) -> dict[str, list[str]]:
    syntax = [] if search.syntax == "-E" else [search.syntax]
    commands = {"rg": ["rg", "--no-config", "-j1", *syntax], "grep": ["grep", search.syntax]}
    return {name: it for name, it in commands.items() if search.has_peers and shutil.which(name)}


def judge(search: Draw, text: bytes, rkgrep: str, limit: int, folder: Path) -> list[str]:
    """What is wrong with rkgrep's times for `search`."""
    (folder / "list").write_text("".join(f"{needle}\n" for needle in search.needles))
    arguments = [*search.flags, "-a", "-f", str(folder / "list"), str(folder / "text")]
    times = []
    for size in (len(text) // GROWTH, len(text)):
        (folder / "text").write_bytes(LAYOUTS[search.layout](text[:size]))
        time = cpu_time([rkgrep, "-j1", search.syntax, *arguments], limit)
        if time is None:
            return ["it failed"]
        times.append(time)
    small, large = times
    if large < NOTICEABLE:
        return []
    findings = [f"it was stopped after {limit} s"] if large >= limit else []
    if large > SLACK * GROWTH * small:
        findings.append(f"{small:.3f} s grow to {large:.2f} s")
    for name, command in peers(search).items():
        # A peer matters only if it is much faster, so it need not run any longer than that.
        time = cpu_time([*command, *arguments], int(large / SLACK) + 1)
        if time is not None and large > SLACK * time:
            findings.append(f"{large:.2f} s, where {name} takes {time:.2f} s")
    return findings


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("texts", nargs="+", type=Path, help="real files: logs, source code, prose")
    parser.add_argument("--rkgrep", default="target/release/rkgrep")
    parser.add_argument("--seed", type=int, default=0, help="that of the first draw")
    parser.add_argument("--draws", type=int, default=100)
    parser.add_argument("--megabytes", type=float, default=25, help="the larger size of a text")
    parser.add_argument("--limit", type=int, default=5, help="seconds of CPU time for a run")
    parser.add_argument("--keep", type=Path, help="a folder for the files of the findings")
    options = parser.parse_args()

    found = 0
    for seed in range(options.seed, options.seed + options.draws):
        rng = random.Random(seed)
        path = rng.choice(options.texts)
        with path.open("rb") as file:
            text = file.read(int(options.megabytes * 1e6))
        search = draw(rng, text[: len(text) // GROWTH])
        with tempfile.TemporaryDirectory() as folder:
            findings = judge(search, text, options.rkgrep, options.limit, Path(folder))
            if findings:
                found += 1
                print(f"seed {seed}: {search} of {path.name}: {'; '.join(findings)}", flush=True)
                if options.keep:
                    shutil.copytree(folder, options.keep / str(seed), dirs_exist_ok=True)
    print(f"{found} of {options.draws} draws had a finding")
    return int(found > 0)


if __name__ == "__main__":
    sys.exit(main())

#!/usr/bin/env python3
"""Races rkgrep against the fastest other tools, whole process against whole process.

Run benches/compare/setup once. Then, from the project's root, after `cargo build --release`:

    benches/compare/race.py                every case (half an hour)
    benches/compare/race.py few hashes-1m  groups or cases by name
    benches/compare/race.py --alone many   rkgrep only: answers, time and memory
    benches/compare/race.py --peers few    the peers only
    benches/compare/race.py --against OLD  against an older rkgrep: no case over a tenth slower

A case holds when the output is right, the ratio (fastest peer's median time over
rkgrep's) reaches the goal, and peak memory is within the list's size + 32 bytes a
needle + 96 MiB. Mapped pages count.
A peer is stopped once it has lost by more than the goal: ">" marks that.
"""

from __future__ import annotations

import argparse
import hashlib
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

sys.dont_write_bytecode = True
import workloads  # noqa: E402
from cases import CASES, HOME, PEERS, Case  # noqa: E402

LIMIT = 120.0


@dataclass
class Run:
    seconds: float
    mib: float
    status: int | None  # None: stopped at the limit
    digest: str


def command(case: Case, peer: str) -> str:
    if peer not in PEERS:
        return peer
    dropped = {"hyperscan": r"-[cf] ", "rg": r"-r "}.get(peer, "^$")
    return case.shell.format(f"{PEERS[peer]} {re.sub(dropped, '', case.args)}")


def forget(place: Path) -> None:
    os.sync()
    for path in [place, *place.rglob("*")]:
        if path.is_file():
            with path.open("rb") as file:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def run(case: Case, line: str, limit: float, result: str = "") -> Run:
    if case.cold:
        forget(Path(case.cold))
    with tempfile.TemporaryFile() as out, tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        child = subprocess.Popen(
            ["/usr/bin/time", "-qf%M", "-o", peak.name, "bash", "-c", f"ulimit -d 16000000; {line}"],
            stdin=subprocess.DEVNULL, stdout=out, stderr=subprocess.DEVNULL, start_new_session=True)
        timer = threading.Timer(limit, os.killpg, (child.pid, signal.SIGKILL))
        timer.start()
        status = child.wait()
        seconds = time.perf_counter() - start
        timer.cancel()
        if result:
            subprocess.run(result, shell=True, stdout=out, stderr=subprocess.DEVNULL)
        out.seek(0)
        text = b"".join(sorted(out)) if case.any_order else out.read()
        return Run(seconds, int(peak.read() or 0) / 1024, None if status < 0 else status,
                   hashlib.md5(text).hexdigest())


def expected(case: Case) -> str:
    """The right output's digest, from another tool, worked out once for a set of files."""
    kept = Path(f".expected-{case.name}")
    if not kept.exists():
        answer = run(case, command(case, case.oracle), 1800)
        if answer.status not in (0, 1):
            sys.exit(f"{case.name}: the reference tool failed; has benches/compare/setup run?")
        kept.write_text(answer.digest)
    return kept.read_text()


def allowed_mib(case: Case) -> float:
    found = re.search(r"(?:-f|--feed) (\S+)", case.args)
    needles = Path(found[1]).read_bytes() if found else b""
    return case.mib or (len(needles) + 32 * needles.count(b"\n")) / 2**20 + 96


def label(peer: str) -> str:
    return Path(peer.split()[0]).name


def show_peers(case: Case) -> None:
    subprocess.run(case.before, shell=True)
    cells = []
    for peer in case.rivals:
        runs = [run(case, command(case, peer), LIMIT)]
        runs += [run(case, command(case, peer), LIMIT) for _ in range(4 * (runs[0].seconds < 2))]
        state = {None: " (stopped)", 0: "", 1: ""}.get(runs[0].status, " (failed)")
        state = state or " (another answer)" * (runs[0].digest != expected(case))
        cells.append(f"{label(peer)} {median(r.seconds for r in runs):.3f} s {runs[0].mib:.0f} MiB{state}")
    print(f"{case.name:15}", " | ".join(cells), flush=True)


def race(case: Case, binary: Path, alone: bool) -> bool:
    line = case.shell.format(f"{binary} {case.args}")
    right = expected(case)
    subprocess.run(case.before, shell=True)
    ours = [run(case, line, LIMIT, case.result)]
    if ours[0].status not in (0, 1) or ours[0].digest != right:
        print(f"{case.name:15} WRONG: exit status {ours[0].status}; run: {line}", flush=True)
        return False
    theirs: dict[str, list[Run]] = {peer: [] for peer in ([] if alone else case.rivals)}
    for _ in range(9 if ours[0].seconds < 0.1 else 5 if ours[0].seconds < 2 else 1):
        ours.append(run(case, line, LIMIT, case.result))
        for peer, runs in theirs.items():
            if sum(r.seconds for r in runs) < 3:
                lost_at = 1.5 * case.goal * max(r.seconds for r in ours[1:])
                runs.append(run(case, command(case, peer), min(LIMIT, max(2, lost_at))))
    seconds, mib = median(r.seconds for r in ours[1:]), max(r.mib for r in ours)
    faults = ["WRONG on a later run"] * any(r.digest != right for r in ours)
    faults += [f"MEMORY over {allowed_mib(case):.0f} MiB"] * (mib > allowed_mib(case))
    row = f"{case.name:15} {seconds:7.3f} s {mib:5.0f} MiB"
    finished = {p: runs for p, runs in theirs.items() if runs[0].status in (None, 0, 1)}
    if finished:
        best = min(finished, key=lambda p: median(r.seconds for r in finished[p]))
        peer_seconds = median(r.seconds for r in finished[best])
        mark = ">" if finished[best][0].status is None else ""
        row += f"   {label(best):9} {mark}{peer_seconds:.3f} s   {mark}{peer_seconds / seconds:.2f}x, goal {case.goal}x"
        faults += ["SHORT"] * (peer_seconds / seconds < case.goal)
    elif not alone:
        faults.append("NO PEER ran")
    print(row, " ", ", ".join(faults) or "ok", flush=True)
    return not faults


def enter_data(seed: int) -> None:
    """Makes the files that are missing, and goes to their folder."""
    os.environ.update(PATH=f"{HOME / 'bin'}:{os.environ['PATH']}", LC_ALL="C.UTF-8")
    folder = HOME / f"data-{seed}"
    workloads.make(folder, seed)
    os.chdir(folder)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--binary", type=Path, default=Path("target/release/rkgrep"))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--alone", action="store_true")
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--against", type=Path)
    options = parser.parse_args()
    if unknown := set(options.names) - {n for c in CASES for n in (c.group, c.name)}:
        parser.error(f"no such case or group: {', '.join(sorted(unknown))}")
    binary = options.binary.resolve()
    if not options.peers and not binary.exists():
        parser.error(f"{options.binary} is not built")
    cases = [c for c in CASES if not options.names or {c.group, c.name} & set(options.names)]
    if options.against:
        old = options.against.resolve()
        cases = [replace(c, goal=0.9, rivals=[c.shell.format(f"{old} {c.args}")])
                 for c in cases if c.group not in ("records", "cells", "cold") and not c.before]
    os.environ["PATH"] = f"{binary.parent}:{os.environ['PATH']}"
    enter_data(options.seed)
    if options.peers:
        for case in cases:
            show_peers(case)
        return 0
    short = [case.name for case in cases if not race(case, binary, options.alone)]
    print(f"{len(cases) - len(short)} of {len(cases)} hold" + (f"; not: {' '.join(short)}" if short else ""))
    return bool(short)


if __name__ == "__main__":
    sys.exit(main())

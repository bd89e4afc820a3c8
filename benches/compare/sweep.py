#!/usr/bin/env python3
"""Looks for cliffs. Run it as race.py is run; it prints Markdown tables.

    sweep.py tools   time against needle count for every tool; draws docs/needles.svg
    sweep.py grid    rkgrep's time against needle count and length
    sweep.py pairs   two commands that should take about the same time
    sweep.py scale   instruction sets and threads, on every case of the race
"""

from __future__ import annotations

import itertools
import math
import random
import sys
from collections.abc import Iterable
from pathlib import Path
from statistics import median

sys.dont_write_bytecode = True
import chart  # noqa: E402
import race  # noqa: E402
from cases import CASES, PEERS, Case, as_lines, duck  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
RKGREP = ROOT / "target/release/rkgrep"
COUNTS = [10**power for power in range(8)]
LENGTHS = [1, 3, 8, 30, 100, 1000]
LARGEST_LIST = 10**9
GIVE_UP = 10.0
ANY = Case("", "", 0, "", [])
RG = PEERS["rg"]


def seconds(*lines: str, rounds: int = 5) -> list[float]:
    """Median times, taken in turns so that noise falls on all alike. Failure is infinite."""
    race.run(ANY, lines[0], race.LIMIT)  # brings the files into the page cache
    times: list[list[float]] = [[] for _ in lines]
    for _ in range(rounds):
        for line, taken in zip(lines, times, strict=True):
            if sum(taken) < 3:
                run = race.run(ANY, line, GIVE_UP)
                taken.append(run.seconds if run.status in (0, 1) else math.inf)
    return [median(taken) for taken in times]


def table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    names = list(header)
    for row in itertools.chain([names, ["---"] * len(names)], rows):
        print("|", " | ".join(row), "|", flush=True)


def shown(time: float) -> str:
    return f"{time:.3f}" if time < math.inf else "–"


def tools() -> None:
    files = "sweep-list access.log"
    commands = {"rkgrep": f"{RKGREP} -c -f {files}", "Hyperscan": f"hscount {files}",
                "ripgrep": f"{RG} -c -f {files}", "ugrep": f"{PEERS['ugrep']} -c -f {files}",
                "DuckDB join": duck(as_lines("access.log"), "right(line, 64)", "sweep-list")}
    times: dict[str, list[float]] = {name: [] for name in commands}
    for count in COUNTS:
        with open("hashes-10m", "rb") as digests:
            Path("sweep-list").write_bytes(digests.read(65 * count))
        running = [name for name in commands if math.inf not in times[name]]
        taken = dict(zip(running, seconds(*(commands[name] for name in running)), strict=True))
        for name in commands:
            times[name].append(taken.get(name, math.inf))
    table(["needles", *times],
          ([f"{count:,}", *map(shown, row)] for count, *row in zip(COUNTS, *times.values(), strict=True)))
    (ROOT / "docs/needles.svg").write_text(chart.draw(COUNTS, times))


def grid() -> None:
    """Needles are pieces of the text, all but one in a hundred with one byte changed."""
    rng, text = random.Random(1), Path("english.txt").read_bytes()[: 40 << 20].replace(b"\n", b" ")

    def needle(length: int) -> bytes:
        start, changed = rng.randrange(len(text) - length), rng.randrange(length)
        piece = text[start : start + length]
        letter = bytes([rng.randrange(97, 123)])
        return piece if rng.random() < 0.01 else piece[:changed] + letter + piece[changed + 1 :]

    def cell(count: int, length: int) -> str:
        if count * length > LARGEST_LIST:
            return ""
        Path("sweep-list").write_bytes(b"".join(needle(length) + b"\n" for _ in range(count)))
        return shown(seconds(f"{RKGREP} -c -f sweep-list english.txt", rounds=3)[0])

    rows = ([f"{count:,}", *(cell(count, length) for length in LENGTHS)] for count in COUNTS)
    table(["needles", *(f"{length} B" for length in LENGTHS)], rows)


def pairs() -> None:
    log = Path("access.log").read_bytes()
    Path("tenth.log").write_bytes(log[: log.index(b"\n", len(log) // 10) + 1])
    Path("one-line.txt").write_bytes(Path("source.txt").read_bytes().replace(b"\n", b" "))
    Path("letters").write_text("\n".join("abcdefghijklmnopqrstuvwxyz") + "\n")
    seconds(f"{RKGREP} -f hashes-10m --save-set hashes.set", rounds=1)
    million = "-c -f hashes-1m access.log"
    against_itself = [
        ("ten times the text", "-c -f hashes-1k access.log", "-c -f hashes-1k tenth.log"),
        ("ten times the list", "-c -f hashes-10m access.log", million),
        ("a 3-byte needle added to a million", f"{million} -e 'q#z'", million),
        ("`-i`, one needle", "-ci pm_resume source.txt", "-c PM_RESUME source.txt"),
        ("`-i`, 10 needles", "-ci -f names-10 source.txt", "-c -f names-10 source.txt"),
        ("`-i`, a million needles", f"-i {million}", million),
        ("`--tally` against `-c`", million.replace("-c", "--tally"), million),
        ("`--which` against `-c`", million.replace("-c", "--which"), million),
        ("`--set` against `-f`: ten million, small file", "-c --set hashes.set tiny.txt", "-c -f hashes-10m tiny.txt"),
    ]
    against_ripgrep = [
        ("one huge line, counted", "-c PM_RESUME one-line.txt"),
        ("one huge line, no match", "NOT_THERE one-line.txt"),
        ("one huge line, `-o`", "-o PM_RESUME one-line.txt"),
        ("every line matches, printed", "GET access.log"),
        ("every line matches, counted", "-c 0 access.log"),
        ("every line matches 26 needles", "-c -f letters english.txt"),
    ]
    cases = [(name, f"{RKGREP} {a}", f"{RKGREP} {b}") for name, a, b in against_itself]
    cases += [(f"{name}, against ripgrep", f"{RKGREP} {args}", f"{RG} {args}") for name, args in against_ripgrep]
    timed = ((name, seconds(a, b, rounds=9)) for name, a, b in cases)
    table(["pair", "first, s", "second, s", "ratio"],
          ([name, shown(a), shown(b), f"{a / b:.3g}"] for name, (a, b) in timed))


def scale() -> None:
    def row(case: Case) -> list[str]:
        ways = [f"{RKGREP} -j2", f"{RKGREP} -j1", f"RKGREP_SIMD=avx2 {RKGREP} -j2", f"RKGREP_SIMD=none {RKGREP} -j2"]
        best, *others = seconds(*(case.shell.format(f"{way} {case.args}") for way in ways))
        return [case.name, shown(best), *(f"{other / best:.2f}" for other in others)]

    cases = [case for case in CASES if not (case.before or case.cold)]
    table(["case", "2 threads, s", "1 thread", "AVX2", "portable"], (row(case) for case in cases))


if __name__ == "__main__":
    sweeps = {sweep.__name__: sweep for sweep in (tools, grid, pairs, scale)}
    if len(sys.argv) != 2 or sys.argv[1] not in sweeps:
        sys.exit(__doc__)
    race.enter_data(1)
    sweeps[sys.argv[1]]()

"""Times rkgrep against ahocorasick_rs, pyahocorasick, polars and rapidfuzz, and prints Markdown tables.

Needles are taken at random from the lines of WORDS: from those of 10 letters or more, of 6 or more, and
from all. The shorter they are, the more often they match. Strings are the lines of TEXT.
Names are pairs of those words.
"""

import argparse
import random
import time
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import ahocorasick
import polars as pl
from ahocorasick_rs import AhoCorasick, MatchKind
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from rkgrep import Matcher

NEEDLE_COUNTS = [5, 100, 10_000, 100_000]
SHORTEST_WORDS = [10, 6, 1]
STRINGS = 100_000
ROWS = 1_000_000
NAMES = 10_000
EDITS = 2
# rapidfuzz's matrix has a byte for each pair, so it is given the cells in parts.
CELLS_IN_A_MATRIX = 20_000


def seconds(work: Callable[[], object], runs: int = 3) -> float:
    """The fastest of `runs`, without the time to free the result."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
        del result
    return min(times)


def print_header(*titles: str) -> None:
    print("\n| needles |", " | ".join(titles), "| best rival / rkgrep |")
    print("|--:" * (len(titles) + 2) + "|")


def print_row(needles: list[str], ours: float, *rivals: float) -> None:
    times = " | ".join(f"{value:,.0f}" for value in [ours, *rivals])
    print(f"| {len(needles):,} | {times} | {min(rivals) / ours:.1f} |", flush=True)


def build_pyahocorasick(needles: list[str]) -> Any:
    automaton = ahocorasick.Automaton(ahocorasick.STORE_INTS)
    for index, needle in enumerate(needles):
        automaton.add_word(needle, index)
    automaton.make_automaton()
    return automaton


def compare_strings(needles: list[str], strings: list[str]) -> None:
    """A Python loop that counts the leftmost-longest matches of each string."""
    ours = Matcher(needles).find_all
    rust = AhoCorasick(needles, matchkind=MatchKind.LeftmostLongest).find_matches_as_indexes
    longest = build_pyahocorasick(needles).iter_long
    loops: list[Callable[[], int]] = [
        lambda: sum(len(ours(string)) for string in strings),
        lambda: sum(len(rust(string)) for string in strings),
        lambda: sum(len([*longest(string)]) for string in strings),
    ]
    # pyahocorasick's longest matches follow a rule of their own.
    assert loops[0]() == loops[1]()
    print_row(needles, *(seconds(loop) * 1e9 / len(strings) for loop in loops))


def compare_column(needles: list[str], column: pl.Series) -> None:
    """Which rows have a needle. polars builds its automaton in each call, so rkgrep builds too."""
    listed = pl.lit(pl.Series(needles)).implode()
    calls: list[Callable[[], pl.Series]] = [
        lambda: pl.Series(Matcher(needles).is_match_batch(column)),
        lambda: column.str.contains_any(listed),
    ]
    assert calls[0]().equals(calls[1]())
    print_row(needles, *(seconds(call) * 1e3 for call in calls))


def compare_building(needles: list[str]) -> None:
    one_row, listed = pl.Series(["row"]), pl.lit(pl.Series(needles)).implode()
    rivals: list[Callable[[], object]] = [
        lambda: AhoCorasick(needles, matchkind=MatchKind.LeftmostLongest),
        lambda: build_pyahocorasick(needles),
        lambda: one_row.str.contains_any(listed),
    ]
    ours = seconds(lambda: Matcher(needles))
    print_row(needles, ours * 1e3, *(seconds(rival, runs=1) * 1e3 for rival in rivals))


def compare_names(words: list[str], rng: random.Random) -> None:
    """Which cells are within some edits of a name. One in a hundred is a name with a slip. Both use all CPUs."""
    first, last = rng.sample(words, 2_000), rng.sample(words, 50_000)
    names, cells = ([f"{rng.choice(first)} {rng.choice(last)}" for _ in range(count)] for count in [NAMES, ROWS])
    for row in range(0, ROWS, 100):
        name = rng.choice(names)
        at = rng.randrange(len(name))
        cells[row] = f"{name[:at]}x{name[at + 1 :]}"
    column, answers = pl.Series(cells), {}

    def ours() -> None:
        answers["ours"] = pl.Series(Matcher(names, edits=EDITS, whole_text=True).is_match_batch(column))

    def rival() -> None:
        near: list[bool] = []
        for start in range(0, ROWS, CELLS_IN_A_MATRIX):
            part = cells[start : start + CELLS_IN_A_MATRIX]
            matrix = process.cdist(part, names, scorer=Levenshtein.distance, score_cutoff=EDITS, dtype="u1", workers=-1)
            near += (matrix.min(axis=1) <= EDITS).tolist()
        answers["rival"] = pl.Series(near)

    print_row(names, seconds(ours) * 1e3, seconds(rival, runs=1) * 1e3)
    assert answers["ours"].equals(answers["rival"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path, metavar="TEXT")
    parser.add_argument("words", type=Path, metavar="WORDS")
    parser.add_argument("--only", choices=["strings", "column", "building", "names"])
    arguments = parser.parse_args()

    rng = random.Random(1)
    words = sorted(set(arguments.words.read_text().splitlines()) - {""})
    with arguments.text.open(errors="replace") as text:
        rows = list(islice(filter(None, (line.rstrip("\n") for line in text)), ROWS))

    for shortest in SHORTEST_WORDS if arguments.only in (None, "strings", "column") else []:
        pool = [word for word in words if len(word) >= shortest]
        lists = [rng.sample(pool, count) for count in NEEDLE_COUNTS if count <= len(pool)]
        print(f"\nWords of {shortest} letters or more:")
        if arguments.only in (None, "strings"):
            print_header("rkgrep, ns for each string", "ahocorasick_rs", "pyahocorasick")
            for needles in lists:
                compare_strings(needles, rows[:STRINGS])
        if arguments.only in (None, "column"):
            print_header(f"rkgrep, ms for {len(rows):,} rows", "polars")
            for needles in lists:
                compare_column(needles, pl.Series(rows))
    if arguments.only in (None, "names"):
        print_header(f"rkgrep, ms for {ROWS:,} cells within {EDITS} edits", "rapidfuzz")
        compare_names(words, rng)
    if arguments.only in (None, "building"):
        print_header("rkgrep, ms to build", "ahocorasick_rs", "pyahocorasick", "polars")
        # No dictionary has a million words, so these are pairs.
        compare_building([f"{rng.choice(words)} {rng.choice(words)}" for _ in range(1_000_000)])


if __name__ == "__main__":
    main()

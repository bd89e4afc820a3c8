"""Every choice of what and how near, with the program for an oracle."""

import gzip
import json
import multiprocessing
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from rkgrep import Matcher, NoteWarning

ROOT = Path(__file__).parents[2]
PROGRAM = os.environ.get("RKGREP", ROOT / "target/debug/rkgrep")
COLUMNS = ["line", "needle", "start", "end", "distance"]
CHOICES = [
    ("-i", {"ignore_case": True}),
    ("-w", {"whole_words": True}),
    ("-x", {"whole_text": True}),
    ("--fold", {"fold": True}),
    ("--fold=names -x", {"fold": "names", "whole_text": True}),
    ("--edits 1", {"edits": 1}),
    ("--mismatches 30%", {"mismatches": "30%"}),
    ("--ngram 2", {"ngram": 2}),
    ("--also-encoded", {"also_encoded": True}),
    ("--except except", {"exceptions": ["abab", "ba b"]}),
    ("-E", {"syntax": "extended"}),
]

pytestmark = pytest.mark.filterwarnings("ignore::rkgrep.NoteWarning")


def program(*words):
    return subprocess.run([PROGRAM, *" ".join(words).split()], capture_output=True, text=True)


def table(*words):
    """The program's rows, or None if it refuses."""
    if program(*words, "--table", ",".join(COLUMNS), "--output rows.jsonl").returncode == 2:
        return None
    return [json.loads(line) for line in Path("rows.jsonl").read_text().splitlines()]


def rows(matcher, texts):
    found = matcher.find_all_batch(texts)
    assert found == [matcher.find_all(text) for text in texts]
    assert pa.array(matcher.is_match_batch(pa.array(texts))).to_pylist() == [bool(each) for each in found]
    return [
        dict(zip(COLUMNS, [line, matcher.needle(m.needle), m.start, m.end, m.distance], strict=True))
        for line, matches in enumerate(found, 1)
        for m in matches
    ]


@pytest.mark.parametrize("seed", range(60))
def test_finds_hides_saves_and_refuses_what_the_program_does(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = random.Random(seed)

    def string(pieces, longest):
        return "a" + "".join(rng.choices(pieces, k=rng.randrange(1, longest))) + "b"

    needles = sorted({string(["a", "b", " b"], 4) for _ in range(4)})
    texts = [string(["a", "b", "b", "A", "á", " ", "\n", "%61"], 8) for _ in range(30)]
    chosen = rng.sample(CHOICES, rng.randrange(4))
    flags = " ".join(flag for flag, _ in chosen)
    choices = {name: value for _, more in chosen for name, value in more.items()}
    Path("in").write_text("".join(json.dumps({"t": text}) + "\n" for text in texts))
    for name, lines in [("list", needles), ("except", ["abab", "ba b"]), ("key", ["made-up"])]:
        Path(name).write_text("\n".join(lines))

    wanted = table("-f list", flags, "--within t in")
    if wanted is None:
        with pytest.raises(ValueError):
            Matcher(needles, **choices)
        return
    matcher = Matcher(needles, **choices)
    assert rows(matcher, texts) == wanted
    assert pa.table(matcher.search("in", within="t", table=COLUMNS)).to_pylist() == wanted
    assert rows(pickle.loads(pickle.dumps(matcher)), texts) == wanted
    matcher.save("set")
    assert table("--set set --within t in") == wanted
    if "exceptions" not in choices:
        program("-f list", flags, "--save-set own")
        assert rows(Matcher.load("own"), texts) == wanted
    hidden = program("-f list", flags, "--redact=? --redact-key key --within t in").stdout
    assert matcher.redact_batch(texts, "?", key="made-up") == [json.loads(line)["t"] for line in hidden.splitlines()]


def test_bases_and_feeds_are_the_programs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reads = ["TTTGTAATCTT", "GATTTCA", "CCCCCCC"]
    Path("r.fa").write_text("".join(f">r\n{read}\n" for read in reads))
    wanted = table("--sequences GATTACA --mismatches 1 r.fa")
    bases = Matcher(["GATTACA"], bases=True, mismatches=1)
    assert pa.table(bases.search("r.fa", table=COLUMNS)).to_pylist() == wanted
    assert [{**row, "line": 2 * row["line"] - 1} for row in rows(bases, reads)] == wanted

    lines = ["192.0.2.1 and 192.0.2.9", "cdn.bad.example"]
    Path("log").write_text("\n".join(lines))
    Path("feed").write_text("bad[.]example\n192.0.2.0/24\n")
    Path("ours").write_text("192.0.2.1\n")
    wanted = table("--feed feed --except ours log")
    feed = Matcher.from_feed("feed", exceptions=["192.0.2.1"])
    assert len(wanted) == 2
    assert rows(feed, lines) == rows(pickle.loads(pickle.dumps(feed)), lines) == wanted
    assert pa.table(feed.search("log", table=COLUMNS)).to_pylist() == wanted


def test_values_travel_and_replace():
    places = pickle.loads(pickle.dumps(Matcher(["Lyon", "Leeds"], values=["FR", b"\xff"], edits=1)))
    assert (places.value(0), places.value(1), Matcher(["a"]).value(0)) == ("FR", b"\xff", None)
    assert places.replace("in Lion", lambda match: f"{places.value(match.needle)}~{match.distance}") == "in FR~1"
    assert places.replace_batch(["Leads", None], ["F", "G"]) == ["G", None]
    assert places.find_all_batch(pa.array(["Lion"])).to_list() == [[{"needle": 0, "start": 0, "end": 4, "distance": 1}]]


@pytest.mark.parametrize(
    ("choices", "error", "words"),
    [
        ({"syntax": "extended", "edits": 1}, ValueError, "edits.*syntax"),
        ({"mismatches": 1, "edits": 1}, ValueError, "mismatches.*edits"),
        ({"bases": True, "fold": True}, ValueError, "fold.*bases"),
        ({"fold": "names"}, ValueError, "whole_text"),
        ({"values": ["a", "b"]}, ValueError, "2 values"),
        ({"edits": "100%"}, ValueError, "100%"),
        ({"edits": -1}, ValueError, "edits"),
        ({"exceptions": "one"}, TypeError, "exceptions"),
        ({"edit": 1}, TypeError, "edit"),
    ],
)
def test_what_has_no_meaning_is_refused(choices, error, words):
    with pytest.raises(error, match=words):
        Matcher(["GATTACA"], **choices)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_survives_a_fork(tmp_path):
    (tmp_path / "in").write_text("a hern\n")
    matcher, texts = Matcher(["heron"], edits=1, threads=2), ["a hern"] * 50_000

    def works():
        return all(matcher.is_match_batch(texts)) and pa.table(matcher.search(tmp_path)).num_rows == 1

    assert works()
    child = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(not works()), daemon=True)
    child.start()
    child.join(120)
    assert child.exitcode == 0


def test_a_search_reads_trees_and_says_what_went_wrong(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b'{"t":"hit \xc5\xbc"}\n' * 3))
    matcher = Matcher(["hit"])
    hits = matcher.search(tmp_path, table=[".t", "count"])
    assert pl.DataFrame(hits).rows() == pl.DataFrame(hits).rows() == [("hit ż", 3)]
    with pytest.warns(NoteWarning, match="other"):
        assert pa.table(matcher.search([tmp_path], within="other")).num_rows == 0
    with warnings.catch_warnings(), pytest.raises(OSError, match="other"):
        warnings.simplefilter("error")
        pa.table(matcher.search([tmp_path], within="other"))
    with pytest.raises(FileNotFoundError):
        matcher.search(tmp_path / "none")
    with pytest.raises(ValueError, match="lines"):
        matcher.search(tmp_path, table=["lines"])
    (tmp_path / "b.gz").write_bytes(gzip.compress(b"hit\n" * 1000)[:-12])
    with pytest.raises(OSError, match=r"b\.gz"):
        pa.table(matcher.search(tmp_path))


def test_a_search_waits_for_its_reader(tmp_path):
    os.mkfifo(tmp_path / "endless")
    written = []

    def write():
        with open(tmp_path / "endless", "wb", buffering=0) as pipe, pytest.raises(BrokenPipeError):
            while True:
                written.append(pipe.write(b"hit\n" * 100_000))

    writer = threading.Thread(target=write)
    writer.start()
    with pa.RecordBatchReader.from_stream(Matcher(["hit"], threads=2).search(tmp_path / "endless")) as reader:
        assert reader.read_next_batch().num_rows > 0
    del reader
    writer.join(120)
    assert not writer.is_alive() and sum(written) < 100 << 20


def test_ctrl_c_stops_a_search(tmp_path):
    os.mkfifo(tmp_path / "silent")
    script = """
import signal, sys, pyarrow, rkgrep
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    hits = pyarrow.table(rkgrep.Matcher(["hit"]).search(sys.argv[1]))
except KeyboardInterrupt:
    sys.exit(7 + ("hits" in dir()))
"""
    with subprocess.Popen([sys.executable, "-c", script, tmp_path / "silent"]) as child, open(tmp_path / "silent", "w"):
        child.send_signal(signal.SIGINT)
        assert child.wait(120) == 7


def test_a_read_only_view_of_a_bytearray_is_copied():
    text = bytearray(b"a a")

    def spoil(_):
        text[1:2] = b"!"
        return b"b"

    assert Matcher(["a"]).replace(memoryview(text).toreadonly(), spoil) == b"b b"


def test_the_guide_cleans_a_parquet_corpus(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    documents = [json.loads(line) for line in (ROOT / "fixtures/corpus.jsonl").read_text().splitlines()]
    pq.write_table(pa.Table.from_pylist([*documents, {"id": 3, "text": None}]), "corpus.parquet")
    Path("questions.txt").write_text((ROOT / "fixtures/questions.txt").read_text())
    recipe = (ROOT / "docs/guide.md").read_text().split("```python")[1].split("```")[0]
    subprocess.run([sys.executable, "-c", recipe], check=True)
    assert pq.read_table("clean.parquet")["id"].to_pylist() == [2, 3]

"""One text at a time."""

import array
import doctest
import mmap
import random
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import rkgrep
from rkgrep import Match, Matcher


def every_occurrence(needles, text, ignore_case, whole_words):
    """What `overlapping=True` should give, by `re`."""
    found = []
    for index, needle in enumerate(needles):
        if needles.index(needle) == index:
            pattern = rf"(?<!\w)(?=({needle})(?!\w))" if whole_words else f"(?=({needle}))"
            found += [Match(index, *m.span(1)) for m in re.finditer(pattern, text, re.I if ignore_case else 0)]
    return sorted(found, key=lambda m: (m.start, -m.end, m.needle))


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_re(seed):
    rng = random.Random(seed)
    letters = "kK\u212ażŻ 😀"
    needles = ["".join(rng.choices(letters, k=rng.randint(1, 4))) for _ in range(rng.choice([1, 5, 40]))]
    text = "".join(rng.choices(letters, k=rng.choice([0, 40, 200, 12_000])))
    options = {"ignore_case": rng.random() < 0.5, "whole_words": rng.random() < 0.5}
    matcher, occurrences = Matcher(needles, **options), every_occurrence(needles, text, **options)
    leftmost = []
    for found in occurrences:
        if not leftmost or found.start >= leftmost[-1].end:
            leftmost.append(found)
    assert matcher.find_all(text, overlapping=True) == occurrences
    assert matcher.find_all(text) == leftmost
    assert matcher.is_match(text) == bool(leftmost)
    replaced = text
    for found in reversed(leftmost):
        replaced = f"{replaced[: found.start]}<{found.needle}>{replaced[found.end :]}"
    assert matcher.replace(text, [f"<{index}>" for index in range(len(needles))]) == replaced


def test_bytes_like_objects_count_bytes(tmp_path):
    matcher, data = Matcher(["żuk"]), "é żuk".encode()
    (tmp_path / "file").write_bytes(data)
    spread = memoryview(bytes(byte for byte in data for _ in range(2)))[::2]
    with open(tmp_path / "file", "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
        for text in [data, bytearray(data), memoryview(data), spread, array.array("B", data), mapped]:
            assert matcher.find_all(text) == [Match(0, 3, 7)]
            assert matcher.replace(text, b"!") == "é !".encode()
    assert matcher.find_all("é żuk") == [Match(0, 2, 5)]
    assert not matcher.is_match(bytearray())


def test_replacements_are_plain_text_or_a_function():
    matcher = Matcher(["é", "b"])
    assert matcher.replace("éab", r"\1$0") == r"\1$0a\1$0"
    assert matcher.replace("éab", lambda m: f"[{m.needle}:{m.start}]") == "[0:0]a[1:2]"
    with pytest.raises(ZeroDivisionError):
        matcher.replace("b", lambda m: 1 / 0)


def test_tells_of_itself():
    matcher = Matcher(iter(["a", b"b", bytearray(b"c")]), ignore_case=True)
    assert (len(matcher), matcher.needle(1), matcher.ignore_case, matcher.whole_words) == (3, "b", True, False)
    assert Matcher([b"\xff"]).needle(0) == b"\xff"
    assert sys.getsizeof(Matcher(f"{n:020}" for n in range(10_000))) > 200_000
    assert Matcher([]).find_all("text") == []
    assert len({Match(0, 1, 2), Match(0, 1, 2), Match(0, 1, 3)}) == 2


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: Matcher("abc"), TypeError, "iterable of texts, not str"),
        (lambda: Matcher(5), TypeError, "not iterable"),
        (lambda: Matcher(["a", 5]), TypeError, "not int"),
        (lambda: Matcher(["a", None]), TypeError, "needle 1 is None"),
        (lambda: Matcher(["a", ""]), ValueError, "needle 1 is empty"),
        (lambda: Matcher(["a"], threads=0), ValueError, "at least 1"),
        (lambda: Matcher(["a"]).is_match(None), TypeError, "not NoneType"),
        (lambda: Matcher(["a"]).is_match(array.array("i", [97])), TypeError, "not array"),
        (lambda: Matcher(["a"]).is_match("\ud800"), UnicodeEncodeError, "surrogate"),
        (lambda: Matcher([b"\xc5"]).find_all("ż"), ValueError, "not UTF-8"),
        (lambda: Matcher([b"\xc5"]).is_match_batch(["ż"]), ValueError, "not UTF-8"),
        (lambda: Matcher(["a"]).needle(1), IndexError, "no needle 1"),
        (lambda: Matcher(["a"]).replace("a", b"b"), TypeError, "needs str"),
        (lambda: Matcher(["a"]).replace(b"a", ["b"]), TypeError, "need bytes"),
        (lambda: Matcher(["a"]).replace("x", ["b", "c"]), ValueError, "2 replacements for 1 needles"),
        (lambda: Matcher(["a"]).replace("a", {"a": "b"}), TypeError, "not dict"),
        (lambda: Matcher(["a"]).replace("a", lambda m: None), TypeError, "not NoneType"),
        (lambda: Matcher(["a"]).replace_batch([b"a"], "b"), TypeError, "need bytes"),
        (lambda: Matcher(["a"]).is_match_batch("abc"), TypeError, "iterable of texts"),
        (lambda: Matcher(["a"]).is_match_batch(["a", 1.5]), TypeError, "not float"),
    ],
)
def test_bad_arguments_raise(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_a_long_search_lets_other_threads_run():
    matcher, text, has_run = Matcher(["needle"]), b"x" * (1 << 22), threading.Event()
    go, interval = threading.Event(), sys.getswitchinterval()
    # Now only a call that lets go of the GIL gives the other thread a turn.
    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=lambda: (go.wait(), has_run.set()))
        thread.start()
        go.set()
        assert any(not matcher.is_match(text) and has_run.is_set() for _ in range(10_000))
    finally:
        sys.setswitchinterval(interval)
    thread.join()


def test_the_stubs_describe_the_module(tmp_path):
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "rkgrep"], cwd=tmp_path, check=True)


def test_the_examples_in_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (Path(__file__).parents[2] / "docs/python.md").read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)
    for results in [doctest.DocTestRunner().run(examples), doctest.testmod(rkgrep)]:
        assert results.attempted and not results.failed

"""Many texts at a time: lists and Arrow columns."""

import gc
import mmap
import random
import subprocess
import sys

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from rkgrep import Matcher

NEEDLES = ["ab", "żb", "abż a", "bbb"]
MATCHER = Matcher(NEEDLES, threads=3)
STRING_TYPES = [pa.string(), pa.large_string(), pa.string_view()]
BINARY_TYPES = [pa.binary(), pa.large_binary(), pa.binary_view()]


def random_rows(count):
    rng = random.Random(count)
    lengths = rng.choices([None, 0, 3, 9, 12, 13, 40, 1500], [9] * 7 + [1], k=count)
    return [None if length is None else "".join(rng.choices("abż ", k=length)) for length in lengths]


def each(call, rows):
    return [None if row is None else call(row) for row in rows]


def as_dicts(matches):
    return [{"needle": m.needle, "start": m.start, "end": m.end} for m in matches]


def checked(column):
    """The rows as pyarrow reads them, which are also those that the column gives itself."""
    array = pa.array(column)
    array.validate(full=True)
    assert array.to_pylist() == list(column) and len(array) == len(column)
    return array.to_pylist()


def test_a_list_gives_what_each_text_would():
    rows = [*random_rows(8000), b"ab", bytearray(b"xab"), memoryview(b"bbb")]
    assert MATCHER.is_match_batch(iter(rows)) == each(MATCHER.is_match, rows)
    assert MATCHER.find_all_batch(rows) == each(MATCHER.find_all, rows)
    assert MATCHER.replace_batch(rows[:-3], "é") == each(lambda row: MATCHER.replace(row, "é"), rows[:-3])
    assert MATCHER.replace_batch(rows[-3:], b"") == [b"", b"x", b""]
    assert Matcher([]).replace_batch(["a"], []) == ["a"]
    assert MATCHER.is_match_batch([]) == []


@pytest.mark.parametrize("kind", STRING_TYPES + BINARY_TYPES, ids=str)
def test_a_column_gives_what_each_row_would(kind):
    rows, replacements = random_rows(3000), ["", "é", "two", "3"]
    if kind in BINARY_TYPES:
        rows, replacements = each(str.encode, rows), each(str.encode, replacements)
    whole, full = pa.array(rows, kind), pa.array([row for row in rows if row is not None], kind)
    chunked = pa.chunked_array([whole[5:18], whole[:0], full[3:100], whole[1001:]])
    for column in [whole, whole[11:75], whole[:0], full, chunked, pa.chunked_array([], kind)]:
        texts = column.to_pylist()
        assert checked(MATCHER.is_match_batch(column)) == each(MATCHER.is_match, texts)
        assert checked(MATCHER.find_all_batch(column, overlapping=True)) == each(
            lambda text: as_dicts(MATCHER.find_all(text, overlapping=True)), texts
        )
        assert checked(MATCHER.replace_batch(column, replacements)) == each(
            lambda text: MATCHER.replace(text, replacements), texts
        )


@pytest.mark.parametrize("rows", [random_rows(500), [None, None], [""], []], ids=len)
def test_polars_and_pandas_go_both_ways(rows):
    for column in [pl.Series(rows), pl.Series(rows, dtype=pl.String), pd.Series(rows, dtype="str")]:
        assert pl.Series(MATCHER.is_match_batch(column)).to_list() == each(MATCHER.is_match, rows)
        assert pl.Series(MATCHER.replace_batch(column, "")).to_list() == each(lambda t: MATCHER.replace(t, ""), rows)
        matches = each(lambda text: as_dicts(MATCHER.find_all(text)), rows)
        assert pl.Series(MATCHER.find_all_batch(column)).to_list() == matches
        assert len(pd.Series.from_arrow(MATCHER.find_all_batch(column))) == len(rows)


def test_needles_may_be_a_column():
    for needles in [pa.array(NEEDLES), pl.Series(NEEDLES), pd.Series(NEEDLES), pd.Series(NEEDLES).to_numpy()]:
        assert Matcher(needles).find_all("bbbab") == MATCHER.find_all("bbbab")


def test_a_column_is_released_and_its_result_outlives_it():
    gc.collect()
    before = pa.total_allocated_bytes()
    results = [
        pa.array(MATCHER.replace_batch(make(["xab"] * 1000), "!"))
        for make in [pa.array, lambda rows: pa.chunked_array([rows])]
    ]
    gc.collect()
    assert pa.total_allocated_bytes() == before
    assert [result.to_pylist() for result in results] == [["x!"] * 1000] * 2


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (pa.array([1, 2]), "Arrow format"),
        (pa.array(["a"]).dictionary_encode(), "categorical"),
        (pl.DataFrame({"text": ["a"]}), "a table"),
    ],
)
def test_other_columns_are_refused(column, words):
    with pytest.raises(TypeError, match=words):
        MATCHER.is_match_batch(column)


def test_a_faulty_producer_raises():
    class Producer:
        def __init__(self, capsules):
            self.capsules = capsules

        def __arrow_c_array__(self):
            return self.capsules

    once = Producer(pa.array(["ab"]).__arrow_c_array__())
    assert list(MATCHER.is_match_batch(once)) == [True]
    offsets = pa.array([0, 3, 1, 4], pa.int32()).buffers()[1]
    backwards = pa.Array.from_buffers(pa.string(), 3, [None, offsets, pa.py_buffer(b"abcd")])
    for column in [once, Producer((1, 2)), Producer(pa.array(["a"]).__arrow_c_array__()[::-1]), backwards]:
        with pytest.raises((TypeError, ValueError)):
            MATCHER.is_match_batch(column)


def test_a_mapped_file_is_one_text():
    with mmap.mmap(-1, 2) as mapped:
        mapped.write(b"ab")
        for call in [MATCHER.is_match_batch, MATCHER.find_all_batch, Matcher]:
            with pytest.raises(TypeError, match="iterable of texts, not mmap"):
                call(mapped)
        assert MATCHER.is_match_batch([mapped]) == [True]


PANDAS_CHECKS = """
import pandas as pd, pytest
from rkgrep import Matcher
matcher = Matcher(["ab"])
for call in [matcher.is_match_batch, Matcher]:
    with pytest.raises(TypeError, match="a table"):
        call(pd.DataFrame({"ab": ["x", 1]}))
for dtype in ["str", "string", object]:
    column = pd.Series(["ab", None, float("nan"), pd.NA, "x"], dtype=dtype)
    for texts in [column, column.to_numpy(), iter(column)]:
        assert list(matcher.is_match_batch(texts)) == [True, None, None, None, False]
assert matcher.replace_batch([pd.NaT, "ab"], "!") == [None, "!"]
"""


@pytest.mark.parametrize("setup", ["", "import sys; sys.modules['pyarrow'] = None"], ids=["pyarrow", "none"])
def test_pandas_tables_are_refused_and_missing_values_are_nulls(setup):
    subprocess.run([sys.executable, "-c", setup + PANDAS_CHECKS], check=True)

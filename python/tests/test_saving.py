"""A matcher's ways to other processes: files, pickles and forks."""

import multiprocessing
import pickle
import sys
import time

import pytest

from rkgrep import Matcher

NEEDLES = ["x", "x", "żuk", "a\nb"]
TEXT = "ŻUK żuki a\nb x"


@pytest.mark.parametrize("ignore_case", [False, True])
@pytest.mark.parametrize("whole_words", [False, True])
def test_ids_and_options_survive(tmp_path, ignore_case, whole_words):
    matcher = Matcher(NEEDLES, ignore_case=ignore_case, whole_words=whole_words)
    matcher.save(tmp_path / "set")
    for copy in [Matcher.load(str(tmp_path / "set")), pickle.loads(pickle.dumps(matcher))]:
        assert (copy.ignore_case, copy.whole_words, len(copy)) == (ignore_case, whole_words, 4)
        assert pickle.loads(pickle.dumps(copy.find_all(TEXT))) == matcher.find_all(TEXT)
    changed = Matcher.load(tmp_path / "set", ignore_case=not ignore_case)
    wanted = Matcher(NEEDLES, ignore_case=not ignore_case, whole_words=whole_words)
    assert changed.find_all(TEXT) == wanted.find_all(TEXT)


def test_errors_name_the_file(tmp_path):
    path = tmp_path / "the-set"
    with pytest.raises(FileNotFoundError, match="the-set"):
        Matcher.load(path)
    with pytest.raises(FileNotFoundError, match="the-set"):
        Matcher(NEEDLES).save(path / "inside")
    Matcher(NEEDLES).save(path)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(ValueError, match="the-set: the set is cut off"):
        Matcher.load(path)


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.filterwarnings("ignore:.*fork")
def test_travels_to_other_processes(method):
    matcher, rows = Matcher(NEEDLES, whole_words=True, threads=2), [TEXT, "none"] * 20_000
    wanted = matcher.is_match_batch(rows)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(matcher.is_match_batch, [rows, rows]).get(120) == [wanted, wanted]


def other_threads_work(matcher, calls=200):
    """Whether any thread but this one uses CPU time during some batch calls."""
    rows, before = ["-" * 2000 + TEXT] * 2000, time.process_time() - time.thread_time()
    for _ in range(calls):
        assert all(matcher.find_all_batch(rows))
        if time.process_time() - time.thread_time() - before > 0.01:
            return True
    return False


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_copy_has_its_threads():
    matcher = Matcher(["żuki"], threads=2)
    assert other_threads_work(matcher) and not other_threads_work(Matcher(["żuki"], threads=1), calls=10)
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(not other_threads_work(matcher)), daemon=True
    )
    child.start()
    child.join(120)
    assert child.exitcode == 0

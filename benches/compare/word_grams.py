"""word_grams.py N LIST CORPUS: counts the documents that share N words in a row with a line of the list.

This is the usual method, a set of tuples, as the baseline.
"""

import json
import re
import sys
from collections.abc import Iterator


def grams(text: str, n: int) -> Iterator[tuple[str, ...]]:
    words = re.findall(r"\w+", text.lower())
    return zip(*(words[at:] for at in range(n)), strict=False)


n = int(sys.argv[1])
with open(sys.argv[2]) as questions, open(sys.argv[3]) as corpus:
    listed = {gram for line in questions for gram in grams(line, n)}
    print(sum(not listed.isdisjoint(grams(json.loads(line)["text"], n)) for line in corpus))

"""closest.py K LIST TABLE COLUMN: counts the rows whose cell is within K edits of a line of the list.

This compares every cell with every line, by rapidfuzz, as the baseline.
"""

import csv
import sys

from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

# The distances of so many cells are held at once.
BATCH = 10_000

edits = int(sys.argv[1])
with open(sys.argv[2]) as listed, open(sys.argv[3]) as table:
    needles = listed.read().splitlines()
    cells = [row[sys.argv[4]] for row in csv.DictReader(table)]
batches = (cdist(cells[at : at + BATCH], needles, scorer=Levenshtein.distance, score_cutoff=edits,
                 dtype="uint8", workers=-1) for at in range(0, len(cells), BATCH))
print(sum(int((batch.min(axis=1) <= edits).sum()) for batch in batches))

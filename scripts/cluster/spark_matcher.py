"""Searches text with Spark and the Python package, and saves the lines that have a match.

Usage: spark-submit --master URL spark_matcher.py SET INPUT OUTPUT
"""

import sys
from collections.abc import Iterable, Iterator
from itertools import compress, islice

from pyspark import SparkConf, SparkContext

from rkgrep import Matcher

# A partition is searched in batches, so that it need not fit in memory.
BATCH_LINES = 10_000


def matching_lines(matcher: Matcher, partition: Iterable[str]) -> Iterator[str]:
    lines = iter(partition)
    while batch := list(islice(lines, BATCH_LINES)):
        yield from compress(batch, matcher.is_match_batch(batch))


def main(set_path: str, source: str, destination: str) -> None:
    # Spark runs a task on each core already.
    matcher = Matcher.load(set_path, threads=1)
    # Hadoop would end a line at a CR too.
    conf = SparkConf().setAppName("rkgrep").set("spark.hadoop.textinputformat.record.delimiter", "\n")
    with SparkContext(conf=conf) as spark:
        # The matcher is pickled with its index, and each worker unpickles it once.
        shared = spark.broadcast(matcher)
        lines = spark.textFile(source, minPartitions=8)
        lines.mapPartitions(lambda partition: matching_lines(shared.value, partition)).saveAsTextFile(destination)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])

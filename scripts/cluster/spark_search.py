"""Searches text with Spark, and saves the lines that one run would print.

Usage: spark-submit --master URL --files /path/to/rkgrep,SET spark_search.py SET-NAME INPUT OUTPUT
"""

import shlex
import sys

from pyspark import SparkConf, SparkContext


def main(set_name: str, source: str, destination: str) -> None:
    # Hadoop would end a line at a CR too.
    conf = SparkConf().setAppName("rkgrep").set("spark.hadoop.textinputformat.record.delimiter", "\n")
    # `--files` puts both files in each executor's working directory. A partition without a match
    # (status 1) is no failure; an error (status 2) fails the task.
    search = f"./rkgrep --text --set {shlex.quote(set_name)}; test $? -le 1"
    with SparkContext(conf=conf) as spark:
        lines = spark.textFile(source, minPartitions=8)
        lines.pipe(shlex.join(["/bin/sh", "-c", search]), checkCode=True).saveAsTextFile(destination)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])

"""The searches that are raced, each with its peers and the ratio that it must reach."""

from __future__ import annotations

import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

HOME = Path(os.environ.get("RACE_HOME", Path(tempfile.gettempdir()) / "race"))
PEERS = {
    "grep": "LC_ALL=C grep -F",
    "rg": "rg --no-config -uuu --no-unicode -F",
    "ugrep": "ugrep -U -F",
    "hyperscan": "hscount",
}


@dataclass
class Case:
    group: str
    name: str
    goal: float
    args: str
    rivals: list[str]  # keys of PEERS, or whole commands
    oracle: str = "grep"
    shell: str = "{}"
    any_order: bool = False
    mib: int = 0  # the memory bound, where the usual one does not suit
    before: str = ""  # run once, untimed; `rkgrep` in any command is the binary under test
    result: str = ""  # prints what was written to files, untimed
    cold: str = ""  # a file or folder that is dropped from the page cache before each run


def awk(test: str, files: str, count: bool = True) -> str:
    action = " {n++} END {print n+0}" if count else ""
    return f"mawk 'NR==FNR {{s[$0]; next}} {test}{action}' {files}"


def duck(rows: str, value: str, needles: str, test: str = "in") -> str:
    return f'duckdb "select count(*) from {rows} where {value} {test} (from {as_lines(needles)})"'


def as_lines(file: str) -> str:
    return f"read_csv('{file}', header=false, delim='|', quote='', columns={{'line': 'text'}})"


def digests(group: str, needles: str, goal: float) -> Case:
    """A join that is told where the digest stands: an easier job, and faster than any grep."""
    join = duck(as_lines("access.log"), "right(line, 64)", needles)
    return Case(group, needles, goal, f"-c -f {needles} access.log", [join], join)


def expression(name: str, goal: float, rule: str, file: str, flags: str = "-c") -> Case:
    rival = f"rg --no-config {flags} '{rule}' {file}"
    return Case("regex", name, goal, f"{flags} -E '{rule}' {file}", [rival], rival)


def job(group: str, name: str, goal: float, args: str, rivals: list[str], mib: int = 0) -> Case:
    """A job of other tools than greps. The first of them gives the right answer."""
    return Case(group, name, goal, args, rivals, rivals[0], mib=mib)


BY_KMER = ("mawk 'NR==FNR {s[$0]; next} {for (i=1; i<=120; i++) if (substr($0,i,31) in s)"
           " {n++; break}} END {print n+0}' kmers-1m reads.txt")
BY_FIELD = awk("$2 in s", "ips-100k access.log", count=False)
BY_ALIAS = "mawk 'NR==FNR {s[$1]=$2; next} $2 in s {$2=s[$2]} 1' aliases.tsv access.log"
BY_NAME = ("mawk 'NR==FNR {s[$0]; next} $2 in s || $3 in s || substr($NF,8) in s {n++} END {print n}'"
           " indicators-1m access.log")
CYRILLIC = "rg --no-config -ciF -f words-cyrillic cyrillic.txt"
RULES = "rg --no-config -c -f rules-1k access.log"
MANY_RULES = "ugrep -UcE -f rules-100k access.log"
LOOK_AHEAD = "-cP '[A-Z]+_RESUME(?=_)' source.txt"
ADDRESS = r"[0-9]{1,3}\.[0-9]{1,3}\.[0-9]{1,3}\.[0-9]{1,3}"
BBDUK = "bbduk.sh in=reads.fq outm=stdout.fq ref=genome.fa k=31 mm=f qin=33 ordered=t -Xmx4g"
IN_ZIP = "-o -h -f names-100 drivers.zip"


DEACON = "deacon filter -q -t2 -a1 -r0"  # it tests only minimizers, and so finds a tenth fewer reads
PAIRS = "r1.fq.gz r2.fq.gz"
CLEAN = ("bbduk.sh in=r1.fq.gz in2=r2.fq.gz out=b1.fq out2=b2.fq ref=genome.fa k=31 mm=f qin=33 ordered=t"
         " ow=t -Xmx4g && cat b1.fq b2.fq")
BY_EVENT = "mawk '/^2026/ {n += hit; hit = 0} /SocketTimeout/ {hit = 1} END {print n + hit}' events.log"
BY_HIT = ("mawk 'BEGIN {print \"line\\tneedle\"} NR==FNR {s[$1]; next} $2 in s {print FNR \"\\t\" $2}'"
          " aliases.tsv access.log")
BY_WORDS = f"python3 {Path(__file__).resolve().with_name('word_grams.py')} 13 questions.txt corpus.jsonl"


def like_grep(name: str, goal: float, flags: str, args: str) -> Case:
    """An ordinary search. The flags end in -E or -F, and ripgrep needs no -E."""
    rivals = [f"rg --no-config {flags.removesuffix(' -E')} {args}", f"ugrep {flags} {args}", f"grep {flags} {args}"]
    return Case("plain", name, goal, f"{flags} {args}", rivals, rivals[1])


def sassy(flags: str, needles: str) -> str:
    return f"sassy filter {flags} -j2 -k2 -l {needles} reads.fq"


def bbduk(reads: str, reference: str, distance: str) -> str:
    return f"bbduk.sh in={reads} outm=stdout.fq ref={reference} k=31 {distance} mm=f qin=33 ordered=t -Xmx4g"


def near_words(name: str, goal: float, edits: int, needles: str) -> Case:
    """ugrep lets no first character differ; ripgrep is given each spelling as an expression."""
    spelled = f"rg --no-config --no-unicode --dfa-size-limit 1G -c -f {needles}.edits-{edits} english.txt"
    return Case("near", name, goal, f"-c --edits {edits} -f {needles} english.txt",
                [spelled, f"ugrep -cF -Z{edits} -f {needles} english.txt"], spelled)


def near_cells(name: str, goal: float, edits: int, needles: str, column: str) -> Case:
    script = Path(__file__).resolve().with_name("closest.py")
    return job("cells", name, goal, f"-c --edits {edits} -f {needles} --field {column} people.csv",
               [f"{HOME / 'python/bin/python'} {script} {edits} {needles} people.csv {column}"])


def dense_expression(name: str, flags: str, rule: str, file: str) -> Case:
    return job("dense-regex", name, 1.5, f"-c {flags} '{rule}' {file}", [f"rg --no-config -c '{rule}' {file}"])


def matchy(needles: str) -> str:
    return f"matchy build -i {needles} -o .mxy > /dev/null && matchy match .mxy access.log | wc -l"


CASES = [
    Case("few", "one-rare", 1.8, "-c PM_RESUME source.txt", ["rg"]),
    Case("few", "one-common", 3, "-n return source.txt", ["rg", "ugrep"]),
    Case("few", "one-icase", 2.5, "-c -i pm_resume source.txt", ["rg", "ugrep"]),
    Case("few", "one-pipe", 2.5, "-c PM_RESUME", ["rg", "ugrep"], shell="cat source.txt | {}"),
    Case("few", "start-up", 0.75, "-c include tiny.txt", ["grep"],
         shell="for i in $(seq 200); do {}; done"),
    Case("few", "names-10", 2.5, "-c -f names-10 source.txt", ["rg", "hyperscan"]),
    Case("few", "names-100", 7, "-c -f names-100 source.txt", ["hyperscan", "ugrep"]),
    Case("many", "names-10k", 12, "-c -f names-10k source.txt", ["hyperscan", "ugrep"]),
    Case("many", "words-mixed", 8, "-c -f words-mixed english.txt", ["hyperscan", "ugrep"]),
    Case("many", "words-long", 40, "-c -f words-long english.txt", ["ugrep", "rg"]),
    Case("many", "words-icase", 60, "-c -i -f words-long english.txt", ["ugrep", "grep"]),
    Case("many", "words-whole", 12, "-o -w -f words-all english.txt", ["ugrep", "rg"], "rg"),
    Case("many", "cyrillic-icase", 65, "-c -i -f words-cyrillic cyrillic.txt", [CYRILLIC], CYRILLIC),
    Case("many", "hashes-1k", 7, "-c -f hashes-1k access.log", ["hyperscan"]),
    digests("many", "hashes-100k", 20),
    Case("many", "urls-100k", 55, "-c -f urls-100k access.log", ["grep", "rg"]),
    Case("many", "ips-whole", 70, "-w -f ips-100k access.log", ["ugrep", "rg"]),
    Case("dense", "words-common", 10, "-c -f words-common cyrillic.txt", ["rg"]),
    Case("dense", "words-chinese", 10, "-c -f words-chinese chinese.txt", ["rg", "hyperscan"]),
    Case("dense", "paths-200k", 20, "-c -f paths-200k paths.txt", ["rg"]),
    Case("dense", "near-misses", 3, "-c -f near-misses repeats.txt", ["rg", "grep"]),
    digests("huge", "hashes-1m", 15),
    Case("huge", "indicators-1m", 400, "-c -f indicators-1m access.log", ["hyperscan", "rg"], "rg"),
    Case("huge", "kmers-1m", 400, "-c -f kmers-1m reads.txt", ["rg"], BY_KMER),
    job("huge", "lines-5m", 6, "-c -v -x -f ids-5m ids.txt",
        [duck(as_lines("ids.txt"), "line", "ids-5m", "not in")]),
    digests("huge", "hashes-10m", 6),
    Case("files", "tree-one", 1.3, "-r -n PM_RESUME tree", ["rg", "ugrep"], any_order=True),
    Case("files", "tree-10k", 2, "-r -l -f names-10k tree", ["ugrep", "rg"], any_order=True),
    job("files", "gzip", 4, "-c -f hashes-1k access.log.gz",
        ["igzip -dc < access.log.gz | rg --no-config -cF -f hashes-1k",
         "ugrep -zUcF -f hashes-1k access.log.gz"]),
    expression("regex-one", 2.5, "[A-Z]+_RESUME_[0-9A-Z]+", "source.txt"),
    expression("regex-extract", 8, ADDRESS, "access.log", "-o"),
    expression("regex-address", 5, ADDRESS, "server.log"),
    expression("regex-mail", 2, r"\w+@\w+\.\w+", "server.log"),
    Case("regex", "regex-1k", 7, "-c -E -f rules-1k access.log",
         [RULES, "ugrep -UcE -f rules-1k access.log"], RULES),
    job("regex", "regex-100k", 80, "-c -E -f rules-100k access.log", [MANY_RULES], mib=200),
    job("regex", "perl-one", 22, LOOK_AHEAD, [f"grep {LOOK_AHEAD}", f"ugrep {LOOK_AHEAD}"]),
    job("feeds", "feed-ranges", 18, "-c --feed ranges access.log",
        ["grepcidr -c -f ranges access.log", matchy("ranges")]),
    Case("feeds", "feed-1m", 28, "-c --feed feed-1m access.log", [matchy("indicators-1m")], BY_NAME),
    job("tables", "field", 45, "--field 2 -f ips-100k access.log", [BY_FIELD]),
    job("tables", "csv", 8, "-c --field customer -f customers-1m orders.csv",
        [duck("'orders.csv'", "customer", "customers-1m")]),
    job("tables", "jsonl", 6, "-c --field customer -f customers-1m orders.jsonl",
        [duck("'orders.jsonl'", "customer", "customers-1m")]),
    job("tables", "replace", 10, "-w -f aliases.tsv --key 1 --value 2 --replace access.log", [BY_ALIAS]),
    job("sequences", "genome", 30, "--sequences --kmer 31 -f genome.fa reads.fq", [BBDUK], mib=200),
    job("sequences", "probes", 15, "--sequences -f probes-1k reads.fq",
        ["merkurio extract -i reads.fq -f probes-1k -r -t 2"]),
    job("sequences", "read-ids", 15, "--sequences --field id -f read-ids reads.fq",
        ["seqkit grep -f read-ids reads.fq"]),
    Case("archives", "zip", 9, f"--archives {IN_ZIP}", [f"ugrep -zUF {IN_ZIP}"],
         "unzip -p drivers.zip | LC_ALL=C grep -aoF -f names-100", any_order=True),
    job("archives", "bgzf", 5, "-c -f hashes-1k access.log.bgz",
        ["bgzip -@2 -dc access.log.bgz | rg --no-config -cF -f hashes-1k"]),
    job("archives", "bzip2", 2, "-c -f hashes-1k access.log.bz2",
        ["lbzip2 -dc access.log.bz2 | rg --no-config -cF -f hashes-1k"]),
    like_grep("shared-literal", 2, "-c -E", "-f rules-alike access.log"),
    like_grep("no-literal", 5, "-c -E", "-f rules-keyless access.log"),
    like_grep("long-lines", 4, "-c -E", "'^.{0,80}$' source.txt"),
    like_grep("empty-lines", 3, "-cx -F", "'' access.log"),
    like_grep("numbers", 8, "-cw -F", "-f digits access.log"),
    Case("near", "primer", 20, "--sequences --edits 2 -f primers-1 reads.fq", [sassy("-a dna", "primers-1")],
         sassy("", "primers-1"), any_order=True),
    Case("near", "primers-96", 16, "--sequences --edits 2 -f primers-96 reads.fq", [sassy("--v2", "primers-96")],
         sassy("", "primers-96"), any_order=True),
    job("near", "probes-near", 50, "--sequences --mismatches 2 -f probes-1k reads.fq",
        [bbduk("reads.fq", "probes-1k.fa", "hdist=2")]),
    job("near", "genome-near", 120, "--sequences --kmer 31 --mismatches 1 -f genome.fa reads-100k.fq",
        [bbduk("reads-100k.fq", "genome.fa", "qhdist=1")], mib=300),
    near_words("word-near", 12, 2, "words-1"),
    near_words("words-near", 45, 1, "words-100"),
    Case("near", "fold", 0.9, "-c --fold -f words-long english.txt", ["rkgrep -c -i -f words-long english.txt"],
         "LC_ALL=C grep -ciF -f words-long english.txt"),
    job("near", "word-grams", 55, "-c -w -i --ngram 13 --within text -f questions.txt corpus.jsonl", [BY_WORDS],
        mib=200),
    Case("whole", "scrub", 0.5, "--redact --also-encoded -f hashes-1k access.log",
         ["rkgrep --redact -f hashes-1k access.log"],
         "mawk 'NR==FNR {s[\"sha256=\" $0]; next} $NF in s {$NF=\"sha256=***\"} 1' hashes-1k access.log"),
    Case("whole", "split", 1.7, f"--sequences --paired -v --kmer 31 -f genome.fa {PAIRS} --output 1.gz --output 2.gz",
         [f"{DEACON} -d genome.idx {PAIRS} -o d1.fq.gz -O d2.fq.gz"], CLEAN, mib=200,
         before="deacon index build -q genome.fa -o genome.idx", result="gzip -dc 1.gz 2.gz"),
    Case("whole", "host", 5, "--sequences --kmer 31 --set host.set reads.fq",
         [f"{DEACON} --ordered host.idx reads.fq"], BBDUK, mib=1100,
         before="rkgrep --sequences --kmer 31 -f host.fa --save-set host.set;"
                " [ -s host.idx ] || deacon index build -q host.fa -o host.idx"),
    Case("whole", "inflate", 1.25, "-c -f hashes-1k access.log.gz", ["igzip -t access.log.gz"],
         "rg --no-config -cF -f hashes-1k access.log"),
    job("records", "json-array", 6, "-c --records json --field customer -f customers-1m orders.json",
        [duck("'orders.json'", "customer", "customers-1m")]),
    Case("records", "events", 0.6, "-c --records 'start:^2026' SocketTimeout events.log",
         ["rkgrep -c SocketTimeout events.log"], BY_EVENT),
    Case("records", "hits", 0.8, "-w -f aliases.tsv --key 1 --table line,needle access.log",
         ["rkgrep -won -f aliases.tsv --key 1 access.log"], BY_HIT),
    near_cells("names-near", 40, 3, "people-10k", "name"),
    near_cells("numbers-near", 40, 1, "numbers-10k", "number"),
    dense_expression("letters", "-P", r"\p{L}{9,14}", "cyrillic.txt"),
    dense_expression("word-run", "-E", r"\w{12}", "cyrillic.txt"),
    Case("cold", "cold-one", 1.1, "-c PM_RESUME source.txt", ["rg", "ugrep"], cold="source.txt"),
    Case("cold", "cold-list", 0.9, "-c -f hashes-100k access.log", ["rg --no-config -c PM_RESUME access.log"],
         digests("", "hashes-100k", 0).oracle, cold="access.log"),
    Case("cold", "cold-tree", 2, "-r -n PM_RESUME tree/drivers/net", ["rg", "ugrep"], any_order=True,
         cold="tree/drivers/net"),
]

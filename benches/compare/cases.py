"""The searches that are raced, each with its peers and the ratio that it must reach."""

from __future__ import annotations

from dataclasses import dataclass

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


def matchy(needles: str) -> str:
    return f"matchy build -i {needles} -o .mxy > /dev/null && matchy match .mxy access.log | wc -l"


CASES = [
    Case("few", "one-rare", 1.6, "-c PM_RESUME source.txt", ["rg"]),
    Case("few", "one-common", 3, "-n return source.txt", ["rg", "ugrep"]),
    Case("few", "one-icase", 2, "-c -i pm_resume source.txt", ["rg", "ugrep"]),
    Case("few", "one-pipe", 2.5, "-c PM_RESUME", ["rg", "ugrep"], shell="cat source.txt | {}"),
    Case("few", "start-up", 0.9, "-c include tiny.txt", ["grep"],
         shell="for i in $(seq 200); do {}; done"),
    Case("few", "names-10", 2.5, "-c -f names-10 source.txt", ["rg", "hyperscan"]),
    Case("few", "names-100", 4, "-c -f names-100 source.txt", ["hyperscan", "ugrep"]),
    Case("many", "names-10k", 8, "-c -f names-10k source.txt", ["hyperscan", "ugrep"]),
    Case("many", "words-mixed", 5, "-c -f words-mixed english.txt", ["hyperscan", "ugrep"]),
    Case("many", "words-long", 25, "-c -f words-long english.txt", ["ugrep", "rg"]),
    Case("many", "words-icase", 25, "-c -i -f words-long english.txt", ["ugrep", "grep"]),
    Case("many", "words-whole", 12, "-o -w -f words-all english.txt", ["ugrep", "rg"], "rg"),
    Case("many", "cyrillic-icase", 35, "-c -i -f words-cyrillic cyrillic.txt", [CYRILLIC], CYRILLIC),
    Case("many", "hashes-1k", 5, "-c -f hashes-1k access.log", ["hyperscan"]),
    digests("many", "hashes-100k", 12),
    Case("many", "urls-100k", 30, "-c -f urls-100k access.log", ["grep", "rg"]),
    Case("many", "ips-whole", 30, "-w -f ips-100k access.log", ["ugrep", "rg"]),
    Case("dense", "words-common", 8, "-c -f words-common cyrillic.txt", ["rg"]),
    Case("dense", "words-chinese", 10, "-c -f words-chinese chinese.txt", ["rg", "hyperscan"]),
    Case("dense", "paths-200k", 15, "-c -f paths-200k paths.txt", ["rg"]),
    Case("dense", "near-misses", 1, "-c -f near-misses repeats.txt", ["rg", "grep"]),
    digests("huge", "hashes-1m", 10),
    Case("huge", "indicators-1m", 200, "-c -f indicators-1m access.log", ["hyperscan", "rg"], "rg"),
    Case("huge", "kmers-1m", 300, "-c -f kmers-1m reads.txt", ["rg"], BY_KMER),
    job("huge", "lines-5m", 6, "-c -v -x -f ids-5m ids.txt",
        [duck(as_lines("ids.txt"), "line", "ids-5m", "not in")]),
    digests("huge", "hashes-10m", 4),
    Case("files", "tree-one", 1.1, "-r -n PM_RESUME tree", ["rg", "ugrep"], any_order=True),
    Case("files", "tree-10k", 2, "-r -l -f names-10k tree", ["ugrep", "rg"], any_order=True),
    job("files", "gzip", 2.5, "-c -f hashes-1k access.log.gz",
        ["igzip -dc < access.log.gz | rg --no-config -cF -f hashes-1k",
         "ugrep -zUcF -f hashes-1k access.log.gz"]),
    expression("regex-one", 1.6, "[A-Z]+_RESUME_[0-9A-Z]+", "source.txt"),
    expression("regex-extract", 3, ADDRESS, "access.log", "-o"),
    expression("regex-address", 2, ADDRESS, "server.log"),
    expression("regex-mail", 2, r"\w+@\w+\.\w+", "server.log"),
    Case("regex", "regex-1k", 5, "-c -E -f rules-1k access.log",
         [RULES, "ugrep -UcE -f rules-1k access.log"], RULES),
    job("regex", "regex-100k", 40, "-c -E -f rules-100k access.log", [MANY_RULES], mib=200),
    job("regex", "perl-one", 5, LOOK_AHEAD, [f"grep {LOOK_AHEAD}", f"ugrep {LOOK_AHEAD}"]),
    job("feeds", "feed-ranges", 10, "-c --feed ranges access.log",
        ["grepcidr -c -f ranges access.log", matchy("ranges")]),
    Case("feeds", "feed-1m", 20, "-c --feed feed-1m access.log", [matchy("indicators-1m")], BY_NAME),
    job("tables", "field", 25, "--field 2 -f ips-100k access.log", [BY_FIELD]),
    job("tables", "csv", 5, "-c --field customer -f customers-1m orders.csv",
        [duck("'orders.csv'", "customer", "customers-1m")]),
    job("tables", "jsonl", 4, "-c --field customer -f customers-1m orders.jsonl",
        [duck("'orders.jsonl'", "customer", "customers-1m")]),
    job("tables", "replace", 10, "-w -f aliases.tsv --key 1 --value 2 --replace access.log", [BY_ALIAS]),
    job("sequences", "genome", 15, "--sequences --kmer 31 -f genome.fa reads.fq", [BBDUK], mib=200),
    job("sequences", "probes", 8, "--sequences -f probes-1k reads.fq",
        ["merkurio extract -i reads.fq -f probes-1k -r -t 2"]),
    job("sequences", "read-ids", 7, "--sequences --field id -f read-ids reads.fq",
        ["seqkit grep -f read-ids reads.fq"]),
    Case("archives", "zip", 3, f"--archives {IN_ZIP}", [f"ugrep -zUF {IN_ZIP}"],
         "unzip -p drivers.zip | LC_ALL=C grep -aoF -f names-100", any_order=True),
    job("archives", "bgzf", 2.2, "-c -f hashes-1k access.log.bgz",
        ["bgzip -@2 -dc access.log.bgz | rg --no-config -cF -f hashes-1k"]),
    job("archives", "bzip2", 1.1, "-c -f hashes-1k access.log.bz2",
        ["lbzip2 -dc access.log.bz2 | rg --no-config -cF -f hashes-1k"]),
]

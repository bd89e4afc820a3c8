"""Random searches as users write them: flags, a list made from the text's own words, and a layout."""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass

Words = list[str]
MakeNeedle = Callable[[random.Random, Words], str]

CLASSES = ["[a-f]", "[0-9]", "[a-z]", "[A-Z]", "[0-9a-f]", "[^ ]", r"\w", "."]


def word(rng: random.Random, words: Words) -> str:
    return rng.choice(words)


def absent(rng: random.Random, words: Words) -> str:
    return f"{word(rng, words)}{rng.randrange(10**6)}"


def run_of_a_class(rng: random.Random, _: Words) -> str:
    return f"{rng.choice(CLASSES)}{{{rng.randint(2, 6)}}}"


def without_literal(rng: random.Random, words: Words) -> str:
    return "".join(run_of_a_class(rng, words) for _ in range(4))


def long_count(rng: random.Random, _: Words) -> str:
    count = rng.choice(["{%d}", "{%d,}", "{0,%d}"]) % rng.randint(20, 200)
    return rng.choice(["^%s$", "%s", "%s$"]) % (rng.choice(CLASSES) + count)


# The first word is the same for a whole list, which makes it a shared literal.
KINDS: dict[str, tuple[str, MakeNeedle]] = {
    "words": ("-F", word),
    "absent": ("-F", absent),
    "numbers": ("-F", lambda rng, _: str(rng.randrange(10 ** rng.randint(1, 4)))),
    "prefixes": ("-F", lambda rng, words: word(rng, words)[: rng.randint(1, 3)]),
    "shared-start": ("-F", lambda rng, words: f"{words[0]} {word(rng, words)}"),
    "word-class": ("-E", lambda rng, words: word(rng, words) + "[-_ ][a-z]+"),
    "class-word": ("-E", lambda rng, words: "[a-z]+[-_ ]" + word(rng, words)),
    "two-words": ("-E", lambda rng, words: f"{word(rng, words)}.*{word(rng, words)}"),
    "shared-literal": ("-E", lambda rng, words: f"{words[0]}.*[ =]{rng.randrange(1000)}[a-z]"),
    "choices": ("-E", lambda rng, words: f"({word(rng, words)}|{absent(rng, words)})s?"),
    "anchored": ("-E", lambda rng, words: rf"(^|\.){word(rng, words)}$"),
    "no-literal": ("-E", without_literal),
    "long-count": ("-E", long_count),
    "look-ahead": ("-P", lambda rng, words: rf"\w+(?=\W{word(rng, words)})"),
    "look-behind": ("-P", lambda rng, words: rf"(?<={word(rng, words)}\W)\S+"),
    "perl-classes": ("-P", lambda rng, words: rf"\b{without_literal(rng, words)}\b"),
}

MATCHING = ["", "", "", "-i", "-w", "-x", "-iw"]
# The peers have nothing like the last three, so those are only run at two sizes.
SHARED_REPORTS = ["-c", "-c", "-n", "-o", "-cv", "-C1"]
OWN_REPORTS = ["--redact", "--found", "--json"]

LAYOUTS: dict[str, Callable[[bytes], bytes]] = {
    "lines": lambda text: text,
    "crlf": lambda text: text.replace(b"\n", b"\r\n"),
    "one-line": lambda text: text.replace(b"\n", b" ") + b"\n",
    "word-lines": lambda text: text.replace(b" ", b"\n"),
}


@dataclass(frozen=True)
class Draw:
    kind: str
    syntax: str
    flags: list[str]
    layout: str
    needles: list[str]
    has_peers: bool

    def __str__(self) -> str:
        flags = " ".join([self.syntax, *self.flags])
        return f"{flags} with {len(self.needles)} {self.kind} ({self.needles[0]}) on {self.layout}"


def draw(rng: random.Random, text: bytes) -> Draw:
    # Half of the lists have words as often as the text does, and half have mostly rare ones.
    words = [it.decode() for it in re.findall(rb"[A-Za-z]{3,20}", text)] or ["none"]
    words = rng.choice([words, sorted(set(words))])
    rng.shuffle(words)
    kind = rng.choice(list(KINDS))
    syntax, make = KINDS[kind]
    needles = list(dict.fromkeys(make(rng, words) for _ in range(rng.choice([1, 1, 8, 100, 3000]))))
    report = rng.choice(SHARED_REPORTS + OWN_REPORTS)
    flags = [flag for flag in (rng.choice(MATCHING), report) if flag]
    layout = rng.choice(["lines", "lines", *LAYOUTS])
    return Draw(kind, syntax, flags, layout, needles, report in SHARED_REPORTS)

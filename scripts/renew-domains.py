#!/usr/bin/env python3
"""Renews the top-level domains by which the feed reader tells a domain from a file's name.

Usage: scripts/renew-domains.py [URL or FILE]

The argument is a copy of IANA's list, which is otherwise downloaded. Domains that have left the
root zone are kept, since old reports still name them.
"""

import re
import sys
import textwrap
import urllib.request
from pathlib import Path

SOURCE = "https://data.iana.org/TLD/tlds-alpha-by-domain.txt"
TARGET = Path(__file__).resolve().parent.parent / "src/list/feed/top-level-domains.txt"


def read(place: str) -> str:
    if "://" not in place:
        return Path(place).read_text(encoding="ascii")
    with urllib.request.urlopen(place, timeout=60) as answer:
        return str(answer.read(), "ascii")


def labels(text: str) -> set[str]:
    lines = (line for line in text.lower().splitlines() if not line.startswith("#"))
    return {label for line in lines for label in line.split()}


def main() -> None:
    place = sys.argv[1] if len(sys.argv) > 1 else SOURCE
    text = read(place)
    version = re.match(r"# Version (\d{4})(\d\d)(\d\d)\d\d,", text)
    current = labels(text)
    if not version or "com" not in current or not all(re.fullmatch(r"[a-z0-9-]+", it) for it in current):
        sys.exit(f"{place} is not IANA's list of top-level domains")
    former = labels(TARGET.read_text(encoding="ascii")) - current
    lines = [
        f"# Written by scripts/renew-domains.py from {SOURCE}",
        f"# In the root zone on {'-'.join(version.groups())}:",
        *textwrap.wrap(" ".join(sorted(current)), 100, break_on_hyphens=False),
        "# In it before:",
        *textwrap.wrap(" ".join(sorted(former)), 100, break_on_hyphens=False),
    ]
    TARGET.write_text("\n".join(lines) + "\n", encoding="ascii")


if __name__ == "__main__":
    main()

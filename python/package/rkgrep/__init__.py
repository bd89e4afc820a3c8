"""Finds any number of needles at once, in texts, Arrow columns and files.

>>> from rkgrep import Matcher
>>> Matcher(["port", "portland"]).find_all("to portland")
[Match(needle=1, start=3, end=11)]
"""

from rkgrep._rkgrep import Column, Hits, Match, Matcher, NoteWarning, __version__

__all__ = ["Column", "Hits", "Match", "Matcher", "NoteWarning", "__version__"]

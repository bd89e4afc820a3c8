"""Finds any number of strings at once, in texts and in Arrow columns.

>>> from rkgrep import Matcher
>>> Matcher(["port", "portland"]).find_all("to portland")
[Match(needle=1, start=3, end=11)]
"""

from rkgrep._rkgrep import Column, Match, Matcher, __version__

__all__ = ["Column", "Match", "Matcher", "__version__"]

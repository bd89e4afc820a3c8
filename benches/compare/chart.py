"""Draws time against needle count as SVG, with both axes logarithmic."""

from __future__ import annotations

import math

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 720, 400, 60, 680, 70, 350
TIMES = [0.001, 0.01, 0.1, 1, 10]
COLOURS = ["#d55e00", "#0072b2", "#009e73", "#cc79a7", "#666666"]


def text(x: float, y: float, words: str, anchor: str = "middle", colour: str = "#222") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def draw(counts: list[int], times: dict[str, list[float]]) -> str:
    """A line ends where its tool's time is infinite."""

    def x(count: int) -> float:
        return LEFT + (RIGHT - LEFT) * math.log(count) / math.log(counts[-1])

    def y(time: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * math.log(time / TIMES[0]) / math.log(TIMES[-1] / TIMES[0])

    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
             text(LEFT, 24, "Counting the lines of a 259 MB log that hold any of N SHA-256 digests", "start"),
             text((LEFT + RIGHT) / 2, BOTTOM + 40, "needles (a line ends where its tool failed or passed 10 s)")]
    for time in TIMES:
        parts += [f'<path d="M{LEFT} {y(time):.0f}H{RIGHT}" stroke="#ddd"/>',
                  text(LEFT - 8, y(time) + 4, f"{time} s", "end")]
    parts += [text(x(count), BOTTOM + 18, f"{count:,}") for count in counts]
    for index, ((name, taken), colour) in enumerate(zip(times.items(), COLOURS, strict=True)):
        points = [(x(count), y(time)) for count, time in zip(counts, taken, strict=True) if time < math.inf]
        path = " ".join(f"{a:.0f},{b:.0f}" for a, b in points)
        parts.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="{2 if index else 3.5}"/>')
        parts += [f'<circle cx="{a:.0f}" cy="{b:.0f}" r="3" fill="{colour}"/>' for a, b in points]
        parts.append(text(LEFT + 110 * index, 50, f"● {name}", "start", colour))
    opening = (f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" '
               'font-family="sans-serif" font-size="13">')
    return "\n".join([opening, *parts, "</svg>\n"])

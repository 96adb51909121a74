"""Pictures of periods, tandem repeats and common segments."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from genoindex.analysis.common_result import CommonSegments, member_tracks
from genoindex.analysis.period import Measure, Period
from genoindex.analysis.period_report import aligned_lines, title
from genoindex.analysis.repeats import Repeat
from genoindex.errors import UsageError, warn
from genoindex.extras import require
from genoindex.formats.output import open_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 8
_MOST_BLOCKS = 300
_MOST_TRACKS = 100
_TRACK_PIXELS = 2000
_COLOURS = {"A": "#009e73", "C": "#0072b2", "G": "#e69f00", "T": "#d55e00", "-": "#222222"}
_SAME, _OTHER, _INSERTED = "#e8e8e8", "#999999", "#cc33aa"


def check_plot(path: str) -> str:
    """The format. Called before the work, so that a mistake costs no time."""
    ending = os.path.splitext(path)[1].lower()[1:]
    if ending not in ("png", "svg", "pdf"):
        raise UsageError(f"--plot {path}: the name must end in .png, .svg or .pdf")
    require("matplotlib", "plot")
    return ending


@contextmanager
def _figure(path: str, width: float, height: float) -> Iterator[Figure]:
    ending = check_plot(path)
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    # A name with $ in it is not a formula, and labels stay text in SVG.
    settings: Any = {"text.parse_math": False, "text.usetex": False, "svg.fonttype": "none"}
    with rc_context(settings | {"font.size": 9}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((width, height), layout="constrained")
        yield figure
        with open_output(path) as stream:
            figure.savefig(stream, format=ending, dpi=130)


def _label(name: str, most: int = 48) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= most else f"{name[: most - 3]}..."


def _first(items: Sequence[Any], most: int, what: str) -> Sequence[Any]:
    if len(items) > most:
        warn(f"the plot shows only the first {most} {what}")
    return items[:most]


def plot_periods(path: str, periods: Sequence[Period], measure: Measure) -> None:
    periods = _first(periods, MOST_PANELS, "regions")
    panels = [
        _first(
            list(islice(aligned_lines(period, measure), _MOST_BLOCKS + 1)), _MOST_BLOCKS, "blocks"
        )
        for period in periods
    ]
    heights = [1.1 + min(0.17 * len(lines), 9) for lines in panels] or [1]
    width = min(14, max([7.5, *(2 + 0.14 * (period.period or 0) for period in periods)]))
    with _figure(path, width, sum(heights)) as figure:
        grid = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
        for axes, period, lines in zip(grid, periods, panels, strict=False):
            axes.set_title(_label(title(period), 110), loc="left", fontsize=9)
            if period.unit is None:
                axes.set_axis_off()
            else:
                _draw_blocks(axes, period.unit, lines)


def _draw_blocks(axes: Any, unit: str, lines: Sequence[Any]) -> None:
    from matplotlib.colors import to_rgb

    image = np.ones((len(lines), len(unit), 3))
    lettered = len(unit) <= 80 and len(lines) <= 60
    for row, line in enumerate(lines):
        column = 0
        for mark in line.marks:
            if mark.islower():
                axes.plot([column - 0.5] * 2, [row - 0.45, row + 0.45], color=_INSERTED, lw=3)
                continue
            image[row, column] = to_rgb(_SAME if mark == "." else _COLOURS.get(mark, _OTHER))
            if lettered:
                letter, colour = (unit[column], "#777777") if mark == "." else (mark, "white")
                axes.text(column, row, letter, ha="center", va="center", color=colour, size=8)
            column += 1
    axes.imshow(image, aspect="auto", interpolation="nearest")
    axes.set_xlim(-0.6, max(len(unit), 30) - 0.4)
    rows = range(0, len(lines), -(-len(lines) // 50))
    labels = [
        f"{line.block.start + 1:,}" + (f" (and {line.skipped:,} more)" if line.skipped else "")
        for line in lines
    ]
    axes.set_yticks(rows, [labels[row] for row in rows], fontsize=7)
    columns = range(0, len(unit), -(-len(unit) // 15))
    axes.set_xticks(columns, [column + 1 for column in columns])
    axes.set_xlabel("place in the unit (colour: changed, black: missing, pink bar: inserted)")
    axes.set_ylabel("block start")
    axes.spines[:].set_visible(False)


def plot_repeats(
    path: str, repeats: Sequence[Repeat], spans: Mapping[str, tuple[int, int]]
) -> None:
    """`spans` gives the part of each sequence that was searched."""
    names = _first(list(spans), MOST_PANELS, "sequences")
    with _figure(path, 11, 0.4 + 2.4 * max(1, len(names))) as figure:
        grid = figure.subplots(max(1, len(names)), squeeze=False)[:, 0]
        for axes, name in zip(grid, names, strict=False):
            own = [(r.start, r.end, r.period, r.distance) for r in repeats if r.sequence == name]
            starts, ends, periods, distances = np.array(own, float).reshape(-1, 4).T
            axes.hlines(periods, starts, ends, color="#444444", lw=2, zorder=1)
            dots = axes.scatter(
                (starts + ends) / 2, periods, s=np.minimum(80, (ends - starts) ** 0.6),
                c=100 * (1 - distances / (ends - starts)), vmin=75, vmax=100, linewidths=0,
                rasterized=len(own) > 5000,
            )  # fmt: skip
            axes.set_yscale("log")
            axes.set_ylim(0.7, max(12, 1.5 * periods.max(initial=1)))
            axes.set_xlim(spans[name][0], max(spans[name][1], spans[name][0] + 1))
            axes.yaxis.set_major_formatter("{x:,.0f}")
            axes.yaxis.set_minor_formatter("")
            axes.xaxis.set_major_formatter("{x:,.0f}")
            axes.set_title(f"{_label(name)}: {len(own):,} arrays", loc="left")
            axes.set(xlabel="position", ylabel="period")
            figure.colorbar(dots, ax=axes, label="% like the unit", pad=0.01)


def plot_common(path: str, result: CommonSegments) -> None:
    """A segment's colour follows its first appearance, so rearrangements show."""
    tracks = _first(list(islice(member_tracks(result), _MOST_TRACKS + 1)), _MOST_TRACKS, "members")
    longest = max(1, *(track[1] for track in tracks))
    pixels = min(longest, _TRACK_PIXELS)
    with _figure(path, 11, 1.3 + 0.35 * len(tracks)) as figure:
        axes = figure.subplots()
        for row, (_, length, starts, ends, segments) in enumerate(tracks):
            axes.plot([0, length], [row, row], color=_OTHER, lw=1, zorder=0)
            first, last = starts * pixels // longest, (ends - 1) * pixels // longest
            colours = np.full(pixels, np.nan)
            for step in range(int((last - first).max(initial=0)), -1, -1):
                wide = np.flatnonzero(last - first >= step)
                colours[first[wide] + step] = segments[wide]
            axes.imshow(
                colours[None], extent=(0, longest, row + 0.3, row - 0.3), aspect="auto",
                cmap="turbo", vmin=-0.5, vmax=result.segment_count, interpolation="nearest",
            )  # fmt: skip
        axes.set_yticks(range(len(tracks)), [_label(track[0]) for track in tracks])
        axes.set(xlim=(0, longest), ylim=(len(tracks) - 0.4, -0.6))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.set_xlabel("position in the member (a segment has one colour in all tracks)")
        axes.set_title(f"{result.segment_count:,} shared segments", loc="left")

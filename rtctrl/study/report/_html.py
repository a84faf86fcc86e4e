"""Builds the self-contained pages of every report. All text passed in is escaped."""

import base64
import io
import warnings
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib import resources
from numbers import Real
from pathlib import Path
from typing import Any, Literal
from urllib.parse import quote

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from rtctrl._release import release
from rtctrl.files._atomic import write_text
from rtctrl.study.report._numbers import format_cell

# Okabe and Ito's palette (2008), which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
_FIGURE_WIDTH_INCHES = 10.0
_DOTS_PER_INCH = 130


def new_figure(
    rows: int = 1, columns: int = 1, *, height: float = 3.4, sharex: bool = False
) -> tuple[Figure, Any]:
    """A page-wide figure in the house style, and its axes as `Figure.subplots` returns them.

    The height is in inches. Neither pyplot nor matplotlib's global settings are touched.
    """
    figure = Figure(figsize=(_FIGURE_WIDTH_INCHES, height), layout="constrained")
    axes = figure.subplots(rows, columns, sharex=sharex)
    for axis in figure.axes:
        axis.set_prop_cycle(color=COLOURS)
        axis.set_axisbelow(True)
        axis.grid(color="#e4e8ec", linewidth=0.7)
        axis.spines[["top", "right"]].set_visible(False)
        axis.spines[["left", "bottom"]].set_color("#8a949e")
        axis.tick_params(color="#8a949e", labelsize=9)
    return figure, axes


def fix_margins(figure: Figure, left: float, top: float, gap: float) -> None:
    """In inches. Fitting the margins to the labels takes as long as drawing the figure."""
    (width, height), (rows, columns) = figure.get_size_inches(), _shape(figure)
    figure.set_layout_engine(None)
    room = width - left - 0.15, height - top - 0.55
    figure.subplots_adjust(
        left=left / width,
        right=(left + room[0]) / width,
        bottom=0.55 / height,
        top=1 - top / height,
        wspace=gap * columns / (room[0] - gap * (columns - 1)),
        hspace=gap * rows / (room[1] - gap * (rows - 1)),
    )


def _shape(figure: Figure) -> tuple[int, int]:
    grid: Any = figure.axes[0].get_gridspec()
    return grid.nrows, grid.ncols


def legend_above(figure: Figure, axis: Any) -> None:
    """The labels of one axis as a legend for the whole figure."""
    handles, labels = axis.get_legend_handles_labels()
    columns = max(1, min(len(labels), 100 // (8 + max(map(len, labels)))))
    legend = figure.legend(handles, labels, loc="outside upper center", ncols=columns)
    legend.set_frame_on(False)
    for line in legend.get_lines():
        line.set_linewidth(2)


def shade_transient(axis: Any, end: float) -> None:
    """Mark the start of a run, which the statistics leave out."""
    axis.axvspan(0, end, color="#8a949e", alpha=0.12, linewidth=0)


def plain(text: str) -> str:
    """A user's text as a plot label: matplotlib reads `$` as maths and hides a leading `_`."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


class Page:
    """A report, built from top to bottom."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title = title
        self._subtitle = subtitle
        self._headings: list[str] = []
        self._parts: list[str] = []

    def heading(self, text: str) -> None:
        """Start a section, which the page's list of contents links to."""
        self._headings.append(text)
        self._parts.append(f'<h2 id="section-{len(self._headings)}">{escape(text)}</h2>')

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def note(self, text: str, kind: Literal["good", "warning", "bad"] = "warning") -> None:
        """A coloured box for what the reader must not miss."""
        self._parts.append(f'<p class="note {kind}">{escape(text)}</p>')

    def cards(self, values: Mapping[str, object]) -> None:
        """Headline figures in a row, such as `{"Mean power": "4.2 MW"}`."""
        cards = "".join(
            f"<div><dt>{escape(label)}</dt><dd>{escape(format_cell(value))}</dd></div>"
            for label, value in values.items()
        )
        self._parts.append(f'<dl class="cards">{cards}</dl>')

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[object]], caption: str = ""
    ) -> None:
        """Numbers show four significant digits and None a dash; figures align to the right."""
        body = [list(row) for row in rows]
        styles = [
            ' class="number"' if column and all(_is_figure(row[column]) for row in body) else ""
            for column in range(len(header))
        ]

        def line(tag: str, cells: Sequence[object]) -> str:
            inner = "".join(
                f"<{tag}{style}>{escape(format_cell(cell))}</{tag}>"
                for style, cell in zip(styles, cells, strict=True)
            )
            return f"<tr>{inner}</tr>\n"

        lines = "".join(line("td", row) for row in body)
        self._parts.append(
            f'<figure><div class="scroll"><table><thead>{line("th", header)}</thead>'
            f"<tbody>{lines}</tbody></table></div>{_caption(caption)}</figure>"
        )

    def plot(self, figure: Figure, caption: str = "") -> None:
        image = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script
            # savefig would draw the figure twice.
            figure.set_dpi(_DOTS_PER_INCH)
            FigureCanvasAgg(figure).print_png(image)
        data = base64.b64encode(image.getvalue()).decode("ascii")
        self._parts.append(
            f'<figure><img alt="{escape(caption)}" src="data:image/png;base64,{data}">'
            f"{_caption(caption)}</figure>"
        )

    def links(self, targets: Mapping[str, str]) -> None:
        """A list of links by their text, to paths from this page's folder."""
        items = (
            f'<li><a href="{quote(to)}">{escape(text)}</a></li>' for text, to in targets.items()
        )
        self._parts.append(f"<ul>{''.join(items)}</ul>")

    def listing(self, title: str, text: str) -> None:
        """A file's text, folded away until the reader asks for it."""
        self._parts.append(
            f"<details><summary>{escape(title)}</summary><pre>{escape(text)}</pre></details>"
        )

    def html(self) -> str:
        style = resources.files("rtctrl.study.report").joinpath("_report.css").read_text("utf-8")
        links = "".join(
            f'<a href="#section-{number}">{escape(text)}</a>'
            for number, text in enumerate(self._headings, start=1)
        )
        body = "\n".join(self._parts)
        return (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"<title>{escape(self._title)}</title><style>{style}</style></head>\n"
            f"<body><header><h1>{escape(self._title)}</h1><p>{escape(self._subtitle)}</p>"
            f"<nav>{links}</nav></header>\n<main>{body}</main>\n"
            f"<footer>Written by rtctrl {release()}</footer></body></html>\n"
        )

    def write(self, path: Path) -> None:
        write_text(path, self.html())


def _is_figure(cell: object) -> bool:
    if cell in (None, "-", "") or isinstance(cell, Real):
        return True
    return str(cell).lstrip("+-±<> ")[:1].isdigit()


def _caption(text: str) -> str:
    return f"<figcaption>{escape(text)}</figcaption>" if text else ""

"""Markdown tables, bar charts, and the marked parts of the page that hold them."""

import platform
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import sklearn
from harness import CORES, jfa_pipe
from matplotlib.figure import Figure
from threadpoolctl import threadpool_info

OURS = "jfa-pipe"
OUR_COLOUR = "#1f6feb"
PEER_COLOURS = ["#c9ccd1", "#9aa0a8", "#5f6670", "#d9b38c"]


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    cells = [[str(cell) for cell in row] for row in [header, *rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)


def replace_section(page: Path, name: str, content: str) -> None:
    opening, closing = f"<!-- bench:{name} -->", f"<!-- /bench:{name} -->"
    pattern = re.compile(re.escape(opening) + ".*?" + re.escape(closing), re.DOTALL)
    text, found = pattern.subn(lambda _: f"{opening}\n{content}\n{closing}", page.read_text(encoding="utf-8"))
    if found != 1:
        sys.exit(f"{page} must hold {opening} and {closing} once")
    page.write_text(text, encoding="utf-8")


def cpu_info(field: str) -> str:
    """A field of /proc/cpuinfo, or nothing on systems without it."""
    path = Path("/proc/cpuinfo")
    found = re.search(rf"^{field}\s*: (.*)$", path.read_text(), re.MULTILINE) if path.exists() else None
    return found[1] if found else ""


def machine() -> str:
    blas = {f"{pool['version']} ({pool['architecture']})" for pool in threadpool_info() if "architecture" in pool}
    return (
        f"{cpu_info('model name') or platform.machine()}, {CORES} cores, {platform.system()}. "
        f"{jfa_pipe('--version').output}; scikit-learn {sklearn.__version__}, NumPy {np.__version__}"
        + (f", OpenBLAS {' and '.join(sorted(blas))}." if blas else ".")
    )


def grouped_bars(path: Path, title: str, groups: Sequence[str], series: Mapping[str, Sequence[float]]) -> str:
    """Draws percentages, and returns the Markdown that shows them."""
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    axes = figure.subplots()
    width = 0.85 / len(series)
    for n, (name, values) in enumerate(series.items()):
        colour = OUR_COLOUR if name == OURS else PEER_COLOURS[n % len(PEER_COLOURS)]
        places = np.arange(len(groups)) + (n - (len(series) - 1) / 2) * width
        axes.bar_label(axes.bar(places, values, width, color=colour, label=name), fmt="%.0f", fontsize=7)
    axes.set_xticks(range(len(groups)), groups)
    axes.set(title=title, ylim=(0, 105))
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=len(series), frameon=False, fontsize=8)
    figure.savefig(path, dpi=110)
    return f"![{title}]({path.parent.name}/{path.name})"


def ratio_bars(path: Path, title: str, ratios: Mapping[str, float]) -> str:
    """Draws the ratios, and returns the Markdown that shows them."""
    figure = Figure(figsize=(8, 1 + 0.35 * len(ratios)), layout="constrained")
    axes = figure.subplots()
    axes.bar_label(axes.barh(list(ratios), list(ratios.values()), color=OUR_COLOUR), fmt="%.1f", padding=4, fontsize=8)
    axes.invert_yaxis()
    axes.set_title(title)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
    return f"![{title}]({path.parent.name}/{path.name})"

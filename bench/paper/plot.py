"""Draw the charts given as JSON on standard input into the PNG file named by the argument."""

import json
import sys
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

MARKERS = "osD^vP*"
NAME_EVERY = 4


def draw(axes: Axes, chart: dict[str, Any]) -> None:
    for number, curve in enumerate(chart["curves"]):
        if curve["bars"]:
            axes.bar(curve["x"], curve["y"], label=curve["name"])
        else:
            marker = MARKERS[number % len(MARKERS)]
            axes.errorbar(curve["x"], curve["y"], curve["error"], label=curve["name"], marker=marker, ms=4, capsize=2)
    if chart["logx"]:
        axes.set_xscale("log")
    elif names := chart["names"]:
        axes.set_xticks(range(0, len(names), NAME_EVERY), names[::NAME_EVERY], rotation=45, ha="right")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel=chart["xlabel"], ylabel=chart["ylabel"], axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", alpha=0.3)
    if len(chart["curves"]) > 1:
        axes.legend(frameon=False, fontsize="small")


def main() -> None:
    charts = json.load(sys.stdin)
    figure = Figure(figsize=(5 * len(charts), 3.8), layout="constrained")
    for number, chart in enumerate(charts, start=1):
        draw(figure.add_subplot(1, len(charts), number), chart)
    figure.savefig(sys.argv[1], dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    main()

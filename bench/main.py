"""Runs jfa-pipe and its peers on the same cores, and writes the tables into a page. Start it by bench/run."""

import argparse
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import quality
import scale
import speed
from harness import ROOT, Bench
from page import machine, replace_section

SECTIONS: dict[str, Callable[[Bench], str]] = {
    "text": quality.text,
    "images": quality.images,
    "ablation": quality.ablation,
    "choose-k": quality.choose_k,
    "speed": speed.against_peers,
    "kernels": speed.kernel_paths,
    "scale": scale.growth_and_memory,
    "apply": scale.apply_throughput,
}
DATA_FILES = ["reuters.parquet", "reuters-draws.json", "bbc.parquet", "bbc-labels.parquet", "mnist.parquet"]
PAGE = ROOT / "docs" / "benchmarks.md"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench/run", description="Compare jfa-pipe with its peers.")
    parser.add_argument("data", type=Path, help="the folder that holds " + ", ".join(DATA_FILES))
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="small sizes, only to check that everything runs")
    parser.add_argument("--page", type=Path, help="the page to fill in (default: docs/benchmarks.md, unless --quick)")
    arguments = parser.parse_intermixed_args()
    if (arguments.data / "data").is_dir():
        arguments.data /= "data"
    if missing := [name for name in DATA_FILES if not (arguments.data / name).is_file()]:
        parser.error(f"{arguments.data} lacks {', '.join(missing)}")
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"no section is called {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    page = arguments.page or (ROOT / "out" / "bench" / PAGE.name if arguments.quick else PAGE)
    if not page.exists():
        page.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(PAGE, page)
    plots = page.parent / "images"
    plots.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="jfa-bench-") as scratch:
        bench = Bench(arguments.data.resolve(), Path(scratch), plots, arguments.quick)
        replace_section(page, "machine", machine())
        for name in arguments.sections or SECTIONS:
            print(f"\n== {name}\n", flush=True)
            began = time.monotonic()
            tables = SECTIONS[name](bench)
            print(f"{tables}\n\n({time.monotonic() - began:.0f} s)", flush=True)
            replace_section(page, name, tables)
    print(f"\nWrote {page}", file=sys.stderr)


if __name__ == "__main__":
    main()

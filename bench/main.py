"""Runs jfa-pipe and its peers on the same cores, and writes the tables into a page. Start it by bench/run."""

import argparse
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import alarms
import choosing
import daily
import in_python
import joint
import many_clusters
import neon
import on_spark
import quality
import raw_text
import scale
import speed
import suite
import suite_sets
import trust
from harness import ROOT, Bench
from page import machine, replace_section

REUTERS, MNIST = "reuters.parquet", "mnist.parquet"
TEXT_FILES = (REUTERS, "reuters-draws.json", "bbc.parquet", "bbc-labels.parquet")


@dataclass(frozen=True)
class Section:
    tables: Callable[[Bench], str]
    data_files: tuple[str, ...] = ()
    needs_suite: bool = False


SECTIONS = {
    "suite": Section(suite.against_peers, needs_suite=True),
    "joint": Section(joint.by_kind, needs_suite=True),
    "text": Section(quality.text, TEXT_FILES),
    "raw-text": Section(raw_text.against_counts_and_peer, needs_suite=True),
    "images": Section(quality.images, (MNIST,)),
    "ablation": Section(quality.ablation, (*TEXT_FILES, MNIST)),
    "trust": Section(trust.by_kind, needs_suite=True),
    "warnings": Section(alarms.warnings_fired, needs_suite=True),
    "choose-k": Section(choosing.choosing_k, needs_suite=True),
    "refit": Section(daily.refitting, needs_suite=True),
    "speed": Section(speed.against_peers, (REUTERS, MNIST)),
    "kernels": Section(speed.kernel_paths, (REUTERS,)),
    "neon": Section(neon.instruction_counts),
    "vectors": Section(many_clusters.against_faiss),
    "many-clusters": Section(many_clusters.growing_k, (REUTERS,)),
    "scale": Section(scale.growth_and_memory),
    "report": Section(scale.report_size),
    "python": Section(in_python.against_the_command, (REUTERS,)),
    "spark": Section(on_spark.against_mllib),
    "spark-agreement": Section(on_spark.against_one_machine, (*TEXT_FILES, MNIST)),
    "apply": Section(scale.apply_throughput, (REUTERS,)),
}
PAGE = ROOT / "docs" / "benchmarks.md"


def folders(given: Path) -> tuple[Path, Path]:
    """The folders of the paper's data and of the suite, given their parent or the first."""
    data = given / "data" if (given / "data").is_dir() else given
    beside = data.parent / "suite"
    return data, beside if beside.is_dir() and not (given / "suite").is_dir() else given / "suite"


def needed_files(arguments: argparse.Namespace) -> list[Path]:
    sections = [SECTIONS[name] for name in arguments.sections]
    paths = sorted({arguments.data / name for section in sections for name in section.data_files})
    if any(section.needs_suite for section in sections):
        paths += suite_sets.files(arguments.suite, arguments.quick)
    return paths


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench/run", description="Compare jfa-pipe with its peers.")
    parser.add_argument("data", type=Path, help="the folder that holds data/ and suite/, or data/ itself")
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="small sizes, only to check that everything runs")
    parser.add_argument("--page", type=Path, help="the page to fill in (default: docs/benchmarks.md, unless --quick)")
    arguments = parser.parse_intermixed_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"no section is called {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    arguments.sections = arguments.sections or list(SECTIONS)
    arguments.data, arguments.suite = folders(arguments.data.resolve())
    if missing := [str(path) for path in needed_files(arguments) if not path.is_file()]:
        parser.error(f"cannot find {', '.join(missing)}")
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
        bench = Bench(arguments.data, arguments.suite, Path(scratch), plots, arguments.quick)
        replace_section(page, "machine", machine())
        for name in arguments.sections:
            print(f"\n== {name}\n", flush=True)
            began = time.monotonic()
            tables = SECTIONS[name].tables(bench)
            print(f"{tables}\n\n({time.monotonic() - began:.0f} s)", flush=True)
            replace_section(page, name, tables)
    print(f"\nWrote {page}", file=sys.stderr)


if __name__ == "__main__":
    main()

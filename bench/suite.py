"""jfa-pipe, told only K, against its peers on labelled sets of many kinds."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np
import suite_peers
import suite_sets
from harness import Bench
from page import OURS, table
from quality import pair
from suite_peers import SCIKIT_LEARN, SEEDS, SIB, UMAP, Recipe, Runs
from suite_sets import KINDS, LabelledSet, by_kind

ACCURACY, NMI, SECONDS = range(3)
DISTRIBUTIONS = {SCIKIT_LEARN: "scikit-learn", UMAP: "umap-learn", SIB: "sib-clustering"}
ABSENT = "–"


@dataclass(frozen=True)
class Results:
    runs: dict[str, dict[LabelledSet, Runs]]  # by tool, jfa-pipe first
    choices: dict[LabelledSet, str]  # jfa-pipe's method and weighting
    best_recipes: dict[str, Recipe]  # scikit-learn's, by kind

    def scores(self, tool: str, sets: Sequence[LabelledSet]) -> str:
        """The mean of the sets; a mean of only some would not compare with its neighbours."""
        if any(each not in self.runs[tool] for each in sets):
            return ABSENT
        return pair(np.array([self.runs[tool][each][:, [ACCURACY, NMI]].mean(axis=0) for each in sets]))

    def seconds(self, tool: str, labelled: LabelledSet) -> float:
        return float(self.runs[tool][labelled][:, SECONDS].mean())


def run_ours(bench: Bench, labelled: LabelledSet) -> tuple[Runs, str]:
    task, runs, choices = suite_sets.on_disk(bench, labelled), [], []
    for seed in SEEDS:
        process = bench.fit(*task.arguments, "-k", labelled.k, "--method", "auto", "--seed", seed)
        runs.append((*task.score_latest_fit(bench), process.cpu_seconds))
        choices.append("{method}, {weighting}".format_map(process.summary))
    return np.array(runs), " or ".join(dict.fromkeys(choices))


def best_recipe(sets: Sequence[LabelledSet], measured: dict[tuple[LabelledSet, Recipe], Runs]) -> Recipe:
    """One for all the sets of a kind, since a user without labels could not pick one for each."""
    candidates = [recipe for recipe in suite_peers.recipes(sets[0]) if recipe.peer == SCIKIT_LEARN]
    return max(candidates, key=lambda recipe: sum(measured[each, recipe][:, ACCURACY].mean() for each in sets))


def run_all(bench: Bench, sets: Sequence[LabelledSet]) -> Results:
    runs: dict[str, dict[LabelledSet, Runs]] = {tool: {} for tool in (OURS, *DISTRIBUTIONS)}
    choices = {}
    for each in sets:
        runs[OURS][each], choices[each] = run_ours(bench, each)
    measured = suite_peers.measure(sets)
    best = {kind: best_recipe(group, measured) for kind, group in by_kind(sets).items()}
    for (each, recipe), figures in measured.items():
        if recipe.peer != SCIKIT_LEARN or recipe == best[KINDS[each.kind]]:
            runs[recipe.peer][each] = figures
    return Results({tool: by_set for tool, by_set in runs.items() if by_set}, choices, best)


def time_ratio(results: Results, peer: str, sets: Sequence[LabelledSet]) -> str:
    shared = [each for each in sets if each in results.runs[peer]]
    ratios = [results.seconds(peer, each) / results.seconds(OURS, each) for each in shared]
    return f"{np.median(ratios):.1f}" if ratios else ABSENT


def kinds_table(results: Results, sets: Sequence[LabelledSet]) -> str:
    groups = by_kind(sets) | {"all text": [each for each in sets if each.is_text], "**all sets**": list(sets)}
    rows = [
        [name, len(group), *(results.scores(tool, group) for tool in results.runs)]
        for name, group in groups.items()
        if group
    ]
    ratios = [time_ratio(results, tool, sets) for tool in results.runs if tool != OURS]
    rows.append(["Median CPU time", "", "1", *ratios])
    return table(["Kind", "Sets", *results.runs], rows)


def set_row(results: Results, labelled: LabelledSet) -> list[object]:
    cells = [
        f"{results.scores(tool, [labelled])}, {results.seconds(tool, labelled):.2f} s" if labelled in by_set else ABSENT
        for tool, by_set in results.runs.items()
    ]
    spread = np.ptp(results.runs[OURS][labelled][:, ACCURACY])
    name = labelled.name + (" †" if labelled.held_out else "")
    facts = [name, KINDS[labelled.kind], f"{labelled.rows:,}", labelled.k, results.choices[labelled]]
    return [*facts, cells[0], f"{spread:.1f}", *cells[1:]]


def sets_table(results: Results, sets: Sequence[LabelledSet]) -> str:
    ours, *peers = results.runs
    header = ["Set", "Kind", "Rows", "K", "Method, weighting", ours, "Seed spread", *peers]
    return table(header, [set_row(results, each) for each in sets])


def peers_note(results: Results) -> str:
    kinds: dict[str, list[str]] = {}
    for kind, recipe in results.best_recipes.items():
        kinds.setdefault(recipe.name, []).append(kind)
    recipes = "; ".join(f"{name} for {', '.join(group)}" for name, group in kinds.items())
    versions = ", ".join(f"{name} {version(name)}" for peer, name in DISTRIBUTIONS.items() if peer in results.runs)
    return f"{SCIKIT_LEARN} is its most accurate recipe for each kind: {recipes}.\nThe peers are {versions}."


def credit_list(sets: Sequence[LabelledSet]) -> str:
    names: dict[str, list[str]] = {}
    for each in sets:
        # An embedded set's credit is that of its text, with the model added.
        source, _, model = each.credit.partition("; embedded with ")
        names.setdefault(source, []).append(f"{each.name} (embedded with {model})" if model else each.name)
    return "\n".join(f"- {source}: {', '.join(group)}" for source, group in names.items())


def against_peers(bench: Bench) -> str:
    sets = suite_sets.listed(bench.suite, bench.quick)
    results = run_all(bench, sets)
    parts = [kinds_table(results, sets), peers_note(results)]
    if held_out := [each for each in sets if each.held_out]:
        parts += ["The held-out sets alone:", kinds_table(results, held_out)]
    legend = f"By set, with CPU seconds. † is held out; the spread is {OURS}'s best seed minus its worst, in accuracy."
    return "\n\n".join([*parts, legend, sets_table(results, sets), "The sets come from:", credit_list(sets)])

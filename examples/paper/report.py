"""Writing an experiment's results: each study's tables, a summary over seeds, and the plot."""

import json
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from tabulate import tabulate

from belief.core.extras import import_extra
from belief.fusion import Study
from belief.plot import plot_error_reduction

__all__ = ["save_plot", "save_study", "summarise"]

# The paper plots the first five; WS stands for the simple rules.
PLOTTED = ("WS", "FI", "DS0", "DS1", "DS2", "DS1-lbfgs", "stacking", "evidential")

# The studies of each number of classes, one for each seed.
Studies = Mapping[int, Sequence[Study]]


def save_study(study: Study, heading: str, stem: Path) -> None:
    """Write the study's tables as text and as JSON."""
    stem.with_suffix(".txt").write_text(f"{heading}\n\n{study}\n", encoding="utf-8")
    stem.with_suffix(".json").write_text(json.dumps(study.to_dict(), indent=1), encoding="utf-8")


def summarise(studies: Studies, seeds: Sequence[int]) -> str:
    """Markdown tables with a column for each number of classes."""
    measures = {
        "Single classifiers: test accuracy (%)": _single_accuracy,
        "Overall performance: mean test accuracy over the subsets (%)": _overall,
        "Maximum error reduction over the subsets (%)": _max_reduction,
        "Weak classifiers: accuracy with all, less that with the best two (points)": _weak_effect,
    }
    labels = next(iter(studies.values()))[0].combiners
    if "DS1" in labels and len(labels) > 1:
        measures["Lead of DS1 in overall performance, seed by seed (points)"] = _lead_of_ds1
    spread = ", as mean ± standard deviation" if len(seeds) > 1 else ""
    sections = [f"Seeds: {', '.join(map(str, seeds))}{spread}."]
    sections += [f"## {title}\n\n{_table(studies, measure)}" for title, measure in measures.items()]
    return "\n\n".join(sections) + "\n"


def save_plot(studies: Studies, path: Path) -> None:
    """A panel for each number of classes, with the mean over the seeds."""
    figure = import_extra("matplotlib.figure", extra="plot").Figure(
        figsize=(1.4 + 2.6 * len(studies), 3.4), layout="constrained"
    )
    panels = figure.subplots(1, len(studies), squeeze=False)[0]
    drawn = []
    for ax, (count, runs) in zip(panels, studies.items(), strict=True):
        ax.set_title(f"{count} classes")
        if any(study.best_single == 1 for study in runs):
            ax.text(0.5, 0.5, "No error to reduce", ha="center")
            ax.set_axis_off()
            continue
        labels = runs[0].combiners
        shown = labels if len(labels) <= len(PLOTTED) else [x for x in PLOTTED if x in labels]
        plot_error_reduction(runs, combiners=shown, ax=ax)
        drawn.append(ax)
    for left, right in pairwise(drawn):
        left.get_legend().remove()
        right.set_ylabel("")
    figure.savefig(path, dpi=100)


def _single_accuracy(study: Study) -> dict[str, float]:
    return dict(sorted(zip(study.classifiers, 100 * study.test_accuracy, strict=True)))


def _overall(study: Study) -> dict[str, float]:
    return {label: 100 * mean for label, mean in study.overall_performance().items()}


def _lead_of_ds1(study: Study) -> dict[str, float]:
    others = _overall(study)
    ds1 = others.pop("DS1")
    return {label: ds1 - value for label, value in others.items()}


def _max_reduction(study: Study) -> dict[str, float]:
    if study.best_single == 1:
        return dict.fromkeys(study.combiners, np.nan)
    return {label: max(rates.values()) for label, rates in study.max_error_reduction().items()}


def _weak_effect(study: Study) -> dict[str, float]:
    every, best_two = (study.subsets.index(study.classifiers[:end]) for end in (None, 2))
    change = 100 * (study.accuracy[every] - study.accuracy[best_two])
    return dict(zip(study.combiners, change, strict=True))


def _table(studies: Studies, measure: Callable[[Study], dict[str, float]]) -> str:
    columns = [[measure(study) for study in runs] for runs in studies.values()]
    rows = [
        [name, *(_mean_and_spread([run[name] for run in column]) for column in columns)]
        for name in columns[0][0]
    ]
    headers = ["", *(f"{count} classes" for count in studies)]
    align = ["left"] + ["right"] * len(studies)
    return tabulate(rows, headers, tablefmt="pipe", disable_numparse=True, colalign=align)


def _mean_and_spread(values: Sequence[float]) -> str:
    if np.isnan(values).any():
        return "undefined"
    spread = f" ± {np.std(values, ddof=1):.2f}" if len(values) > 1 else ""
    return f"{np.mean(values):z.2f}{spread}"

"""``robustca demo``."""

import argparse
from typing import Any

from .. import datasets, plot
from .._splits.split import weber_split
from .._splits.tree import weber_tree
from .._stability.compare import compare
from ._arguments import add_command, running_options
from ._output import Output
from ._weber import show_allocation


def register(commands: Any) -> None:
    add_command(commands, "demo", "Exact Weber analysis and five maps of the shipped data", _run)


def _run(arguments: argparse.Namespace, output: Output) -> None:
    options, groups = running_options(arguments), datasets.load("guttman_bell")
    output.has_read("Guttman-Bell", datasets.credit("guttman_bell"))
    maps, tree = compare(groups, **options), weber_tree(groups, **options)
    output.draw("comparison", plot.comparison, maps)
    output.draw("taxicab_map", plot.joint_map, maps.models["taxicab"])
    show_allocation(groups, output, **options)
    output.add(weber_split(groups, ties=True, **options))
    output.add(tree, "tree")
    output.draw("tree", plot.weber_tree, tree)
    output.add(maps, "comparison")

    survey = datasets.survey(32)
    output.show([f"A synthetic survey: 32 objects, {survey.shape[1]} categories."])
    output.prefix = "survey_"
    show_allocation(survey, output, "survey_allocation", **options)
    output.add(weber_split(survey, ties=True, **options), "survey_split")

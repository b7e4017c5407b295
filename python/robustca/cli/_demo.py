"""``robustca demo``."""

import argparse
from typing import Any

from .. import datasets
from .._weber_tree import weber_tree
from ._shared import add_command, running_options
from ._weber import print_allocation, print_split


def register(commands: Any) -> None:
    add_command(commands, "demo", "Exact Weber analysis of the shipped data").set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    options = running_options(arguments)
    print(f"Guttman-Bell: {datasets.credit('guttman_bell')}")
    groups = datasets.load("guttman_bell")
    print_allocation(groups, **options)
    print_split(groups, **options)
    print(f"\n{weber_tree(groups, **options)}")

    survey = datasets.survey(32)
    print(f"\nA synthetic survey: 32 objects, {survey.shape[1]} categories.")
    print_allocation(survey, **options)
    print_split(survey, **options)

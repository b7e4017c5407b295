"""The flags that fill gaps before a fit and rotate the axes after it."""

import argparse
from collections.abc import Sequence
from typing import Any


def add_steps(parser: argparse.ArgumentParser, missing_rules: Sequence[str]) -> None:
    """The first rule is the default."""
    parser.add_argument(
        "--missing",
        choices=missing_rules,
        default=missing_rules[0],
        help=f"impute predicts a gap from the rest of its row; default: {missing_rules[0]}",
    )
    parser.add_argument(
        "--imputation-rank",
        type=_number_or_cv,
        metavar="H|cv",
        help="the axes that predict it, or cv to cross-validate their number; default: --dims",
    )
    parser.add_argument(
        "--rotate",
        action="store_true",
        help="turn the axes by varimax, so that each goes with few variables",
    )


def _number_or_cv(text: str) -> int | str:
    if text != "cv" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"give a number of axes, or cv, not {text!r}")
    return text if text == "cv" else int(text)


def step_options(arguments: argparse.Namespace) -> dict[str, Any]:
    if arguments.imputation_rank is not None and arguments.missing != "impute":
        raise ValueError("--imputation-rank goes with --missing impute")
    return {
        "missing": arguments.missing,
        "imputation_rank": arguments.imputation_rank,
        "rotation": "varimax" if arguments.rotate else None,
    }

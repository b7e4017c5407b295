"""The example that opens each ``--help``. It runs anywhere, on a table that is shipped."""

import argparse
from pathlib import Path

from .. import datasets

EXAMPLES = {
    "robustca": "mca guttman_bell",
    "robust": "robust boston_health",
    "influence": "influence boston_health --method taxicab",
    "compare": "compare boston_health --methods ca,taxicab,robust",
    "ca": "ca boston_health --drop SATA",
    "mca": "mca guttman_bell --columns intensity:proximity",
    "famd": "famd european_diet",
    "mfa": "mfa european_diet --variables food=protein,fat,calories --variables money=gdp",
    "cca": "cca boston_health --drop SATA --predictors boston_health --predictor-columns SATA",
    "rda": "rda european_diet --drop gdp --predictors european_diet --predictor-columns gdp",
    "taxicab": "taxicab boston_health --dims 3",
    "weber": "weber guttman_bell --table",
    "tutte": "tutte guttman_bell --fix intensity --arrange",
    "tree": "tree guttman_bell --squared",
    "graph": "graph heart_defects",
    "pca": "pca european_diet --scale",
    "mds": "mds city_distances",
    "regress": "regress european_diet --y calories",
    "cluster": "cluster european_diet -k 3 --scale",
    "demo": "demo",
    "bench": "bench --estimate 24x20",
}


class Parser(argparse.ArgumentParser):
    def format_help(self) -> str:
        example = EXAMPLES[self.prog.split()[-1]]
        return f"example: robustca {example}\n\n{super().format_help()}"


def find_shipped_tables(arguments: argparse.Namespace) -> None:
    """A file of the same name wins."""
    for flag in ("file", "predictors"):
        name = getattr(arguments, flag, None)
        if name in datasets.names() and not Path(name).exists():
            setattr(arguments, flag, str(datasets.path(name)))

"""A pickle names each class and function by its module. This keeps those names valid."""

import sys
from functools import partial
from types import ModuleType
from typing import Any

from ._base.lazy import load

# The private modules that pickles of release 0.1 name, and where their contents are now.
_OLD_MODULES = {
    "_allocation": ["_splits.allocation"],
    "_build": ["_base.build_info"],
    "_ca": ["_classical.ca"],
    "_checkpoint": ["_shards.checkpoint"],
    "_compare": ["_stability.compare"],
    "_decomposition": ["_taxicab.base"],
    "_deflation": ["_taxicab.deflation"],
    "_ellipses": ["_stability.ellipses"],
    "_estimator": ["_base.estimator", "_base.scikit_learn"],
    "_indicator": ["_tables.indicator"],
    "_inference": ["_stability.inference"],
    "_loss_path": ["_homogeneity.loss_path"],
    "_losses": ["_homogeneity.losses"],
    "_mca": ["_classical.mca"],
    "_mds": ["_classical.mds"],
    "_moments": ["_classical.moments"],
    "_pca": ["_classical.pca"],
    "_projection": ["_homogeneity.new_rows"],
    "_sparse": ["_tables.sparse"],
    "_stacks": ["_splits.stack", "_taxicab.stack"],
    "_table": ["_tables.table"],
    "_taxicab_ca": ["_taxicab.ca"],
    "_taxicab_pca": ["_taxicab.pca"],
    "_tree_homogeneity": ["_homogeneity.spanning_trees"],
    "_tutte": ["_homogeneity.tutte"],
    "_weber_ca": ["_homogeneity.weber_ca"],
    "_weber_split": ["_splits.split"],
    "_weber_tree": ["_splits.tree"],
    "_work": ["_base.limits"],
    "graph._adjacency": ["_tables.adjacency"],
}


def enter_old_modules() -> None:
    for old_name, homes in _OLD_MODULES.items():
        module = ModuleType(f"robustca.{old_name}")
        vars(module)["__getattr__"] = partial(_find, homes)
        sys.modules[module.__name__] = module


def _find(homes: list[str], name: str) -> Any:
    # Programs that scan all modules ask for names such as __file__, and must import nothing.
    if not name.startswith("__"):
        for home in homes:
            contents = vars(load(f"robustca.{home}"))
            if name in contents:
                return contents[name]
    raise AttributeError(f"release 0.1 of robustca had no {name!r} in this module")

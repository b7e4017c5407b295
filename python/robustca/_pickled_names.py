"""A pickle names each class and function by its module. This keeps those names valid."""

import sys
from importlib import import_module
from types import ModuleType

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
        for home in homes:
            contents = vars(import_module(f"robustca.{home}"))
            vars(module).update({name: contents[name] for name in contents if name[:2] != "__"})
        sys.modules[module.__name__] = module
    # This module is still there, but the function has left it.
    vars(import_module("robustca.plot._maps"))["joint_map"] = import_module(
        "robustca.plot"
    ).joint_map


def use_public_modules(*packages: ModuleType) -> None:
    """Have new pickles say ``robustca.CA``, which stays true wherever the class moves."""
    for package in packages:
        for name in package.__all__:
            exported = getattr(package, name)
            if callable(exported):
                exported.__module__ = package.__name__

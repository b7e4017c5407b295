"""Robust maps of categorical data, count tables and graphs."""

import sys

from . import _pickled_names, cluster, datasets, graph, kernels, plot, reference
from . import _show as _show
from ._base.build_info import __version__, build_info
from ._base.limits import WorkLimitError
from ._base.options import get_threads, set_threads
from ._base.scikit_learn import NotFittedError
from ._classical.ca import CA
from ._classical.chi_square import ChiSquare
from ._classical.famd import FAMD
from ._classical.mca import MCA
from ._classical.mds import Scaling, classical_mds
from ._classical.mfa import MFA
from ._classical.moments import inertia, standardize, total_variance
from ._classical.pca import PCA, Biplot
from ._describe.axes import AxisDescription
from ._describe.groups import GroupDescription, describe_groups
from ._describe.supplementary import Supplementary
from ._homogeneity.loss_path import LossPath, loss_path
from ._homogeneity.spanning_trees import TreeHomogeneity
from ._homogeneity.tutte import TutteLayout, tutte_layout
from ._homogeneity.weber_ca import WeberCA
from ._io import Reading, read_table
from ._regression import Regression, least_squares
from ._robust.ca import RobustCA
from ._shards.checkpoint import CheckpointError
from ._show.report import Explorer
from ._splits.allocation import AllocationTable, LossHistogram, allocation_table
from ._splits.split import WeberSplit, weber_split
from ._splits.stack import WeberSplits, weber_splits
from ._splits.tree import WeberNode, weber_tree
from ._stability.compare import Comparison, compare
from ._stability.ellipses import Ellipses
from ._stability.inference import Bootstrap, PermutationTest, bootstrap, permutation_test
from ._stability.influence import Influence, influence
from ._tables.indicator import indicator
from ._tables.sparse import SparseMatrix
from ._tables.table import Table
from ._taxicab.ca import TaxicabCA
from ._taxicab.pca import CentroidPCA, TaxicabPCA
from ._taxicab.stack import TaxicabMaps, taxicab_maps

__all__ = [
    "CA",
    "FAMD",
    "MCA",
    "MFA",
    "PCA",
    "AllocationTable",
    "AxisDescription",
    "Biplot",
    "Bootstrap",
    "CentroidPCA",
    "CheckpointError",
    "ChiSquare",
    "Comparison",
    "Ellipses",
    "Explorer",
    "GroupDescription",
    "Influence",
    "LossHistogram",
    "LossPath",
    "NotFittedError",
    "PermutationTest",
    "Reading",
    "Regression",
    "RobustCA",
    "Scaling",
    "SparseMatrix",
    "Supplementary",
    "Table",
    "TaxicabCA",
    "TaxicabMaps",
    "TaxicabPCA",
    "TreeHomogeneity",
    "TutteLayout",
    "WeberCA",
    "WeberNode",
    "WeberSplit",
    "WeberSplits",
    "WorkLimitError",
    "__version__",
    "allocation_table",
    "bootstrap",
    "build_info",
    "classical_mds",
    "cluster",
    "compare",
    "datasets",
    "describe_groups",
    "get_threads",
    "graph",
    "indicator",
    "inertia",
    "influence",
    "kernels",
    "least_squares",
    "loss_path",
    "permutation_test",
    "plot",
    "read_table",
    "reference",
    "set_threads",
    "standardize",
    "taxicab_maps",
    "total_variance",
    "tutte_layout",
    "weber_split",
    "weber_splits",
    "weber_tree",
]


_pickled_names.enter_old_modules()
_pickled_names.use_public_modules(
    sys.modules[__name__], cluster, datasets, graph, kernels, plot, reference
)

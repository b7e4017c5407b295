"""Robust maps of categorical data, count tables and graphs."""

from . import cluster, datasets, graph, kernels, plot, reference
from ._allocation import AllocationTable, LossHistogram, allocation_table
from ._build import __version__, build_info
from ._ca import CA
from ._checkpoint import CheckpointError
from ._compare import Comparison, compare
from ._ellipses import Ellipses
from ._estimator import NotFittedError
from ._indicator import indicator
from ._inference import Bootstrap, PermutationTest, bootstrap, permutation_test
from ._io import Reading, read_table
from ._loss_path import LossPath, loss_path
from ._mca import MCA
from ._mds import Scaling, classical_mds
from ._moments import inertia, standardize, total_variance
from ._pca import PCA, Biplot
from ._regression import Regression, least_squares
from ._sparse import SparseMatrix
from ._stacks import TaxicabMaps, WeberSplits, taxicab_maps, weber_splits
from ._table import Table
from ._taxicab_ca import TaxicabCA
from ._taxicab_pca import CentroidPCA, TaxicabPCA
from ._tree_homogeneity import TreeHomogeneity
from ._tutte import TutteLayout, tutte_layout
from ._weber_ca import WeberCA
from ._weber_split import WeberSplit, weber_split
from ._weber_tree import WeberNode, weber_tree
from ._work import WorkLimitError

__all__ = [
    "CA",
    "MCA",
    "PCA",
    "AllocationTable",
    "Biplot",
    "Bootstrap",
    "CentroidPCA",
    "CheckpointError",
    "Comparison",
    "Ellipses",
    "LossHistogram",
    "LossPath",
    "NotFittedError",
    "PermutationTest",
    "Reading",
    "Regression",
    "Scaling",
    "SparseMatrix",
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
    "graph",
    "indicator",
    "inertia",
    "kernels",
    "least_squares",
    "loss_path",
    "permutation_test",
    "plot",
    "read_table",
    "reference",
    "standardize",
    "taxicab_maps",
    "total_variance",
    "tutte_layout",
    "weber_split",
    "weber_splits",
    "weber_tree",
]

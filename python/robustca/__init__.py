"""Robust maps of categorical data, count tables and graphs.

A map gives each row and each column of a table a point, so that similar ones lie close together.
Choose an estimator, fit it to an array or a frame, and read the attributes that end in an
underscore. A pandas frame in gives labelled frames out.

>>> import robustca as rca
>>> model = rca.CA().fit(rca.datasets.load("boston_health"))
>>> model.row_coordinates_.shape
(16, 2)

Then ``model.plot()`` draws the map, and ``model.transform(rows)`` places new rows on it.

- Classical maps: `CA` for counts, `MCA` for categories, `PCA` for measurements, `FAMD` for both of
  those, `MFA` for groups of variables, and `classical_mds` for distances.
- Maps of what predictors explain: `CCA` for counts, and `RDA` for measurements.
- Maps that resist outliers: `RobustCA`, which also names them, `TaxicabCA` and `TaxicabPCA`.
- Other criteria: `WeberCA`, `loss_path`, `TreeHomogeneity`, `tutte_layout` and `CentroidPCA`.
- Splits of the rows: `weber_split`, `weber_tree` and `allocation_table`.
- How far to trust a map: `compare`, `influence`, `bootstrap` and `permutation_test`.
- What it means: an estimator's `supplementary` and `describe_axis`, and `describe_groups`.
- Many small tables at once: `taxicab_maps` and `weber_splits`.
- Input: `read_table` for files, `indicator` for categories, `impute` for gaps, and `datasets`.
- Basic statistics: `least_squares`, `standardize`, `inertia` and `total_variance`.
- Subpackages: `plot`, `cluster`, `graph`, the compiled `kernels`, and their NumPy `reference`.
- Settings: `set_threads`, `get_threads` and `build_info`.

In shapes, n and m count the rows and columns of the table. A search says whether its result is
exact, and one that would take too much work or memory raises `WorkLimitError`.
"""

from typing import TYPE_CHECKING

from . import _pickled_names
from ._base.build_info import __version__
from ._base.lazy import export_lazily

if TYPE_CHECKING:
    from . import cluster, datasets, graph, kernels, plot, reference
    from ._base.build_info import build_info
    from ._base.limits import WorkLimitError
    from ._base.options import get_threads, set_threads
    from ._base.scikit_learn import NotFittedError
    from ._canonical.cca import CCA
    from ._canonical.permutations import CanonicalTest
    from ._canonical.rda import RDA
    from ._classical.ca import CA
    from ._classical.chi_square import ChiSquare
    from ._classical.famd import FAMD
    from ._classical.imputation import impute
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
else:
    __getattr__, __dir__ = export_lazily(
        __name__,
        {
            "_base.build_info": ["build_info"],
            "_base.limits": ["WorkLimitError"],
            "_base.options": ["get_threads", "set_threads"],
            "_base.scikit_learn": ["NotFittedError"],
            "_canonical.cca": ["CCA"],
            "_canonical.permutations": ["CanonicalTest"],
            "_canonical.rda": ["RDA"],
            "_classical.ca": ["CA"],
            "_classical.chi_square": ["ChiSquare"],
            "_classical.famd": ["FAMD"],
            "_classical.imputation": ["impute"],
            "_classical.mca": ["MCA"],
            "_classical.mds": ["Scaling", "classical_mds"],
            "_classical.mfa": ["MFA"],
            "_classical.moments": ["inertia", "standardize", "total_variance"],
            "_classical.pca": ["PCA", "Biplot"],
            "_describe.axes": ["AxisDescription"],
            "_describe.groups": ["GroupDescription", "describe_groups"],
            "_describe.supplementary": ["Supplementary"],
            "_homogeneity.loss_path": ["LossPath", "loss_path"],
            "_homogeneity.spanning_trees": ["TreeHomogeneity"],
            "_homogeneity.tutte": ["TutteLayout", "tutte_layout"],
            "_homogeneity.weber_ca": ["WeberCA"],
            "_io": ["Reading", "read_table"],
            "_regression": ["Regression", "least_squares"],
            "_robust.ca": ["RobustCA"],
            "_shards.checkpoint": ["CheckpointError"],
            "_show.report": ["Explorer"],
            "_splits.allocation": ["AllocationTable", "LossHistogram", "allocation_table"],
            "_splits.split": ["WeberSplit", "weber_split"],
            "_splits.stack": ["WeberSplits", "weber_splits"],
            "_splits.tree": ["WeberNode", "weber_tree"],
            "_stability.compare": ["Comparison", "compare"],
            "_stability.ellipses": ["Ellipses"],
            "_stability.inference": [
                "Bootstrap",
                "PermutationTest",
                "bootstrap",
                "permutation_test",
            ],
            "_stability.influence": ["Influence", "influence"],
            "_tables.indicator": ["indicator"],
            "_tables.sparse": ["SparseMatrix"],
            "_tables.table": ["Table"],
            "_taxicab.ca": ["TaxicabCA"],
            "_taxicab.pca": ["CentroidPCA", "TaxicabPCA"],
            "_taxicab.stack": ["TaxicabMaps", "taxicab_maps"],
        },
        subpackages=["cluster", "datasets", "graph", "kernels", "plot", "reference"],
    )

__all__ = [
    "CA",
    "CCA",
    "FAMD",
    "MCA",
    "MFA",
    "PCA",
    "RDA",
    "AllocationTable",
    "AxisDescription",
    "Biplot",
    "Bootstrap",
    "CanonicalTest",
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
    "impute",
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

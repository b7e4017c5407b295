"""Which tables each kind of result has."""

from collections.abc import Callable, Iterator
from typing import Any

from .._base.display import Shown, as_text
from .._canonical.base import Canonical
from .._classical.ca import Correspondence
from .._classical.famd import MixedMap
from .._classical.mds import Scaling
from .._classical.pca import PCA
from .._describe.axes import AxisDescription
from .._describe.groups import GroupDescription
from .._describe.supplementary import Supplementary
from .._homogeneity.loss_path import LossPath
from .._homogeneity.spanning_trees import TreeHomogeneity
from .._homogeneity.tutte import TutteLayout
from .._homogeneity.weber_ca import WeberCA
from .._regression import Regression
from .._robust.ca import RobustCA
from .._splits.allocation import AllocationTable
from .._splits.split import WeberSplit
from .._splits.tree import WeberNode
from .._stability.compare import Comparison
from .._stability.inference import Bootstrap, PermutationTest
from .._stability.influence import Influence
from .._taxicab.base import SignedAxes
from ..cluster import KMeans, MapClusters, Medoids, Silhouette
from ..graph import Bisection, GraphMap, MaxCut
from . import canonical, descriptions, inference, maps, measurements, outliers, splits
from .blocks import MAX_PRINTED, Block, block_text, is_detail

_BLOCKS: dict[type, Callable[..., Iterator[Block]]] = {
    Correspondence: maps.correspondence,
    Canonical: canonical.summary,
    MixedMap: descriptions.mixed,
    Supplementary: descriptions.supplementary,
    AxisDescription: descriptions.axis,
    GroupDescription: descriptions.groups,
    MapClusters: descriptions.map_clusters,
    SignedAxes: maps.signed_axes,
    WeberCA: maps.weber,
    TreeHomogeneity: maps.trees,
    TutteLayout: maps.tutte,
    LossPath: maps.sweep,
    RobustCA: outliers.robust,
    Influence: outliers.influence,
    Comparison: outliers.comparison,
    AllocationTable: splits.allocation,
    WeberSplit: splits.split,
    WeberNode: splits.tree,
    GraphMap: splits.graph_map,
    Bisection: splits.bisection,
    MaxCut: splits.max_cut,
    PermutationTest: inference.permutation,
    Bootstrap: inference.ellipses,
    PCA: measurements.components,
    Scaling: measurements.scaling,
    Regression: measurements.regression,
    KMeans: measurements.means,
    Medoids: measurements.medoids,
    Silhouette: measurements.silhouette,
}


def blocks_of(result: Any, **options: Any) -> Iterator[Block]:
    kind = next(kind for kind in type(result).__mro__ if kind in _BLOCKS)
    blocks = _BLOCKS[kind](result, **options)
    # A map that was fitted from sums has no rows to list.
    return (x for x in blocks if isinstance(x, str) or len(x) or not x.name.startswith("row"))


@as_text.register
def _text_of(result: Shown) -> str:
    shown = (block for block in blocks_of(result) if not is_detail(block))
    return "\n\n".join(block_text(block, MAX_PRINTED) for block in shown)


@as_text.register
def _path_text(path: LossPath) -> str:
    return "\n".join(block_text(block, None) for block in maps.sweep(path))


@as_text.register
def _comparison_text(found: Comparison) -> str:
    return outliers.movements(found).text(None)

"""Which tables each kind of result has."""

from collections.abc import Callable, Iterator
from typing import Any

from .._allocation import AllocationTable
from .._ca import Correspondence
from .._compare import Comparison
from .._decomposition import SignedAxes
from .._inference import Bootstrap, PermutationTest
from .._loss_path import LossPath
from .._mds import Scaling
from .._pca import PCA
from .._regression import Regression
from .._tree_homogeneity import TreeHomogeneity
from .._tutte import TutteLayout
from .._weber_ca import WeberCA
from .._weber_split import WeberSplit
from .._weber_tree import WeberNode
from ..cluster import KMeans, Medoids, Silhouette
from ..graph import Bisection, GraphMap
from . import inference, maps, splits, textbook
from .blocks import MAX_PRINTED, Block, block_text, is_detail

_BLOCKS: dict[type, Callable[..., Iterator[Block]]] = {
    Correspondence: maps.correspondence,
    SignedAxes: maps.signed_axes,
    WeberCA: maps.weber,
    TreeHomogeneity: maps.trees,
    TutteLayout: maps.tutte,
    LossPath: maps.sweep,
    Comparison: maps.comparison,
    AllocationTable: splits.allocation,
    WeberSplit: splits.split,
    WeberNode: splits.tree,
    GraphMap: splits.graph_map,
    Bisection: splits.bisection,
    PermutationTest: inference.permutation,
    Bootstrap: inference.ellipses,
    PCA: textbook.components,
    Scaling: textbook.scaling,
    Regression: textbook.regression,
    KMeans: textbook.means,
    Medoids: textbook.medoids,
    Silhouette: textbook.silhouette,
}


def blocks_of(result: Any, **options: Any) -> Iterator[Block]:
    kind = next(kind for kind in type(result).__mro__ if kind in _BLOCKS)
    return _BLOCKS[kind](result, **options)


def text_of(result: Any) -> str:
    shown = (block for block in blocks_of(result) if not is_detail(block))
    return "\n\n".join(block_text(block, MAX_PRINTED) for block in shown)

"""The estimators of the package prince, with its arguments, labels and scalings.

Write ``from robustca.compat import prince`` in place of ``import prince``. Charts are Matplotlib
axes, and there is no ``prince.datasets``. docs/migrating.md lists the other differences.
"""

from ..._base.lazy import export_now
from ..._base.optional import import_extra

import_extra("pandas", "io", "robustca.compat.prince")

from ._ca import CA  # noqa: E402
from ._famd import FAMD  # noqa: E402
from ._mca import MCA  # noqa: E402
from ._mfa import MFA  # noqa: E402
from ._pca import PCA  # noqa: E402

__all__ = ["CA", "FAMD", "MCA", "MFA", "PCA"]

export_now(__name__)

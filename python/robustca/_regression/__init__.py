from .fit import least_squares
from .result import Regression

__all__ = ["Regression", "least_squares"]

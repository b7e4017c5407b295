"""The fast backend: arrays in, arrays out. `robustca.reference` has a twin of each function."""

from ._sign_norm import SignNorm, max_sign_norm

__all__ = ["SignNorm", "max_sign_norm"]

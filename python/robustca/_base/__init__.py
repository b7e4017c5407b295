"""What every part needs: checks of arrays and options, limits, text and the estimator base."""

from .thread_pools import join_threadpoolctl

join_threadpoolctl()

"""Other packages' interfaces, on robustca's kernels.

`robustca.compat.prince` has the estimators of the package prince: CA, MCA, PCA, FAMD and MFA.
"""

"""Other packages' interfaces, on robustca's kernels."""

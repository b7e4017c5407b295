"""Maps found by majorization: `WeberCA`, `TreeHomogeneity` and Tutte layouts."""

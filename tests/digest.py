"""Prints a hash of each kernel's answer, to compare machines. No step here goes through BLAS."""

import hashlib

import numpy as np

import robustca as rca
from robustca import cluster, kernels

random = np.random.default_rng(0)
cloud, stack = random.random((3000, 5)), random.random((50, 13, 12))
gapped = np.where(random.random((50, 13, 1)) < 0.2, np.nan, stack[..., :6])
signs = random.choice([-1, 1], (44, 44))
links = np.triu(random.random((50, 50)) < 0.5, 1)
answers = {
    "median": kernels.geometric_median(cloud).point,
    "medians": kernels.geometric_medians(cloud, random.random((3000, 9))).points,
    "stack": kernels.geometric_medians(gapped).points,
    # Eigen's matrix products, which aim this search, round differently on ARM.
    "long": kernels.geometric_median(random.random((9, 20_003), np.float32)).point.round(10),
    "rotations": kernels.max_sign_norm(signs).signs,
    "tabu": kernels.max_sign_norm(signs, method="heuristic").signs,
    "bisection": rca.graph.bisect(links | links.T).side,
    "boruvka": kernels.euclidean_mst(cloud, method="boruvka").weights,
    "prim": kernels.euclidean_mst(cloud, method="prim").weights,
    "taxicab_maps": rca.taxicab_maps(stack).row_coordinates,
    "kmeans": cluster.kmeans(cloud, 7, algorithm="lloyd").centers,
    "pam": cluster.pam(cloud[:500], 7).medoids,
    "silhouette": cluster.silhouette(cloud, cloud[:, 0] > 0.5).values,
    "linkage": cluster.linkage(cloud[:500], "ward"),
}
# These fill lanes of 8, 16 and 32 bits, and then need a screen.
for top in (1, 100, 10**5, 10**12):
    A = random.integers(-top, top + 1, (21, 25))
    for method in ("exhaustive", "branch_and_bound"):
        answers[f"{method} {top}"] = kernels.max_sign_norm(A, method=method).signs
    answers[f"allocation {top}"] = rca.allocation_table(np.abs(A[:19])).fivenum
for name, answer in answers.items():
    print(name, hashlib.sha256(np.ascontiguousarray(answer)).hexdigest())

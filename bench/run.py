"""Runs the benchmarks: ``python bench/run.py [TOPIC ...]``. Run nothing else meanwhile."""

import argparse
import dataclasses
import importlib
import importlib.metadata
import json
import os
import platform
import re
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

import robustca
from harness import THREADS, Comparison

TOPICS = (
    "enumeration",
    "signs",
    "large_signs",
    "allocation",
    "splits",
    "shards",
    "stacks",
    "medians",
    "median_stacks",
    "homogeneity",
    "trees",
    "taxicab",
    "bisection",
    "max_cuts",
    "correspondence",
    "mixed",
    "partitions",
    "imputation",
    "canonical",
    "robustness",
    "clusters",
    "reading",
    "tiny_calls",
)
PEERS = {
    "distributed",
    "fastcluster",
    "kmedoids",
    "scikit-learn",
    "geom-median",
    "geomad",
    "mlpack",
    "numpy",
    "pandas",
    "prince",
    "pymetis",
    "quitefastmst",
    "scipy",
}


def machine() -> dict[str, Any]:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    return {
        "cpu": model[1] if model else platform.processor(),
        "cpus": os.cpu_count(),
        "threads": THREADS,
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "robustca": robustca.build_info(),
        "packages": {name: importlib.metadata.version(name) for name in sorted(PEERS)},
    }


def table_row(row: Comparison) -> str:
    # The machine's noise leaves no third digit.
    ratio = f"{float(f'{row.ratio:.2g}'):,.0f}" if row.ratio >= 9.95 else f"{row.ratio:#.2g}"
    amounts = [
        f"{amount:{',.0f' if amount >= 1000 else '.3g'}} {row.unit}"
        for amount in (row.ours, row.theirs)
    ]
    return f"| {' | '.join([row.work, row.baseline, *amounts, ratio + '×'])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help=", ".join(TOPICS))
    parser.add_argument("--json", type=Path, default=Path(__file__).with_name("results.json"))
    arguments = parser.parse_args()
    unknown = set(arguments.topics).difference(TOPICS)
    if unknown:
        parser.error(f"unknown topics {sorted(unknown)}")

    print("| Work | Baseline | robustca | Baseline's | Ratio |\n|---|---|--:|--:|--:|")
    results, remarks = [], []
    with threadpool_limits(THREADS):
        for topic in arguments.topics or TOPICS:
            for row in importlib.import_module(topic).compare():
                if isinstance(row, str):
                    remarks.append(row)
                    continue
                print(table_row(row), flush=True)
                if row.target is not None and row.ratio < row.target:
                    remarks.append(f"Below its target of {row.target:.3g}×: {row.work}.")
                results.append({"topic": topic, **dataclasses.asdict(row), "ratio": row.ratio})
    print("", *remarks, sep="\n")
    report = {"machine": machine(), "results": results, "remarks": remarks}
    arguments.json.write_text(json.dumps(report, indent=2) + "\n")


if __name__ == "__main__":
    main()

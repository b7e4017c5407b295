"""Writes the rows' results of a fit in slices, as a folder of Parquet files."""

import re
import shutil
import tempfile
import uuid
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from .._base.arrays import Floats
from .._io.parquet_slices import Slice
from .._partitions.base import PartitionedMap
from .._partitions.collection import Partitions

FOLDER = "rows.parquet"
_PART = re.compile(r"part-\d+\.parquet")


def check_target(out: Path, source: Path) -> None:
    """Before the work, which may be long."""
    target = out / FOLDER
    if out.resolve().is_relative_to(source.resolve()):
        raise ValueError(f"--out must lie outside {source}, or its files would join the table")
    if source.resolve().is_relative_to(target.resolve()):
        raise ValueError(f"{target} is the input, so it will not be overwritten")
    is_folder = target.is_dir() and not target.is_symlink()
    is_ours = is_folder and all(_PART.fullmatch(file.name) for file in target.iterdir())
    if target.exists() and not is_ours:
        raise ValueError(f"{target} is not from an earlier run, so it will not be overwritten")


def write_rows(
    model: PartitionedMap, parts: Partitions, labels: Sequence[str], out: Path, standard: bool
) -> None:
    """An earlier result stays until the new one is whole."""
    assert model._sums is not None
    headings = {
        "row_standard_coordinates_" if standard else "row_coordinates_": "Dim",
        "row_masses_": "Mass",
        "row_contributions_": "Contribution",
        "row_cos2_": "cos²",
    }
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".rows-", dir=out.absolute()) as scratch:
        new, target = Path(scratch, "new"), out / FOLDER
        new.mkdir()
        writer = partial(
            _write, model._row_results(), model._sums.plan.names, labels, headings, new
        )
        import_module("dask").compute(*parts.each(writer))
        if len(list(new.iterdir())) != len(parts.parts):
            raise OSError(f"the workers do not share {out} with this machine")
        if target.exists():
            shutil.move(target, Path(scratch, "old"))
        new.rename(target)


def _write(
    results: Callable[..., dict[str, Floats]],
    names: Sequence[str],
    labels: Sequence[str],
    headings: dict[str, str],
    folder: Path,
    *task: Any,
) -> None:
    part: Slice
    part, _, number = task
    arrow, parquet = import_module("pyarrow"), import_module("pyarrow.parquet")
    # A worker may die as it writes, and another start on the same slice.
    draft, first, writer = folder.with_name(uuid.uuid4().hex), part.first, None
    try:
        for piece, labelling in part.pieces(names, labels):
            columns = _labels(labelling, range(first, first + len(piece.sheet)))
            table = arrow.table(columns | _columns(results(piece, None, number), headings))
            writer = writer or parquet.ParquetWriter(draft, table.schema, use_dictionary=False)
            writer.write_table(table)
            first += len(table)
    finally:
        if writer:
            writer.close()
    draft.replace(folder / f"part-{number:06}.parquet")


def _labels(table: Any, positions: range) -> dict[str, Any]:
    if not table.num_columns:
        return {"Row": np.arange(positions.start, positions.stop)}
    columns = [cells.cast(getattr(cells.type, "value_type", cells.type)) for cells in table.columns]
    names = ["Row"] if len(columns) == 1 else [f"Row {k + 1}" for k in range(len(columns))]
    return dict(zip(names, columns, strict=True))


def _columns(found: dict[str, Floats], headings: dict[str, str]) -> dict[str, Floats]:
    columns = {}
    for name, heading in headings.items():
        if name in found and found[name].ndim == 1:
            columns[heading] = found[name]
        elif name in found:
            columns |= {f"{heading} {k + 1}": axis for k, axis in enumerate(found[name].T)}
    return columns

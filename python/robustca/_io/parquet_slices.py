"""A Parquet file or folder of any size, as slices that workers read a batch at a time."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from .._base.containers import stored_index
from .._base.optional import import_extra
from .._base.text import format_labels
from .._partitions.collection import SAMPLE_ROWS
from .._partitions.plan import Piece
from .._sheets.sheet import Sheet
from .parquet import ColumnReader, check_flat, fits_in_memory, has_coded_text, written_schema
from .source import damage_reported

_SLICE_CELLS, _BATCH_CELLS, _BUFFER_BYTES = 2 * 10**7, 3 * 10**6, 2**20
_NO_KEY = "__HIVE_DEFAULT_PARTITION__"


def _modules() -> tuple[Any, Any]:
    purpose = "A Parquet file"
    return import_extra("pyarrow", "io", purpose), import_extra("pyarrow.parquet", "io", purpose)


def is_parquet_file(path: Path) -> bool:
    """A pipe is none, since a look at its start would use that up."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(4) == b"PAR1"


def is_too_large(path: Path) -> bool:
    """For the reader of whole files, as far as the footer tells."""
    arrow, parquet = _modules()
    with damage_reported(str(path), "Parquet"), parquet.ParquetFile(path) as file:
        return not fits_in_memory(arrow, file, path.stat().st_size)


@dataclass(frozen=True)
class Slice:
    """Some row groups of a file. `keys` are the columns that its folders' names give."""

    path: Path
    groups: list[int]
    first_in_file: int
    first: int  # In the whole table.
    keys: dict[str, tuple[Any, list[Any]]]  # Each one's value here, and all its values.

    def tables(self, names: Sequence[str], n_rows: int | None = None) -> Iterator[Any]:
        """Arrow tables of those columns, each with the schema that its file was written with."""
        arrow, parquet = _modules()
        stored = [name for name in names if name not in self.keys]
        with damage_reported(str(self.path), "Parquet"):
            with parquet.ParquetFile(self.path) as file:
                metadata, schema = file.metadata, written_schema(arrow, file)
                groups = list(map(metadata.row_group, self.groups))
                coded = [
                    name
                    for j, name in enumerate(schema.names)
                    if has_coded_text(file, j, [group.column(j) for group in groups])
                ]
            options = {"read_dictionary": coded, "buffer_size": _BUFFER_BYTES, "pre_buffer": False}
            with parquet.ParquetFile(self.path, metadata=metadata, **options) as file:
                size = n_rows or max(_BATCH_CELLS // len(names), 1)
                for batch in file.iter_batches(size, self.groups, stored, use_threads=False):
                    yield self._with_keys(arrow, arrow.table(batch), schema, names)

    def _with_keys(self, arrow: Any, table: Any, schema: Any, names: Sequence[str]) -> Any:
        for name, (value, values) in self.keys.items():
            codes = np.full(len(table), values.index(value) if value in values else -1, np.int32)
            cells = arrow.DictionaryArray.from_arrays(arrow.array(codes, mask=codes < 0), values)
            table = table.append_column(name, cells)
            schema = schema.append(table.schema.field(name))
        return table.select(names), schema

    def pieces(self, names: Sequence[str], labels: Sequence[str] = ()) -> Iterator[Any]:
        """For each batch: a `Piece` of the `names`, and an Arrow table of the `labels`."""
        first = self.first_in_file
        for table, schema in self.tables(list(dict.fromkeys([*names, *labels]))):
            piece = _piece(table.select(names), schema, str(self.path))
            piece.sheet.positions = range(first, first + len(table))
            first += len(table)
            yield piece, table.select(labels)


def _piece(table: Any, schema: Any, name: str) -> Piece:
    reader = ColumnReader(_modules()[0], name)
    with damage_reported(name, "Parquet"):
        columns = [
            reader.numbers(schema.field(own.name), cells)
            if reader.is_numeric(own)
            else reader.texts(schema.field(own.name), cells.chunks)
            for own, cells in zip(table.schema, table.columns, strict=True)
        ]
    return Piece(Sheet(name, columns, ["Parquet"], decimal="."), reader.orders)


class ParquetTable:
    """Only the footers are read. Files come in the order of their names, 2 before 10."""

    def __init__(self, path: Path) -> None:
        arrow, parquet = _modules()
        self.name, self.n_rows = str(path), 0
        self.slices: list[Slice] = []
        self.files = _files_in(path) if path.is_dir() else [path]
        keys = [_keys_of(file.relative_to(path).parent) for file in self.files]
        types: dict[str, Any] = {}
        for file, own in zip(self.files, _with_all_values(keys), strict=True):
            with damage_reported(str(file), "Parquet"), parquet.ParquetFile(file) as opened:
                metadata, schema = opened.metadata, opened.schema_arrow
            check_flat(arrow, schema, str(file))
            own = {name: key for name, key in own.items() if name not in schema.names}
            names = [*schema.names, *own]
            if file == self.files[0]:
                self.names, self.index = names, stored_index(schema.empty_table())
            self._check_columns(file, names)
            reader = ColumnReader(arrow, str(file))
            for field in schema:
                kind = reader.is_numeric(field)
                if (
                    not arrow.types.is_null(field.type)
                    and types.setdefault(field.name, kind) != kind
                ):
                    raise ValueError(
                        f"{file}: column {field.name!r} holds numbers in only some of the files"
                    )
            self._add_slices(file, metadata, own)
        if not (self.n_rows and self.names):
            raise ValueError(f"{self.name} has no {'columns' if self.n_rows else 'rows'}")

    def _check_columns(self, file: Path, names: list[str]) -> None:
        if len(set(names)) < len(names):
            raise ValueError(f"{file} has columns that share a name; rename them")
        odd = sorted(set(names) ^ set(self.names))
        if odd:
            raise ValueError(f"only one of {self.files[0]} and {file} has {format_labels(odd)}")

    def _add_slices(self, file: Path, metadata: Any, keys: dict[str, Any]) -> None:
        first, room = 0, 0
        for number in range(metadata.num_row_groups):
            n_rows = metadata.row_group(number).num_rows
            if not n_rows:
                continue
            if n_rows > room:
                self.slices.append(Slice(file.absolute(), [], first, self.n_rows + first, keys))
                room = _SLICE_CELLS // max(len(self.names), 1)
            self.slices[-1].groups.append(number)
            first, room = first + n_rows, room - n_rows
        self.n_rows += first

    def first_rows(self) -> Sheet:
        """Those that the rules for input judge."""
        arrow, found, n_left = _modules()[0], [], SAMPLE_ROWS
        for part in self.slices:
            found.append(next(part.tables(self.names, n_left)))
            n_left -= len(found[-1][0])
            if not n_left:
                break
        with damage_reported(self.name, "one Parquet table"):
            table = arrow.concat_tables([table for table, _ in found], promote_options="permissive")
        sheet = _piece(table, found[0][1], self.name).sheet
        sheet.index = list(map(sheet.find, self.index)) or None
        return sheet


def _files_in(folder: Path) -> list[Path]:
    """Writers keep their own records under names that start with _ or a full stop."""
    files = [
        file
        for file in folder.rglob("*")
        if not any(name.startswith(("_", ".")) for name in file.relative_to(folder).parts)
        and file.is_file()
        and (file.suffix.lower() in (".parquet", ".parq", ".pq") or is_parquet_file(file))
    ]
    if not files:
        raise ValueError(f"{folder} is a directory without Parquet files")
    return sorted(files, key=_natural_order)


def _natural_order(file: Path) -> list[Any]:
    runs = re.split("([0-9]+)", file.as_posix())
    return [int(run) if k % 2 else run for k, run in enumerate(runs)]


def _keys_of(folders: Path) -> dict[str, str | None]:
    """A folder such as ``year=2020`` stands for a column."""
    pairs = [name.split("=", 1) for name in folders.parts if "=" in name]
    return {unquote(key): None if text == _NO_KEY else unquote(text) for key, text in pairs}


def _with_all_values(keys: list[dict[str, str | None]]) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = [{} for _ in keys]
    for name in dict.fromkeys(name for own in keys for name in own):
        texts = {text for own in keys for text in [own.get(name)] if text is not None}
        is_whole = all(re.fullmatch("0|-?[1-9][0-9]{0,17}", text) for text in texts)
        values: dict[Any, Any] = {text: int(text) if is_whole else text for text in texts}
        listed = sorted(values.values())
        for own, known in zip(keys, found, strict=True):
            if name in own:
                known[name] = values.get(own[name]), listed
    return found

"""``--predict``: the clusters of the rows of a second file."""

from dataclasses import replace

from .._base.text import format_labels
from .._io.read import open_sheet
from .._io.source import source_name
from .._roles.interpret import interpret
from .._roles.mixed import read_mixed
from .._show.blocks import Column, Grid, labels
from .._tables.mixed import Mixed
from .._tables.table import Table
from ..cluster import MapClusters
from ._input import form_of, request_of
from ._output import Output


def show_clusters_of_new_rows(clusters: MapClusters, fitted: Table | Mixed, output: Output) -> None:
    # Whatever goes wrong from here on is the second file's fault.
    first_file, output.file_name = output.file_name, source_name(output.arguments.predict)
    new = _read_like(fitted, output)
    rows, found = new.rows if isinstance(new, Mixed) else new._rows, clusters.predict(new)
    grid = Grid("predicted", [labels("New row", rows), Column("Cluster", found)])
    output.show([f"The nearest cluster of each row of {output.file_name}:", grid])
    output.fields["predicted"] = {"row_labels": rows, "labels": found}
    output.file_name = first_file


def _read_like(fitted: Table | Mixed, output: Output) -> Table | Mixed:
    """The fitted columns keep their roles, which a few new rows would be too few to show."""
    arguments = output.arguments
    sheet = open_sheet(arguments.predict, form_of(arguments))
    present = [column.name for column in sheet.columns]
    asked = request_of(arguments)
    request = replace(
        asked,
        columns=None,
        drop=[name for name in asked.drop or () if name in present],
        drop_rows=(),
        weights=asked.weights if asked.weights in present else None,
        weight_type=None,
        group=None,
        supplementary=(),
    )
    if isinstance(fitted, Mixed):
        request = replace(request, columns=fitted.names, variables=list(fitted.categorical))
        return read_mixed(sheet, request)[0]
    names = fitted.variables or fitted.column_labels
    # A long table, or one with several answers to a cell, has other columns than its map.
    if all(name in present for name in names):
        request = replace(request, columns=names)
    request = replace(
        request,
        kinds=(output.fields["kind"],),
        missing_is_level=getattr(arguments, "missing", None) == "level",
        keep_missing=request.keep_missing or getattr(arguments, "missing", None) == "impute",
    )
    table = interpret(sheet, request).table
    absent = [name for name in names if table.variables and name not in table.variables]
    if absent:
        raise ValueError(f"the new table lacks {format_labels(absent)}")
    return table

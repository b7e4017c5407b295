"""Reads columns as a list of edges."""

import re
from itertools import chain, compress
from typing import Any

from .._tables.adjacency import from_edges
from .._tables.edge_columns import edge_columns, named_ends
from .._tables.table import Table
from .cells import checked_amounts
from .column import Column
from .labels import wanted_rows
from .request import Request
from .sheet import Sheet

_WHOLE = re.compile(r"^(\d+)[.,]00?$")
# networkx writes an edge's attributes as a Python dict.
_WEIGHT_ATTRIBUTE = re.compile(r"""["']weight["']: *(?:[\w.]+\()?([^,)}]+)""")


def has_edges(sheet: Sheet, request: Request) -> bool:
    kinds = request.kinds
    if "edges" not in kinds or len(kinds) == 1:
        return "edges" in kinds
    is_graph = "counts" not in kinds
    if request.long is not None or (request.as_is and not is_graph):
        return is_graph
    names = [column.name for column in _offered(sheet, request) if column.name != ""]
    is_square = len(sheet.columns) - len(sheet) in (0, 1) and sheet.columns[-1].is_numeric
    ends = named_ends(names) if sheet.has_header else []
    # A matrix of words may have a row and a column for "from".
    if ends and not all(names[j] in sheet.columns[0].texts for j in ends):
        is_narrow = len(names) <= 3 or not all(sheet.find(names[j]).is_numeric for j in ends)
        return is_graph or (is_narrow and len(names) <= 8)
    return is_graph and len(names) in (2, 3) and not is_square


def _offered(sheet: Sheet, request: Request) -> list[Column]:
    picked = request.long or request.columns
    columns = sheet.columns if picked is None else list(dict.fromkeys(map(sheet.find, picked)))
    unwanted = {*map(sheet.find, [*request.drop, *(request.index or ())]), *(sheet.index or ())}
    if request.index is None and sheet.has_header and sheet.columns[0].name == "":
        unwanted.add(sheet.columns[0])
    return [column for column in columns if column not in unwanted]


def edge_table(sheet: Sheet, request: Request) -> Table:
    columns = list(map(_as_weights_if_attributes, _offered(sheet, request)))
    weights = (
        [] if request.weights is None or request.weights is False else [sheet.find(request.weights)]
    )
    columns = [column for column in columns if column not in weights]
    cells = [column.cells() for column in columns]
    ends = list(range(2))
    if request.long is None:
        names = [column.name if sheet.has_header else j for j, column in enumerate(columns)]
        numeric = [column.is_numeric for column in columns]
        ends, found = edge_columns(names, cells, numeric, sheet.source)
    else:
        found = list(range(2, len(columns)))
    if request.weights is None:
        weights = [columns[j] for j in found]
        if not weights and request.columns is not None and len(columns) == 3:
            weights = [column for j, column in enumerate(columns) if j not in ends]
    _check_one(sheet, weights)
    for j in ends:
        blank = columns[j].among([""])
        if blank.any():
            raise sheet.fault(columns[j], blank.argmax(), "a vertex is missing")
    amounts = [checked_amounts(sheet, column, "edges", request).tolist() for column in weights]
    vertices = [cells[j] for j in ends]
    # One column may write 2 where the other writes 2.0.
    if sum(all(map(str.isdecimal, columns[j].texts)) for j in ends) == 1:
        vertices = [[_WHOLE.sub(r"\1", cell) for cell in end] for end in vertices]
    edges: list[Any] = list(zip(*vertices, *amounts, strict=True))
    if request.drop_rows:
        every = list(dict.fromkeys(chain(*vertices)))
        wanted = set(compress(every, wanted_rows(every, request.drop_rows, sheet.source)))
        edges = [edge for edge in edges if wanted.issuperset(edge[:2])]
    return from_edges(edges, signed=request.signed)


def _check_one(sheet: Sheet, weights: list[Column]) -> None:
    if len(weights) > 1:
        choices = [sheet.advice("weights", column.name) for column in weights[:4]]
        raise ValueError(
            f"{sheet.source}: several columns could be the edges' weights; give "
            f"{' or '.join(choices)} or {sheet.advice('weights', False)}"
        )


def _as_weights_if_attributes(column: Column) -> Column:
    if not (column.is_written and all(t[:1] + t[-1:] == "{}" for t in column.texts)):
        return column
    found = map(_WEIGHT_ATTRIBUTE.search, column.texts)
    texts = [match[1].strip() if match else "1" for match in found]
    return Column(column.name, levels=column.coded.renamed(texts), is_written=True)

"""``robustca famd`` and ``robustca mfa``."""

import argparse
from dataclasses import replace
from typing import Any

from .. import plot
from .._classical.famd import FAMD, MixedMap
from .._classical.mca import MISSING_RULES
from .._classical.mfa import GROUP_MISSING_RULES, MFA
from .._roles.mixed import read_mixed
from .._sheets.sheet import Sheet
from .._tables.mixed import Mixed
from ._arguments import add_command, add_dims, running_options, split_names
from ._input import add_input, open_input, request_of, with_passive_rows
from ._maps import add_map_arguments, finish_map
from ._output import Output
from ._pictures import options_for
from ._ranges import expanded
from ._steps import add_steps, step_options


def register(commands: Any) -> None:
    famd = add_command(commands, "famd", "One map of measurements and categories", _run_famd)
    mfa = add_command(commands, "mfa", "One map of several groups of variables", _run_mfa)
    mfa.add_argument(
        "--variables",
        action="append",
        required=True,
        metavar="NAME=A,B,...",
        help="a group's name and its columns; give it once for each group",
    )
    mfa.add_argument(
        "--unscaled", metavar="NAME,...", help="groups whose measurements share a unit"
    )
    mfa.add_argument("--counts", metavar="NAME,...", help="groups whose columns are counts")
    mfa.add_argument(
        "--supplementary-groups",
        metavar="NAME,...",
        help="groups to compare with the map, not to make it",
    )
    mfa.add_argument(
        "--missing",
        choices=GROUP_MISSING_RULES,
        default="skip",
        help="what to do with a blank cell; default: skip",
    )
    add_steps(famd, MISSING_RULES)
    for parser in (famd, mfa):
        add_input(parser, ())
        add_dims(parser)
        add_map_arguments(parser)


def _read(sheet: Sheet, arguments: argparse.Namespace, output: Output, **more: Any) -> Mixed:
    request = replace(
        request_of(arguments), variables=split_names(arguments.categorical) or (), **more
    )
    data, output.asides, remarks = read_mixed(sheet, request)
    size = f"{len(data.rows):,} rows × {len(data.numeric):,} numeric and "
    size += f"{len(data.categorical):,} categorical variables"
    output.has_read(sheet.source, f"{size} ({'; '.join(remarks)})")
    output.fields |= {"kind": "mixed", "row_labels": data.rows}
    return with_passive_rows(data, arguments)


def _run_famd(arguments: argparse.Namespace, output: Output) -> None:
    model = FAMD(arguments.dims, **step_options(arguments), **running_options(arguments))
    _show(model, _read(open_input(arguments), arguments, output), output)


def _run_mfa(arguments: argparse.Namespace, output: Output) -> None:
    groups: dict[str, list[str]] = {}
    for text in arguments.variables:
        name, _, listed = text.partition("=")
        if not (name and listed) or name in groups:
            raise ValueError(
                f"--variables takes a new name and its columns, as in taste=a,b, not {text!r}"
            )
        groups[name] = split_names(listed) or []
    unscaled = _groups_named(arguments.unscaled, groups, "--unscaled")
    passive = _groups_named(arguments.supplementary_groups, groups, "--supplementary-groups")
    if arguments.columns:
        raise ValueError("--variables names the columns, so leave --columns out")
    counts = _groups_named(arguments.counts, groups, "--counts")
    sheet = open_input(arguments)
    groups = {name: expanded(listed, sheet) for name, listed in groups.items()}
    columns = [column for names in groups.values() for column in names]
    both = [column for column in columns if column in (arguments.supplementary or ())]
    if both:
        raise ValueError(f"{both[0]!r} is both in a group and supplementary")
    scaled = [name for name in groups if name not in unscaled]
    model = MFA(
        arguments.dims,
        groups=groups,
        counts=counts,
        supplementary_groups=passive,
        scale=scaled,
        missing=arguments.missing,
        **running_options(arguments),
    )
    data = _read(sheet, arguments, output, columns=columns)
    if passive:
        placed = data.only({column for name in passive for column in groups[name]})
        others = output.asides.supplementary
        placed = placed if others is None else placed.beside(others)
        output.asides = replace(output.asides, supplementary=placed)
    _show(model, data, output)
    if len(model.eigenvalues_):
        output.draw("groups", plot.variable_groups, model, **options_for(model, output))
        output.draw("partial_points", plot.partial_points, model, **options_for(model, output))


def _groups_named(text: str | None, groups: dict[str, list[str]], flag: str) -> list[str]:
    names = split_names(text) or []
    strays = [name for name in names if name not in groups]
    if strays:
        raise ValueError(f"{flag} names {strays[0]!r}, which is no group")
    return names


def _show(model: MixedMap, data: Mixed, output: Output) -> None:
    output.add(model.fit(data))
    if finish_map(model, data, output):
        output.draw("discrimination", plot.discrimination, model, **options_for(model, output))

"""Restates the library's messages in the command's own flags."""

import argparse
import re

# An argument's name in the library, and in the parser; the first that the command has is meant.
_DESTINATIONS = {
    "n_components": ("dims", "n_components"),
    "n_threads": ("threads",),
    "random_state": ("seed",),
    "sample_weight": ("weights",),
    "n_permutations": ("permutations",),
    "n_resamples": ("bootstrap",),
    "method": ("method", "bisect"),
}
_FLAGS = {"n_components": "dims", "n_init": "starts"}
# A word with an underscore, or any word with a value; unless it is a label in quotes.
_ARGUMENT = re.compile(
    r"""(?<![\w'-])([a-z]+(?:_[a-z]+)+|[a-z]+(?=="|=True))(?:=("\w+"|[\w.+]*\w))?(?![\w'])"""
)


def flag_of(destination: str) -> str:
    return "--" + _FLAGS.get(destination, destination).replace("_", "-")


def in_flags(message: str, arguments: argparse.Namespace) -> str:
    def flag(found: re.Match[str]) -> str:
        name, value = found.groups()
        known = [x for x in _DESTINATIONS.get(name, (name,)) if x in vars(arguments)]
        if not known:
            return found[0]
        text = flag_of(known[0])
        return text if value in (None, "True") else text + " " + value.strip('"')

    message = message.replace('mark distances with metric="precomputed"', "give --kind distances")
    return _ARGUMENT.sub(flag, message)

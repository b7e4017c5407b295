"""The data sets that ship with the package."""

from pathlib import Path
from typing import Literal, overload

from .._base.optional import import_extra
from .._base.options import check_choice
from .._base.types import DataFrame
from .._io import read_table
from .._tables.table import Table

_CREDITS = {
    "boston_health": "Counts of 12 conditions in 16 neighbourhoods. City of Boston, in Simovici, "
    "Algorithms in Data Analysis Using R (2014).",
    "city_distances": "Distances between 5 cities. Simovici, Algorithms in Data Analysis Using R "
    "(2014), made symmetric.",
    "european_diet": "4 measurements of 37 countries. Simovici, Algorithms in Data Analysis Using "
    "R (2014).",
    "guttman_bell": "7 social groups on 5 categorical variables. Guttman (1968), after Bell, coded "
    "to reproduce the tables of de Leeuw and Michailidis (2004).",
    "heart_defects": "Adjacency matrix of 13 heart defects in 111 sibling pairs. Fraser and Hunter "
    "(1975), as tabulated by Choulakian and de Tibeiro.",
}


def names() -> list[str]:
    """List the data sets that ship with the package.

    Returns
    -------
    list of str

    Examples
    --------
    >>> rca.datasets.names()
    ['boston_health', 'city_distances', 'european_diet', 'guttman_bell', 'heart_defects']
    """
    return list(_CREDITS)


def credit(name: str) -> str:
    """Say what a data set holds and where it comes from.

    Parameters
    ----------
    name : str
        "boston_health", "city_distances", "european_diet", "guttman_bell" or "heart_defects".

    Returns
    -------
    str

    Examples
    --------
    >>> rca.datasets.credit("city_distances").split(". ")[0]
    'Distances between 5 cities'
    """
    check_choice("name", name, _CREDITS)
    return _CREDITS[name]


def path(name: str) -> Path:
    """Locate a data set's CSV file. Its first column holds the row labels.

    Parameters
    ----------
    name : str
        "boston_health", "city_distances", "european_diet", "guttman_bell" or "heart_defects".

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> rca.datasets.path("boston_health").name
    'boston_health.csv'
    """
    check_choice("name", name, _CREDITS)
    return Path(__file__).with_name(f"{name}.csv")


@overload
def load(name: str, *, as_frame: Literal[False] = False) -> Table: ...
@overload
def load(name: str, *, as_frame: Literal[True]) -> DataFrame: ...
@overload
def load(name: str, *, as_frame: bool) -> Table | DataFrame: ...
def load(name: str, *, as_frame: bool = False) -> Table | DataFrame:
    """Load a data set that ships with the package.

    Parameters
    ----------
    name : str
        "boston_health", "city_distances", "european_diet", "guttman_bell" or "heart_defects".
    as_frame : bool, default False
        Return the file's columns as they are, in a pandas frame.

    Returns
    -------
    Table or frame
        In a `Table`, each category is coded as a column of zeros and ones.

    Examples
    --------
    >>> rca.datasets.load("guttman_bell").shape
    (7, 17)
    >>> rca.datasets.load("guttman_bell", as_frame=True).shape
    (7, 5)
    """
    if as_frame:
        return import_extra("pandas", "io", "as_frame=True").read_csv(path(name), index_col=0)
    kind = "categories" if name == "guttman_bell" else "counts"
    return read_table(path(name), kind=kind, as_is=True)

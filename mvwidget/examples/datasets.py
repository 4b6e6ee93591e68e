"""Real tables, read from the CSV files beside this module. Each call returns a new data frame."""

from importlib.resources import files
from typing import Any

import pandas as pd


def quine() -> pd.DataFrame:
    """Return Quine's survey of absence from school in Walgett, New South Wales.

    Returns
    -------
    pandas.DataFrame
        A row for each of 146 children. ``Eth`` is Aboriginal (A) or not (N), ``Sex`` is F or M, ``Age`` is the ordered
        form F0 to F3, ``Lrn`` is average (AL) or slow (SL) learner, and ``Days`` is the days absent in a school year.

    Notes
    -----
    The data are S. Quine's, published by M. Aitkin (1978), "The analysis of unbalanced cross
    classifications", JRSS A 141, and given here as in R's MASS (Venables and Ripley 2002).

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.quine().head(2)
      Eth Sex Age Lrn  Days
    0   A   M  F0  SL     2
    1   A   M  F0  SL    11
    """
    ages = pd.CategoricalDtype(["F0", "F1", "F2", "F3"], ordered=True)
    return _read("quine", ["Eth", "Sex", "Lrn"], Age=ages)


def penguins() -> pd.DataFrame:
    """Return penguins of three species on three islands near Palmer Station, Antarctica, 2007 to 2009.

    Returns
    -------
    pandas.DataFrame
        A row for each of 344 penguins, with its ``species``, ``island``, ``bill_length_mm``, ``bill_depth_mm``,
        ``flipper_length_mm``, ``body_mass_g``, ``sex`` and ``year``. Eleven rows have gaps.

    Notes
    -----
    The data are Kristen Gorman's and the Palmer Station LTER's (CC0), published by Gorman, Williams
    and Fraser (2014), PLoS ONE 9(3), and given here as in R's palmerpenguins.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.penguins()[["species", "island", "body_mass_g"]].head(2)
      species     island  body_mass_g
    0  Adelie  Torgersen       3750.0
    1  Adelie  Torgersen       3800.0
    """
    return _read("penguins", ["species", "island", "sex"])


def titanic() -> pd.DataFrame:
    """Return the 2,201 people aboard the Titanic, as a table of counts.

    Returns
    -------
    pandas.DataFrame
        A row for each combination of ``Class``, ``Sex``, ``Age`` and ``Survived``, with its number of people in
        ``Freq``. Pass ``counts="Freq"`` with it.

    Notes
    -----
    The data are the British Board of Trade's, published by R. Dawson (1995), "The 'unusual episode'
    data revisited", Journal of Statistics Education 3, and given here as in R's datasets.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.titanic().tail(2)
       Class     Sex    Age Survived  Freq
    30   3rd  Female  Adult      Yes    76
    31  Crew  Female  Adult      Yes    20
    """
    return _read("titanic", ["Class", "Sex", "Age", "Survived"])


def admissions() -> pd.DataFrame:
    """Return the 4,526 applicants to Berkeley's six largest departments in 1973, as a table of counts.

    Returns
    -------
    pandas.DataFrame
        A row for each combination of ``Admit``, ``Gender`` and ``Dept``, with its number of applicants in ``Freq``.
        Pass ``counts="Freq"`` with it.

    Notes
    -----
    The data are from Bickel, Hammel and O'Connell (1975), "Sex bias in graduate admissions: data from
    Berkeley", Science 187, and given here as in R's datasets.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.admissions().head(2)
          Admit Gender Dept  Freq
    0  Admitted   Male    A   512
    1  Rejected   Male    A   313
    """
    return _read("admissions", ["Admit", "Gender", "Dept"])


def economy() -> pd.DataFrame:
    """Return the economy of the United States from 1950 to 2000, as a time series.

    Returns
    -------
    pandas.DataFrame
        A row for each of 204 quarters. ``quarter`` is the date on which it begins. ``consumption`` and ``invest`` are
        real consumption and real private investment, in billions of dollars, and ``unemp`` is the unemployment rate.
        Pass ``time="quarter"`` with it.

    Notes
    -----
    The data are the US government's (public domain), published by W. H. Greene (2003), Econometric Analysis, 5th
    edition, table F5.1, and given here as in R's AER (Kleiber and Zeileis 2008), where they are part of USMacroG.

    Examples
    --------
    >>> import mvwidget as mv
    >>> mv.examples.economy().head(2)
         quarter  consumption  invest  unemp
    0 1950-01-01       1058.9   198.1    6.4
    1 1950-04-01       1075.9   220.4    5.6
    """
    table = _read("economy", [])
    table["quarter"] = pd.to_datetime(table["quarter"])
    return table


def _read(name: str, categorical: list[str], **other_dtypes: Any) -> pd.DataFrame:
    """Read the named CSV file, with these columns as unordered categoricals and any others in the given dtypes."""
    with files(__package__).joinpath(f"{name}.csv").open() as file:
        return pd.read_csv(file, dtype={**dict.fromkeys(categorical, "category"), **other_dtypes})

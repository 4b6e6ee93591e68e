"""Real tables, read from the CSV files beside this module. Each call returns a new data frame."""

from importlib.resources import files
from typing import Any

import pandas as pd


def quine() -> pd.DataFrame:
    """Return Quine's survey of absence from school in Walgett, New South Wales: 146 children.

    `Eth` is Aboriginal (A) or not (N), `Sex` is F or M, `Age` is the ordered form F0 to F3, `Lrn`
    is average (AL) or slow (SL) learner, and `Days` is the days absent in a school year.

    The data are S. Quine's, published by M. Aitkin (1978), "The analysis of unbalanced cross
    classifications", JRSS A 141, and given here as in R's MASS (Venables and Ripley 2002).
    """
    ages = pd.CategoricalDtype(["F0", "F1", "F2", "F3"], ordered=True)
    return _read("quine", ["Eth", "Sex", "Lrn"], Age=ages)


def penguins() -> pd.DataFrame:
    """Return 344 penguins of three species on three islands near Palmer Station, Antarctica, 2007 to 2009.

    Each has its `species`, `island`, `bill_length_mm`, `bill_depth_mm`, `flipper_length_mm`,
    `body_mass_g`, `sex` and `year`. Eleven rows have gaps.

    The data are Kristen Gorman's and the Palmer Station LTER's (CC0), published by Gorman, Williams
    and Fraser (2014), PLoS ONE 9(3), and given here as in R's palmerpenguins.
    """
    return _read("penguins", ["species", "island", "sex"])


def titanic() -> pd.DataFrame:
    """Return the 2,201 people aboard the Titanic, counted by `Class`, `Sex`, `Age` and `Survived`.

    It is a table of counts, in `Freq`. Pass `counts="Freq"` with it.

    The data are the British Board of Trade's, published by R. Dawson (1995), "The 'unusual episode'
    data revisited", Journal of Statistics Education 3, and given here as in R's datasets.
    """
    return _read("titanic", ["Class", "Sex", "Age", "Survived"])


def admissions() -> pd.DataFrame:
    """Return 4,526 applicants to Berkeley's six largest departments in 1973, counted by `Admit`, `Gender` and `Dept`.

    It is a table of counts, in `Freq`, as `titanic` is.

    The data are from Bickel, Hammel and O'Connell (1975), "Sex bias in graduate admissions: data from
    Berkeley", Science 187, and given here as in R's datasets.
    """
    return _read("admissions", ["Admit", "Gender", "Dept"])


def economy() -> pd.DataFrame:
    """Return 204 quarters of the economy of the United States, 1950 to 2000.

    `quarter` is the date on which each begins. `consumption` and `invest` are real consumption and real private
    investment, in billions of dollars, and `unemp` is the unemployment rate. Pass `time="quarter"` with it.

    The data are the US government's (public domain), published by W. H. Greene (2003), Econometric Analysis, 5th
    edition, table F5.1, and given here as in R's AER (Kleiber and Zeileis 2008), where they are part of USMacroG.
    """
    table = _read("economy", [])
    table["quarter"] = pd.to_datetime(table["quarter"])
    return table


def _read(name: str, categorical: list[str], **other_dtypes: Any) -> pd.DataFrame:
    """Read the named CSV file, with these columns as unordered categoricals and any others in the given dtypes."""
    with files(__package__).joinpath(f"{name}.csv").open() as file:
        return pd.read_csv(file, dtype={**dict.fromkeys(categorical, "category"), **other_dtypes})

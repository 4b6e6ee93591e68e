"""Every public name has a complete docstring in numpydoc's format, from which the site's reference is made."""

import dataclasses
import inspect
import re
from pathlib import Path

import ipywidgets
import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import mvwidget as mv
from mvwidget.data.advice.advice import Advice
from mvwidget.widgets.playground import Playground

#: We begin on the line of the quotes (GL01), and need no longer summary (ES01) and no "See Also" (SA01).
WAIVED = {"GL01", "ES01", "SA01"}
#: Users get these from functions, so their constructors have no parameters to describe.
NO_CONSTRUCTOR = (mv.Structure, mv.Finding, mv.IndependenceResult, mv.psi.Psi, Advice, Playground)
#: These have no underscore, but are not in docs/api.md.
INTERNAL = {"Advice.kind", "Advice.action", "Advice.parts", "Explorer.screen", "Psi.degree"}


def public_objects():
    """Each public function, class, method and property, by the name from which numpydoc imports it."""
    found = {f"{kind.__module__}.{kind.__name__}": kind for kind in (Advice, Playground, mv.FeatureSelector)}
    for module in (mv, mv.examples, mv.psi):
        things = {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}
        found |= {name: thing for name, thing in things.items() if not inspect.ismodule(thing)}
    for path, thing in list(found.items()):
        for name, member in vars(thing).items() if inspect.isclass(thing) else ():
            is_public = not name.startswith("_") and f"{thing.__name__}.{name}" not in INTERNAL
            if is_public and (inspect.isfunction(member) or isinstance(member, property)):
                found[f"{path}.{name}"] = member
    return found


PUBLIC = public_objects()


def section(thing, name):
    return {entry.name: entry for entry in NumpyDocString(inspect.getdoc(thing))[name]}


# numpydoc reads every attribute of a class, and so the deprecated ones that all widgets inherit.
@pytest.mark.filterwarnings("ignore:Widget.*is deprecated")
@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_is_complete(name):
    thing, waived = PUBLIC[name], set(WAIVED)
    if thing in NO_CONSTRUCTOR:
        waived.add("PR01")
    if isinstance(thing, property):
        waived.add("RT01")  # Its summary says what it is.
    assert [error for error in validate(name)["errors"] if error[0] not in waived] == []


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if callable(thing)])
def test_the_defaults_in_the_docstring_are_the_true_ones(name):
    parameters = inspect.signature(PUBLIC[name]).parameters
    for entry in section(PUBLIC[name], "Parameters").values():
        default = parameters[entry.name.lstrip("*")].default
        if default is inspect.Parameter.empty:
            assert not re.search("optional|default", entry.type)
        elif default is None:
            assert entry.type.endswith(", optional")
        else:
            assert entry.type.endswith(f", default {default!r}".replace("'", '"'))


def test_every_attribute_is_described():
    coins = mv.examples.coins(20, rng=0)
    attributes = {
        mv.Structure: vars(mv.detect(coins)),
        mv.FeatureSelector: vars(mv.FeatureSelector().fit(coins[["X1", "X2"]], coins["X3"])),
        mv.Explorer: mv.Explorer.class_traits().keys() - ipywidgets.DOMWidget.class_traits().keys(),
        Playground: vars(mv.playground(rng=0)).keys() - set(dir(ipywidgets.VBox())),
    }
    for kind in (mv.Finding, mv.IndependenceResult, Advice):
        attributes[kind] = [field.name for field in dataclasses.fields(kind)]
    for kind, names in attributes.items():
        public = {name for name in names if not name.startswith("_") and f"{kind.__name__}.{name}" not in INTERNAL}
        assert public <= {*section(kind, "Attributes"), *section(kind, "Parameters")}


def test_the_reference_lists_every_public_name():
    index = (Path(__file__).parent.parent / "docs/reference/index.rst").read_text(encoding="utf-8")
    assert set(dir(mv)) <= set(re.findall(r"^   (\w+)$", index, re.MULTILINE))


@pytest.mark.parametrize("explore", [mv.explore, mv.Explorer])
def test_the_explorer_shows_the_options_of_detect_and_takes_all_that_it_shows(explore):
    shown = inspect.signature(explore).parameters
    described = section(explore, "Parameters")
    for name, entry in list(section(mv.detect, "Parameters").items())[1:]:
        assert shown[name] == inspect.signature(mv.detect).parameters[name]
        assert described[name] == entry

    spelt_out = explore(**{name: parameter.default for name, parameter in shown.items()})
    plain = explore()
    for name in shown.keys() - {"rng", "layout"}:
        assert getattr(spelt_out, name) == getattr(plain, name)

"""The explorer: a live search with its controls and panels."""

import os
from dataclasses import fields
from typing import Any

import numpy as np
import traitlets as t

from .._checks import root_seed, suggestion
from .._steps import Steps, finish
from ..data.io import files
from ..detect import DEFAULTS
from ..export import exported, save
from ..export.code import as_code
from ..result import Structure
from ..search import robustness
from ..search.options import SearchOptions
from ..views import panels
from .base import SLICE, View, synced
from .inputs import EXAMPLES, MEASURING, PSIS, READING, Inputs, example, expression_for, snapshot
from .jobs import FOREGROUND
from .ribbon import Ribbon

_SETTINGS = tuple(field.name for field in fields(SearchOptions))
#: Seconds that a cell waits for a search, before leaving the rest to the widget and its stop button.
_PATIENCE = 6.0
_MOST_UPLOAD = 200_000_000


class _Result(t.Any):
    """Reading it finishes the search."""

    def get(self, obj: Any, cls: Any = None) -> Any:
        obj._settle()
        return super().get(obj, cls)


def _option(name: str, *, sync: bool) -> Any:
    return t.Any(DEFAULTS[name], allow_none=True).tag(**({"sync": True} if sync else {}))


class Explorer(View):
    """The widget that `explore` returns.

    Each argument of `detect` but `rng` is a trait, as are `labels`, `graph_layout` and `selection`.
    `result` is the `Structure` for the current traits, and `data` can be replaced.
    """

    structure, method, alpha, max_order, adjust, scope, n_resamples, c, beta = (
        _option(name, sync=True) for name in _SETTINGS
    )
    groups, kinds, exclude, missing = (_option(name, sync=False) for name in READING)
    psi, transform, standardize, exact, tester = (_option(name, sync=False) for name in MEASURING)
    result = _Result(None, allow_none=True, read_only=True)

    _ribbon, _columns, _deeper, _menus = synced(), synced(), synced(), synced()
    _draws = ("graph", "evidence", "dependogram")

    def __init__(self, data: Any = None, **options: Any) -> None:
        known = [*DEFAULTS, "labels", "graph_layout", "layout"]
        for name in options.keys() - set(known):
            raise TypeError(f"Unknown option {name!r}.{suggestion(name, known)} See help(mv.detect) for the options.")
        self._ready = False
        # Everything is checked before the widget exists, so that bad input leaves nothing behind.
        settings = SearchOptions(**{name: options.get(name, DEFAULTS[name]) for name in _SETTINGS})
        seed = root_seed(options.pop("rng", None))
        self._inputs = Inputs({}, seed).changed(
            **{name: options.get(name, DEFAULTS[name]) for name in (*READING, *MEASURING)}
        )
        if data is not None:
            self._inputs = self._inputs.with_data(data, expression_for(data))
            assert self._inputs.analysis is not None
            finish(self._inputs.analysis.check_size(settings), bar=True)
        self._data, self._upload = data, bytearray()
        self._ribbons: dict[SearchOptions, Ribbon] = {}
        self._problem: Exception | None = None
        super().__init__(_component="explorer", **options | vars(settings))
        self._ready = True
        self._search()
        if self._problem is not None:
            self.close()
            raise self._problem

    @property
    def data(self) -> Any:
        """The table being explored. Assign another to explore that."""
        return self._data

    @data.setter
    def data(self, data: Any) -> None:
        self._load(data, expression_for(data))

    def _load(self, data: Any, expression: str) -> None:
        with self._changing():
            self._inputs, self._data, self._drawing = self._inputs.with_data(data, expression), data, None
            self._ready = False
            try:
                for name, value in self._inputs.options.items():
                    setattr(self, name, snapshot(value))
            finally:
                self._ready = True
            self._search()

    def _settings(self, **changes: Any) -> SearchOptions:
        return SearchOptions(**{name: getattr(self, name) for name in _SETTINGS} | changes)

    @t.validate(*_SETTINGS)
    def _check_setting(self, proposal: Any) -> Any:
        # A bad value from the browser stays in its control, with the error beside it.
        if not self._ready or self._property_lock:
            return proposal.value
        return getattr(self._settings(**{proposal.trait.name: proposal.value}), proposal.trait.name)

    @t.validate(*READING, *MEASURING)
    def _check_input(self, proposal: Any) -> Any:
        if self._ready:
            self._inputs = self._inputs.changed(**{proposal.trait.name: proposal.value})
        return proposal.value

    @t.observe(*_SETTINGS, *READING, *MEASURING)
    def _search(self, _: Any = None) -> None:
        if not self._ready:
            return
        with self._changing():
            self._error, self._problem = "", None
            self._menus = {
                "psi": self._inputs.psi_name(),
                "psis": list(PSIS),
                "custom": self.tester is not None,
                "examples": [{"name": name, "about": about} for name, (about, *_) in EXAMPLES.items()],
            }
            if self._inputs.analysis is not None:
                self._stale, self._columns = True, panels.columns(self._inputs.analysis.table)
                self._jobs.cancel("stability")
                self._jobs.start("search", self._searching())
                self._jobs.advance(SLICE if self._from_browser else _PATIENCE, ("search",))

    def _searching(self) -> Steps[None]:
        analysis, settings = self._inputs.analysis, self._settings()
        assert analysis is not None
        # One ribbon serves every level, so it is filed under a fixed one.
        filed = settings.at(0.05)
        if self._shown is not None and self._shown._analysis is not analysis:
            self._ribbons = {}
        if filed not in self._ribbons:
            yield from analysis.check_size(settings)
        search = yield from analysis.search(settings)
        ribbon = self._ribbons.setdefault(filed, Ribbon(analysis, settings))
        ribbon.add(search)
        ribbon.focus(settings.dial)

        def publish() -> None:
            self._ribbon = ribbon.payload()

        publish()
        before = self._shown
        if (
            "ribbon" not in self._jobs
            or before is None
            or (before._analysis, before._settings.at(0.05)) != (analysis, filed)
        ):
            self._jobs.start("ribbon", ribbon.fill(publish))
        result = Structure(analysis, search)
        self._stale, self._deeper = False, panels.deeper(result)
        self._show(result)

    def _announce(self, result: Structure) -> None:
        self.set_trait("result", result)

    def _failed(self, job: str, error: Exception) -> None:
        super()._failed(job, error)
        if job == "search":
            self._problem = error

    def _settle(self) -> None:
        if not getattr(self, "_ready", False) or not self._stale:
            return
        with self._changing():
            if self._stale:
                self._error, self._problem = "", None
                self._jobs.cancel("search")
                try:
                    finish(self._searching(), bar=True)
                except Exception as error:
                    self._failed("search", error)
                    raise

    def _request(self, message: dict[str, Any], buffers: list[memoryview]) -> Any:
        match message["do"]:
            case "stop":
                self._jobs.cancel(*FOREGROUND, "ribbon")
            case "resume":
                self._search()
            case "psi":
                self.psi = PSIS[message["name"]]
            case "column":
                for name, value in self._inputs.column_edit(message["name"], message["edit"]).items():
                    setattr(self, name, value)
            case "example":
                self._load(*example(message["name"]))
            case "upload":
                return self._receive(message["name"], message["size"], message["start"], buffers[0])
            case "stability":
                self._jobs.start("stability", self._subsampling())
            case "export":
                self._jobs.start("export", self._exporting(message["id"], message["format"], message["includeData"]))
            case "code":
                return self.to_code()
        return super()._request(message, buffers)

    def _receive(self, name: str, size: int, start: int, piece: memoryview) -> bool:
        """A file comes in pieces, since servers limit the size of a message."""
        files.check_size(name, size, _MOST_UPLOAD)
        self._upload[start:] = piece
        if len(self._upload) >= size:
            raw, self._upload = bytes(self._upload), bytearray()
            self._load(files.read_bytes(name, raw), repr(name))
        return True

    def _subsampling(self) -> Steps[None]:
        result, rng = self._shown, np.random.default_rng(self._inputs.seed)
        assert result is not None
        shares = yield from robustness.stability(result._analysis, result._settings, result._batches, 50, 0.8, rng)
        self._stability = {
            batch.parts(row): float(share) for (batch, row), share in zip(result._found(), shares, strict=True)
        }
        self._start_evidence()

    def _exporting(self, request: str, form: str, include_data: bool) -> Steps[None]:
        assert self._shown is not None
        content = yield from exported(self._shown, form, include_data, self._look, self._drawing)
        self.send({"download": f"dependence.{form}", "for": request}, [content])

    def save(self, path: str | os.PathLike[str], *, include_data: bool = False) -> None:
        """As `Structure.save`, with the nodes where they are on the screen."""
        if self.result is None:
            raise ValueError("There is nothing to save. Give the widget data first.")
        save(self.result, path, include_data=include_data, look=self._look, drawing=self._drawing)

    def to_code(self) -> str:
        """Python source that makes this explorer again."""
        options = {name: getattr(self, name) for name in (*_SETTINGS, "labels", "graph_layout")} | {
            **self._inputs.options
        }
        analysis = self._inputs.analysis
        if analysis is not None and (
            self.method in ("permutation", "bootstrap") or "copula" in analysis.members.transforms
        ):
            options["rng"] = self._inputs.seed
        return as_code(self._inputs.expression, options, self.selection)

    def close(self) -> None:
        """Close the widget and free its cache."""
        if getattr(self, "_ready", False):
            self._ready, self._ribbons = False, {}
            if self._inputs.analysis is not None:
                self._inputs.analysis.clear()
        super().close()


def explore(data: Any = None, **options: Any) -> Explorer:
    """The live dependence graph of a table. With no data, it offers examples and a place to drop a file.

    It takes the arguments of `detect`, and also `labels` ("order", "statistic" or "pvalue") and
    `graph_layout` ("force" or "circles").

    Examples
    --------
    >>> import mvwidget as mv
    >>> w = mv.explore(mv.examples.quine(), structure="full")
    >>> w.alpha = 0.001
    >>> [f.variables for f in w.result.findings]
    [('Age', 'Lrn')]
    """
    return Explorer(data, **options)

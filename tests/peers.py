"""dcor, as plain Python. On import it would compile fast paths that the tests' small samples have no use for."""

import os
from unittest import mock

os.environ["NUMBA_DISABLE_JIT"] = "1"
with mock.patch("numba.guvectorize", return_value=lambda function: function):  # which ignores that setting
    import dcor

__all__ = ["dcor"]

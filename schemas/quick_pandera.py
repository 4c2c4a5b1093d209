"""pandera, without the second that it spends on libraries that krplan does not validate."""

import sys
from importlib import import_module

# pandera's modules that import another library just because it is installed.
_PROBES = {"pandera.typing.dask": "dask", "pandera.strategies.base_strategies": "hypothesis"}


def spare_optional_imports() -> None:
    """Let those modules find their library absent. It can be imported as usual afterwards."""
    for probe, library in _PROBES.items():
        if library not in sys.modules:
            sys.modules[library] = None  # type: ignore[assignment]
            try:
                import_module(probe)
            except ImportError:
                pass  # another pandera, which will only start more slowly
            finally:
                del sys.modules[library]

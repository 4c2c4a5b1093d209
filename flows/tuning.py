"""How a process of krplan's own is set up for its work. A library call leaves all this alone."""

import atexit
import gc
import os
import sys


def tune_process() -> None:
    # Importing the numerical libraries makes a great many objects and no garbage.
    gc.set_threshold(100_000)
    # Or the exit would search them all for it, for 0.3 s.
    atexit.register(gc.freeze)
    # A thread that waits for DuckDB or Arrow needs the interpreter often, and only for a moment.
    sys.setswitchinterval(0.0005)
    # The matrices are small, and BLAS's idle threads would spin on the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # With a heap of its own, Arrow would hold a large fleet's freed memory beside NumPy's.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # pandera reads these as it is imported, and would stop at a value that it does not know.
    for name in [name for name in os.environ if name.startswith("PANDERA_")]:
        del os.environ[name]

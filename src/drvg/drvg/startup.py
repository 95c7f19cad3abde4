"""Shortens the start of a process that drvg owns: the command, or a node."""

import gc
import os
import sys

_USUAL_THRESHOLDS = gc.get_threshold()
_BLAS = "scipy.linalg.cython_blas"


def prepare_process() -> None:
    """Spare the imports to come a quarter of their processor time. Call it before numpy loads."""
    # drvg's matrices are tiny, and OpenBLAS's threads spin while they wait for work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # numba makes many long-lived objects, and each collection would walk through them again.
    gc.set_threshold(500_000)


def skip_blas_probe() -> None:
    """Load numba's array functions without scipy.linalg, which they import only to look for BLAS.

    No kernel calls BLAS. A process that has not imported numba is left alone.
    """
    if "numba" in sys.modules and _BLAS not in sys.modules:
        sys.modules[_BLAS] = None  # type: ignore[assignment]
        try:
            import numba.np.arraymath  # noqa: F401
        finally:
            del sys.modules[_BLAS]


def finish_loading() -> None:
    """Collect garbage as usual from now on, but only among objects that are yet to be made.

    A collection that walked through all of numba would hold a twist up.
    """
    gc.freeze()
    gc.set_threshold(*_USUAL_THRESHOLDS)

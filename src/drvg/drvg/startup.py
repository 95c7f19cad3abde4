"""Shortens the start of a process that drvg owns: the command, or a node."""

import gc
import os
import sys

_USUAL_THRESHOLDS = gc.get_threshold()


def prepare_process() -> None:
    """Spare the imports to come a quarter of their processor time. Call it before numpy loads."""
    # drvg's matrices are tiny, and OpenBLAS's threads spin while they wait for work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # numba makes many long-lived objects, and each collection would walk through them again.
    gc.set_threshold(500_000)


def skip_scipy() -> None:
    """Keep numba from importing scipy.linalg, which it does only to see whether BLAS is there.

    No kernel calls BLAS. This process cannot import scipy.linalg afterwards.
    """
    sys.modules.setdefault("scipy.linalg.cython_blas", None)  # type: ignore[arg-type]


def finish_loading() -> None:
    """Collect garbage as usual from now on, but only among objects that are yet to be made.

    A collection that walked through all of numba would hold a twist up.
    """
    gc.freeze()
    gc.set_threshold(*_USUAL_THRESHOLDS)

"""How processes are told to stop."""

import ctypes
import signal
import sys

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PR_SET_PDEATHSIG = 1
# Looked up now: between fork and exec it is not safe to.
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def signal_when_orphaned(number: signal.Signals) -> None:
    """On Linux, have this process sent a signal once its parent has died, however it did."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, number)

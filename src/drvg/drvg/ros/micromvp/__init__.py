"""The nodes of the microMVP platform, and of the virtual table that stands in for it."""

import drvg.micromvp  # noqa: F401 (says how to install what is missing, before OpenCV is asked for)

"""Fill the cache of compiled kernels, so that no test or node has to wait for the compiler."""

from contextlib import suppress

from drvg.control.rehearsal import load_controller
from drvg.errors import BadInput
from drvg.planners.factory import load_kernels, load_map_kernels, load_planner
from drvg.settings import BASELINES, PREDICTIVE, Settings

load_kernels()
load_map_kernels()
load_controller(PREDICTIVE)
for baseline in BASELINES:
    with suppress(BadInput):  # OMPL is optional
        load_planner(Settings(planner=baseline))

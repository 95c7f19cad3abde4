"""Fill the cache of compiled kernels, so that no test or node has to wait for the compiler."""

from drvg.mapping.map import load_revision_kernels
from drvg.planners.factory import load_kernels

load_kernels()
load_revision_kernels()

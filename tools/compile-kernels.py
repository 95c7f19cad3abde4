"""Fill the cache of compiled kernels, so that no test or node has to wait for the compiler."""

from drvg.planners.factory import load_kernels, load_map_kernels

load_kernels()
load_map_kernels()

"""One module for each executable."""

from drvg.startup import prepare_process

prepare_process()  # here, because this runs before a node's own imports

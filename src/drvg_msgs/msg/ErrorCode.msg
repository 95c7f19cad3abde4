# The values of every error_code in this package. The error_msg beside it names the cause.

uint16 NONE=0
uint16 BAD_INPUT=1    # a goal, route or scan cannot be used
uint16 CANCELED=2
uint16 REPLACED=3     # a newer goal took over
uint16 UNAVAILABLE=4  # a node that is needed has gone, or this one is shutting down
uint16 STALE_SCAN=5
uint16 STALE_POSE=6
uint16 OFF_ROUTE=7    # the tracking error passed its bound
uint16 NO_PROGRESS=8  # the robot does not move as commanded

# These two have the numbers that Nav2 gives them.
uint16 TIMEOUT=207    # the planning budget is spent
uint16 NO_PATH=208

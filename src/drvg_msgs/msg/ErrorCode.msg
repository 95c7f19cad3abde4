# The values of every error_code that drvg sends. The error_msg beside it names the cause.

uint16 NONE=0

# These have the number that Nav2 gives to the same cause, under the name in the comment.
uint16 STALE_POSE=102     # FollowPath TF_ERROR
uint16 INVALID_PATH=103   # FollowPath INVALID_PATH: this base cannot drive the route
uint16 NO_PROGRESS=105    # FollowPath FAILED_TO_MAKE_PROGRESS
uint16 OFF_ROUTE=106      # FollowPath NO_VALID_CONTROL: the tracking error passed its bound
uint16 STALE_SCAN=107     # FollowPath CONTROLLER_TIMED_OUT
uint16 START_BLOCKED=205  # ComputePathToPose START_OCCUPIED
uint16 GOAL_BLOCKED=206   # ComputePathToPose GOAL_OCCUPIED
uint16 TIMEOUT=207        # ComputePathToPose TIMEOUT: the planning budget is spent
uint16 NO_PATH=208        # ComputePathToPose NO_VALID_PATH
uint16 UNKNOWN_FRAME=9002 # NavigateToPose TF_ERROR: tf cannot place the goal

# Nav2 has no number for these.
uint16 BAD_INPUT=10001    # a goal, route or scan is malformed
uint16 CANCELED=10002
uint16 REPLACED=10003     # a newer goal took over
uint16 UNAVAILABLE=10004  # a node that is needed has gone, or this one is shutting down
uint16 OBSTRUCTED=10005   # a scan shows an obstacle on the route
uint16 CLEARED=10006      # the roadmap was cleared: add a scan and plan afresh

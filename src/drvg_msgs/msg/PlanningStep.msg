# What the planner was given and what it chose, once for each scan that it used, and once more when
# a goal ends. These messages alone are enough to repeat its work: see `drvg replay`.

uint32 number      # counts from 0, so that a gap shows
string parameters  # the footprint, the base frame and the planner's settings, as YAML
float64[3] goal    # x, y and heading in the scan's frame

uint8 FORGET_NOTHING=0
uint8 FORGET_PLANNER=1  # a new goal or a setback: where it has looked no longer counts
uint8 FORGET_SCANS=2    # that, and all that has been seen
uint8 forget            # before this step

VisibleRegion scan

uint8 ASK_NOTHING=0
uint8 ASK_NEXT=1    # the robot has stopped: where to next?
uint8 ASK_ONWARD=2  # it nears the end of its route: can that go on?
uint8 ask
float64[3] start    # of the route asked for

float64[] poses    # the route, as in FollowRoute; empty if there is none
bool reaches_goal  # if not, it ends at a sensing goal
string status      # at the end of a goal, which has no scan: reached, no_path or timeout
string reason      # why there is no route, or the goal was not reached

# The work that went into one goal, for which Nav2's result has no room.

builtin_interfaces/Time[] scan_stamps  # the scans that were used
float64[] step_times                   # wall seconds of planning after each of them
float64 sensing_time                   # wall seconds spent waiting for them

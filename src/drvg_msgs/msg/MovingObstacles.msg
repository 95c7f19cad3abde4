# The obstacles that have lately been seen to move, each as a disc. Some may stand still now.
# One message comes just before each VisibleRegion while there are any, and an empty one after that.

std_msgs/Header header  # that of the scan
float64[] positions     # x, y of each centre
float64[] velocities    # along x and y, per second
float64[] radii

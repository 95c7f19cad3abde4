# One scan: the space seen to be free from one pose, as polygons with holes.
# Free space lies to the left of every edge. So an outer ring runs counter-clockwise, and its holes,
# which follow it, clockwise. No ring repeats its first point.

std_msgs/Header header  # when it was taken, and the frame of all that follows
float64[3] pose         # x, y and heading of the robot
float64[] origins       # x, y of each point that it looked from
float64[] points        # x, y of each vertex, one ring after another
uint32[] ring_ends      # for each ring, the index just past its last vertex
bool[] is_wall          # for the edge that leaves each vertex: an obstacle, or else the edge of view
float64 noise           # how far two scans of one wall typically differ; 0 if they agree exactly

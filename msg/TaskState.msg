# One of a lesson's tasks, and how it fares with the current weights.

geometry_msgs/Point start  # the robot's position, m
geometry_msgs/Point goal   # its position at the target; NaN if the model does not say
int8 success               # as in LessonState; UNJUDGED also until its plan is solved
uint32 presses             # that count, and were made on this task
geometry_msgs/Point[] via  # the places that it passes on its way, m
bool on_route              # left and right are the robot's own, along its way

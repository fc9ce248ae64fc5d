# The learner's answer to a Correction, sent once the press is on disk.

string id               # the Correction's
string refusal          # why the press does not count; empty if it does
uint32 iteration
uint32 task
int32 step
string key
geometry_msgs/Point position  # where the plan is at that step, m
geometry_msgs/Vector3 arrow   # unit vector: the way the press pushes the robot

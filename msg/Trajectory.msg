# A plan: the noise-free motion that minimises the weighted cost. Reliable and transient-local.

std_msgs/Header header  # frame_id is the world frame
string plan_id          # from the Weights it answers
uint32 task             # likewise
string failure          # why the solve failed, in which case there is no motion below; else empty

float64[] weights
float64 dt              # s per step
uint32 steps
uint32 first_step       # above 0: replaces the running plan, and equals it up to this step
float64[] states        # (steps + 1, states), row by row
float64[] inputs        # (steps, inputs), row by row
geometry_msgs/Point[] path  # (steps + 1) positions, m
float64 seconds         # time the solve took
string objects          # from the Weights: where the objects were taken to be

# If rules have slowed the plan down, it has more steps than it was solved with. These are then the minimum itself.
float64[] unpaced_states
float64[] unpaced_inputs

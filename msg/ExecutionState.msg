# What the robot is doing. Reliable and transient-local, at 10 Hz or more.

std_msgs/Header header
string phase            # one word for people, such as landed, tracking or hovering
bool ready              # a fly command would be taken now
bool done               # the lesson has ended and the robot is at rest for good

string plan_id          # the plan being run, or the last one
uint32 run              # counts runs, previews included
bool running            # a plan is being run, so presses make sense
bool preview            # that run is on screen only
uint32 step             # the step being run, or the last one reached
float32 progress        # 0 to 1

geometry_msgs/Point position  # m; NaN if unknown
float64[] joints        # rad or m: where an arm from a URDF stands, in a preview too. Empty or NaN if unknown
float32 yaw             # rad
float32 tracking_error  # m from the plan, while running
float32 battery         # percent; NaN if there is none or it is unknown

uint32 stops            # counts stops and refusals; the next two fields describe the latest
string reason           # its name, such as collision_ahead; empty again once the robot sets off for the next run
string detail           # a sentence for the teacher

string log              # the file of a drone's present or last flight log, on the bridge's computer; or empty

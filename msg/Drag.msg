# A place to which something is being dragged. The learner answers each with a Draft, so send the next only then.

string PLAN=plan
string TARGET=target
string OBJECT=object

string id               # chosen by the sender, and different in each message
string plan_id          # the plan that was on screen when it was taken hold of
string what             # PLAN, TARGET or OBJECT
int32 step              # for PLAN: where it is held
string name             # for PLAN: the link that is held, or empty for the robot's position. For OBJECT: its name
geometry_msgs/Point to  # m: the place for the plan to pass, for the target, or for the object's centre
bool released           # it was let go here. Until then the lesson does not change

# A place to which something is being dragged. The learner answers each with a Draft, so send the next only then.

string PLAN=plan
string TARGET=target
string OBJECT=object
string VIA=via

string id               # chosen by the sender, and different in each message
string plan_id          # the plan that was on screen when it was taken hold of
string what             # PLAN, TARGET, OBJECT or VIA
int32 step              # for PLAN: where it is held. For VIA: which place, from 1
string name             # for PLAN: the link that is held, or empty for the robot's position. For OBJECT: its name.
                        # For VIA: add, remove, or empty to move the place
geometry_msgs/Point to  # m: the place for the plan to pass, for the target, for via, or for the object's centre
bool released           # it was let go here. Until then the lesson does not change

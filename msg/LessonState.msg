# Everything a console shows about the lesson. Reliable and transient-local.

int8 UNJUDGED=-1
int8 MISSES=0
int8 SUCCEEDS=1

string scenario         # its name
string path             # the lesson file, on the learner's host
string learner
bool taught             # the lesson is only being used: it takes targets on goal_pose, and no presses
string[] keys           # the scenario's direction keys, and slower, faster and level while rules are learned
string[] key_hints      # what each does, in a few words
string verb             # what this robot does with a plan: fly or run
bool flown              # it is a drone, so a console offers land and kill

uint32 iteration        # from 1
uint32 limit            # most updates
uint32 presses          # presses that count, over the whole lesson
string plan_id          # the current plan
string open_plan        # the plan that the robot is on, if a press on it counts. It may be an earlier one than plan_id
uint32 steps
bool settled            # that plan is solved, the learner hears the robot, and no press waits to replace it
int8 success            # whether it clears the gates and obstacles
string verdict          # how far it misses, in words

TaskState[] tasks
uint32 task             # the one that plan_id is for, from 1
uint32 next_task        # the one that the lesson offers: the next that fails, or else the next. 0 with only one.
                        # While rules are learned: the most telling, which may be a new one, or else 0

string[] names          # features
float64[] weights
float64[] lower         # the range each weight still has
float64[] upper
float64[] box_lower     # its bounds
float64[] box_upper
float64[] samples       # a few whole sets of weights that the learner still allows, one after the other
float64[] log_volumes   # per guess so far: ln of the search space's volume over the first one's

string[] doubts         # earlier presses that the learner now doubts, in words
string advice           # the learner's view of how the lesson is going; often empty
string notice           # its answer to the last command, until the plan changes or a run begins or ends; often empty
bool confirming         # that notice is a question, which a second ACCEPT answers
uint32 refusals         # counts the commands and targets that it has refused
string outcome          # why the lesson ended; empty while it runs
bool accepted           # it ended with the teacher accepting plan_id

bool learns_rules       # presses teach rules, and not weights. The lesson also takes APPROVE, RULE and goal_pose
bool has_asked_all      # the last plan was approved, and no task would tell it more
string rules            # those that its plans must keep, as a JSON list; empty leaves a bridge its own scenario's
string[] rule_sentences # each in words, with how sure the learner is
bool moves_objects      # the robot is simulated, so its objects may be dragged wherever its target may
string brief            # the scenario's word on what to teach; often empty

string features         # as in Weights
bool takes_via          # a Drag may add, move and remove places of via

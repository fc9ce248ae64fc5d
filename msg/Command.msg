# What a teacher asks for, other than a correction.

# For the robot:
string FLY=fly          # execute plan_id
string PREVIEW=preview  # play plan_id on screen only
string STOP=stop        # brake and hover
string LAND=land
string KILL=kill        # motors off, latched

# For the learner:
string UNDO=undo        # take back the last update
string REPEAT=repeat    # take it back but keep its presses, to be averaged with the next run's
string WIDEN=widen      # widen the bounds that the search space presses against
string ACCEPT=accept    # end the lesson with plan_id
string QUIT=quit
string TASK=task        # go on with another task
string APPROVE=approve  # for the rules learner: plan_id was watched, and is fine
string RULE=rule        # for the rules learner: confirm, change or strike out a rule

string action
string plan_id          # the plan the teacher was looking at
uint32 task             # for TASK: its number from 1, or 0 for the one that the lesson offers
bool by_hand            # a person's key. ACCEPT then asks before it takes a failing plan, and UNDO and WIDEN are refused under way
string cause            # for a LAND that no person asked for: why, such as "the terminal was closed"
uint32 rule             # for RULE: its number from 1, in the order of LessonState's rules
string settings         # for RULE: the rule as it is to be, as JSON such as {"tilt": 0.1}. Empty strikes it out

# The learner's answer to a Drag: the plan as it would be if let go there. It is only for showing, and no robot runs it.

string id               # the Drag's
Trajectory plan         # with no motion, if there is none for that place
string rules            # those that it keeps, as in LessonState
int8 success            # as in LessonState
string verdict
string hindrance        # why the plan cannot follow; empty if it does
bool unfinished         # it ran out of time, so the same Drag again would get nearer
bool kept               # it was let go, and the lesson has changed

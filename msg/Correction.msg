# One press. It names what the teacher was watching, so no two clocks have to agree.

string id               # chosen by the sender; a repeated id counts once. May be empty
string plan_id
int32 step              # 0 to steps - 1
string key              # one of LessonState's keys, or a free label if direction is given
float64[] direction     # (inputs,); empty to use the key's
float64 held            # s the key was down, for the magnitude learner; 0 if unknown

# The learner's guess: what the planner is to minimise. Reliable and transient-local.

string plan_id          # names the plan made from these weights; never reused
string[] names          # one per feature
float64[] values

uint32 task             # which of the lesson's tasks to plan, from 1
float64[] start         # that task, as in the scenario; empty for the scenario's own
float64[] target

# On-the-fly learning keeps the start of the running plan. Both are empty for a plan from the start.
float64[] kept_states   # (kept + 1, states), row by row
float64[] kept_inputs   # (kept, inputs), row by row

# A cost may have several minima, so the solve begins with the lesson's last plan for this task. Empty if it has none.
float64[] like_states   # (steps + 1, states), row by row
float64[] like_inputs   # (steps, inputs), row by row

string objects          # the task's changes to the scenario's objects, as JSON that docs/reference/scenarios.md describes; or empty
string rules            # the rules to keep, as a JSON list; empty for the scenario's own

geometry_msgs/Point[] via  # m: the places that the task passes. With an empty start, none stands for the scenario's own
string features         # all of them as a JSON object, as a scenario writes them, once a route's stations have changed

"""A lesson among other nodes: the logic of the learner, the dispatcher and the planner, with no ROS."""

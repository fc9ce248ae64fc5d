"""Following a plan with a real arm, through its trajectory controller."""

"""The learner of rules. docs/method.md has its maths."""

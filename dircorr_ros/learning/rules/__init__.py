"""The learner of rules. docs/explanation/method-rules.md has its maths."""

"""The part of a lesson that learns rules, and that chooses what to ask next."""

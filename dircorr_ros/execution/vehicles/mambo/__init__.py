"""The Parrot Mambo, steered by its sticks from motion capture."""

"""What the nodes share: their runtime, and the translations between messages and the rest of the package."""

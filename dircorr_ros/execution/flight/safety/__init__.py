"""What may fly, and what ends a flight."""

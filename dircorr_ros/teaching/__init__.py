"""Lessons, their files and their teachers."""

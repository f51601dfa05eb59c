"""The interactive lesson: one HTML file that needs no network."""

from experiments.lesson.page import Lesson, teach

__all__ = ["Lesson", "teach"]

STEP = "Making the lesson"  # for the status line of the command

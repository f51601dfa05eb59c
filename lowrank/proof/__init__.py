"""The proof of the main theorem, carried out on one input."""

STEP = "Verifying"  # for the status line of the command

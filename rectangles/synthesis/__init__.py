"""From a mask to its structure, and to a protocol that computes it."""

STEP = "Making a protocol"  # for the status line of the command

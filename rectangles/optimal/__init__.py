"""The work of `best`: its arguments, its result, and a check of that result from the saved arrays alone."""

STEP = "Seeking the best protocol"  # for the status line of the command

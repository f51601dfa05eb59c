"""Each result in words, for the terminal."""

STEP = "Writing the report"  # for the status line of the command

"""The searches for low-rank factors, which the models choose from."""

STEP = "Searching for factors"  # for the status line of the command

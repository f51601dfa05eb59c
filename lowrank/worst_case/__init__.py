"""How badly the heuristic can do under a mask: data from below, and a proved ceiling from above."""

STEP = "Bounding the worst case"  # for the status line of the command

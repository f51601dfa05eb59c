"""Pictures as scenes of boxes, lines, pixels and text, which matplotlib or TikZ then draws."""

STEP = "Drawing"  # for the status line of the command

"""The explorer: one offline page on which to question the partitions of a mask or a function."""

STEP = "Making the page"  # for the status line of the command

"""The work of `inspect` and `run`: a protocol's tree, costs and declarations, as a person reads them."""

STEP = "Inspecting"  # for the status line of the command

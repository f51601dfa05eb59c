"""The work of `best`: its arguments, its result, and a check of that result from the saved arrays alone."""

"""Random matrices of low rank that take a protocol's place in the proof.

`multiplier.py` states the theorem and checks its conditions. `floor.py` proves how little any multiplier can
promise. The other files only search, and nothing that they say is trusted.
"""

STEP = "Seeking a multiplier"  # for the status line of the command

"""The best public-coin protocol within a budget, as a game.

One player picks a deterministic protocol, and the other picks a cell. A mixture of protocols proves an upper
bound on the least error. A distribution on the cells that is hard for every protocol proves a lower bound. By
Yao's principle, the best of each kind meet.

Read `loop` first, which plays the game. `upper` and `lower` then gather the two bounds.
"""

STEP = "Seeking the best protocol"  # for the status line of the command

"""The best public-coin protocol within a budget, as a game.

One player picks a deterministic protocol, and the other picks a cell. A mixture of protocols proves an upper
end on the least error. A distribution on the cells that is hard for every protocol proves a lower end. By
Yao's principle, the best of each kind meet.
"""

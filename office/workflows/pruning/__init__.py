"""Pruning: removing old projections, what-ifs, daily runs and sent mail that nothing rests on."""

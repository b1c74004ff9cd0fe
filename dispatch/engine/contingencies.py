"""The contingencies that a grid can survive, and where the flow of their lines would go (A §2.5.12)."""

import numpy as np

from dispatch.engine.grid import Grid

SINGULAR = 1e-8


class Contingencies:
    """Each *case* is a set of lines that trip together. Of two with the same lines in service, the first counts."""

    def __init__(self, grid: Grid) -> None:
        position = {name: index for index, name in enumerate(grid.line_names)}
        named: dict[tuple[int, ...], str] = {(position[x.name],): x.name for x in grid.lines if x.contingency}
        for each in grid.contingencies:
            if lines := tuple(sorted({position[name] for name in each.lines if name in position})):
                named.setdefault(lines, f"{each.name} ({', '.join(grid.line_names[line] for line in lines)})")
        transfers = grid.transfer_factors(np.array([line for lines in named for line in lines], int))
        self.names: list[str] = []
        self.islanding: list[str] = []  # the names of those that would split the grid
        tripped, starts, factors, end = list[int](), list[int](), [np.zeros((len(grid.lines), 0))], 0
        for lines, name in named.items():
            own, end = transfers[:, end : end + len(lines)], end + len(lines)
            elsewhere = np.eye(len(lines)) - own[list(lines)]
            if np.linalg.svd(elsewhere, compute_uv=False).min() <= SINGULAR:
                self.islanding.append(name)
                continue
            # The share of each tripped line's flow that moves onto each line.
            factors.append(np.linalg.solve(elsewhere.T, own.T).T)
            factors[-1][list(lines)] = -np.eye(len(lines))
            self.names.append(name)
            starts.append(len(tripped))
            tripped += lines
        self._tripped, self._factors = np.array(tripped, np.intp), np.hstack(factors)
        self._edges = np.array([*starts, len(tripped)])

    def __len__(self) -> int:
        return len(self.names)

    def flows_after(self, flows: np.ndarray) -> np.ndarray:
        """Return each line's flow in each case."""
        moved = self._factors * flows[self._tripped]
        has_several = len(self._tripped) > len(self)
        return flows[:, None] + (np.add.reduceat(moved, self._edges[:-1], axis=1) if has_several else moved)

    def shares_onto(self, line: int, case: int) -> tuple[list[int], list[float]]:
        """Return the case's lines, and the share of each one's flow that moves onto this line."""
        own = slice(self._edges[case], self._edges[case + 1])
        return self._tripped[own].tolist(), self._factors[line, own].tolist()

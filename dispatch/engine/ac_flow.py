"""The AC base point (A §2.5): a power flow solved by PYPOWER, and the derivatives that the programme takes from it."""

import warnings
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from pypower import idx_brch, idx_bus
from pypower.dSbr_dV import dSbr_dV
from pypower.dSbus_dV import dSbus_dV
from pypower.makeYbus import makeYbus
from pypower.newtonpf import newtonpf
from pypower.ppoption import ppoption
from scipy import sparse
from scipy.sparse.linalg import splu

from dispatch.engine.dc_flow import OperatingPoint, PowerFlowFailed
from dispatch.engine.grid import BASE_MVA, Grid
from dispatch.engine.market import NetworkModel
from dispatch.engine.model import IntervalModel

OPTIONS = ppoption(VERBOSE=0, PF_TOL=1e-10, PF_MAX_IT=20)
MAX_REACTIVE_SHARE = 0.95  # of a rating, so that some MW can always flow


class AcGrid:
    def __init__(self, grid: Grid) -> None:
        def values_of(items: list, name: str, default: float = np.nan) -> np.ndarray:
            return np.array([default if (value := getattr(each, name)) is None else value for each in items], float)

        nodes, lines = grid.nodes, grid.lines
        self.bus, self.branch = np.zeros((grid.size, idx_bus.VMIN + 1)), np.zeros((len(lines), idx_brch.ANGMAX + 1))
        self.bus[:, idx_bus.BUS_I], self.bus[:, idx_bus.BS] = np.arange(grid.size), values_of(nodes, "shunt_mvar")
        for column, column_values in {
            idx_brch.F_BUS: grid.starts,
            idx_brch.T_BUS: grid.ends,
            idx_brch.BR_R: values_of(lines, "r"),
            idx_brch.BR_X: values_of(lines, "x") / values_of(lines, "tap"),
            idx_brch.BR_B: values_of(lines, "charging"),
            idx_brch.TAP: values_of(lines, "tap"),
            idx_brch.SHIFT: values_of(lines, "shift_degrees"),
            idx_brch.BR_STATUS: 1,
        }.items():
            self.branch[:, column] = column_values
        self.admittance, self.from_admittance, self.to_admittance = makeYbus(BASE_MVA, self.bus, self.branch)
        self.ratings, self.setpoints = values_of(lines, "limit"), values_of(nodes, "voltage")
        self.mvar_limits = values_of(nodes, "min_mvar", -np.inf), values_of(nodes, "max_mvar", np.inf)
        self.load_mvar, self.load_mvar_per_mw = values_of(nodes, "load_mvar"), values_of(nodes, "load_mvar_per_mw")
        self.slacks = np.array([self._slack_bus(grid, island) for island in range(grid.island_count)])

    def _slack_bus(self, grid: Grid, island: int) -> int:
        """Return the island's slack bus: its best connected voltage-controlled node.

        At the solution it takes up no power.
        """
        controlled = np.flatnonzero((grid.island == island) & ~np.isnan(self.setpoints))
        if not len(controlled):
            raise PowerFlowFailed(f"no node in {grid.island_name(island)} has a voltage to hold")
        return int(controlled[np.argmax(np.abs(self.admittance.diagonal()[controlled]))])


ac_grid_of = lru_cache(maxsize=4)(AcGrid)


class AcOperatingPoint(OperatingPoint):
    """An operating point from an AC power flow.

    Flows are MW at the sending end. Ratings are MVA, and the reactive flow takes its margin off them (A §2.5.9).
    """

    def __init__(self, interval: IntervalModel, injections: np.ndarray, start: np.ndarray) -> None:
        grid = self._grid = interval.grid
        self._interval, self._ac = interval, ac_grid_of(grid)
        self._solve(injections, start)
        ac, voltages = self._ac, self._voltages
        at_start = voltages[grid.starts] * np.conj(ac.from_admittance @ voltages) * BASE_MVA
        at_end = voltages[grid.ends] * np.conj(ac.to_admittance @ voltages) * BASE_MVA
        self._forward = at_start.real >= at_end.real
        self.angles, self.resistance = np.angle(voltages), grid.resistance
        self.flows, self.losses = np.where(self._forward, at_start.real, -at_end.real), (at_start + at_end).real
        self.receivers = np.where(self._forward, grid.ends, grid.starts)
        self.injections = self._complex_injections().real
        mvars = [np.minimum(np.abs(end.imag), MAX_REACTIVE_SHARE * ac.ratings) for end in (at_start, at_end)]
        mw_capacity = [np.sqrt(ac.ratings**2 - mvar**2) for mvar in mvars]
        sending, receiving = np.where(self._forward, mw_capacity, mw_capacity[::-1])
        self.reactive_margins = np.nan_to_num(ac.ratings - np.minimum(sending, receiving + self.losses))

    def step_towards(self, injections: np.ndarray, lossy: bool) -> "AcOperatingPoint":
        return AcOperatingPoint(self._interval, injections, self._voltages)

    def _solve(self, injections: np.ndarray, start: np.ndarray) -> None:
        """Solve the AC power flow for the voltages.

        A generator that cannot hold its voltage gives its limit of MVAr instead (A §2.5.4).
        """
        ac, interval = self._ac, self._interval
        demand = ac.load_mvar + ac.load_mvar_per_mw * [interval.loads.get(name, 0.0) for name in self._grid.position]
        controlled, fixed_mvar = ~np.isnan(ac.setpoints), np.zeros(len(demand))
        is_slack, self._voltages = np.isin(np.arange(len(demand)), ac.slacks), start
        while True:
            self._free_angles, self._free_magnitudes = np.flatnonzero(~is_slack), np.flatnonzero(~controlled)
            guess = np.where(controlled, ac.setpoints * np.exp(1j * np.angle(self._voltages)), self._voltages)
            target = (injections + 1j * (fixed_mvar - demand)) / BASE_MVA
            buses = ac.slacks, np.flatnonzero(controlled & ~is_slack), self._free_magnitudes  # slack, PV and PQ
            with warnings.catch_warnings(action="ignore"):  # of overflows and singular matrices, when it diverges
                self._voltages, solved, _ = newtonpf(ac.admittance, target, guess, *buses, OPTIONS)
            if not solved:
                raise PowerFlowFailed("the AC power flow found no solution")
            needed = self._complex_injections().imag + demand
            available = np.clip(needed, *ac.mvar_limits)
            over_limit = controlled & ~is_slack & (np.abs(needed - available) > 1e-6)
            if not over_limit.any() or interval.market.rules.network_model != NetworkModel.AC_WITH_MVAR_LIMITS:
                return
            controlled, fixed_mvar = controlled & ~over_limit, np.where(over_limit, available, fixed_mvar)

    def _complex_injections(self) -> np.ndarray:
        return self._voltages * np.conj(self._ac.admittance @ self._voltages) * BASE_MVA

    def _jacobian_columns(self, by_angle: sparse.spmatrix, by_magnitude: sparse.spmatrix) -> sparse.csr_matrix:
        columns = [by_angle.tocsc()[:, self._free_angles], by_magnitude.tocsc()[:, self._free_magnitudes]]
        return sparse.hstack(columns, format="csr")

    @cached_property
    def _power_jacobian(self) -> sparse.csr_matrix:
        return self._jacobian_columns(*dSbus_dV(self._ac.admittance, self._voltages)[::-1])

    @cached_property
    def _flow_jacobian(self) -> sparse.csr_matrix:
        slopes = dSbr_dV(self._ac.branch, self._ac.from_admittance, self._ac.to_admittance, self._voltages)
        at_start, at_end = self._jacobian_columns(*slopes[:2]).real, self._jacobian_columns(*slopes[2:4]).real
        return sparse.diags(self._forward * 1.0) @ at_start - sparse.diags(~self._forward * 1.0) @ at_end

    @cached_property
    def _lu(self) -> Any:
        active = self._power_jacobian[self._free_angles].real
        reactive = self._power_jacobian[self._free_magnitudes].imag
        return splu(sparse.vstack([active, reactive], format="csc"))

    def _injection_sensitivities(self, slopes: np.ndarray) -> np.ndarray:
        """Convert each row's derivatives by angle and voltage into derivatives by nodal MW injection."""
        factors = np.zeros((len(slopes), self._grid.size))
        if slopes.size:
            factors[:, self._free_angles] = self._lu.solve(slopes.T, "T")[: len(self._free_angles)].T
        return factors

    @cached_property
    def delivery_factors(self) -> np.ndarray:
        """Return each island's delivery factors, 1 / TLF, by node (A §2.5.7)."""
        factors = -self._injection_sensitivities(self._power_jacobian[self._ac.slacks].real.toarray())
        factors[np.arange(len(factors)), self._ac.slacks] = 1
        return factors

    def shift_factors(self, weights: np.ndarray) -> np.ndarray:
        """Return the shift factors, by node, of each weighted sum of line flows (A §2.5.10)."""
        return self._injection_sensitivities((self._flow_jacobian.T @ weights).T)

    def flow_response(self, injections: np.ndarray) -> np.ndarray:
        """Return the lossless DC change in line flows for each column of injections.

        It is used only to damp the passes, so the DC approximation is enough.
        """
        return self._grid.flows_from_angles(self._grid.lossless.solve(injections))

"""The files of a seeded, made-up market of national size."""

import numpy as np
import polars as pl

from wesm.calendar import PER_DAY, labels

REGIONS = ("LUZON", "LUZON", "LUZON", "VISAYAS", "MINDANAO")


class NationalMarket:
    def __init__(self, resources=1200, seed=1):
        self.random = random = np.random.default_rng(seed)
        self.size, participants, contracts = resources, resources // 3, resources * 5 // 6
        self.participants = [f"P{number:04}" for number in range(participants)]
        self.codes = pl.Series([f"R{number:05}" for number in range(resources)])
        self.generators = generators = resources * 4 // 9
        self.mw = random.uniform(2, 50, resources)
        self.mw[generators:] *= -0.975 * self.mw[:generators].sum() / self.mw[generators:].sum()
        self.loss_factor = random.normal(0, 0.015, resources) - 0.02 * np.sign(self.mw)
        self.shift_factor = random.normal(0, 0.05, resources) - 0.01 * np.sign(self.mw)
        pairs = random.choice(generators * (resources - generators), contracts, replace=False)
        self.sellers, self.buyers = pairs % generators, generators + pairs // generators

    def write(self, folder, span):
        folder.mkdir()
        pl.DataFrame({"participant": self.participants, "name": self.participants}).write_csv(
            folder / "participants.csv"
        )
        pl.DataFrame(
            {
                "resource": self.codes,
                "participant": np.resize(self.participants, self.size),
                "kind": np.where(self.mw > 0, "generator", "customer"),
                "region": np.resize(REGIONS, self.size),
            }
        ).write_csv(folder / "resources.csv")
        for position, day in enumerate(span.by_day()):
            for name, rows in {"prices": self.prices(day), "meter": self.meter(day), "bcq": self.bcqs(day)}.items():
                with (folder / f"{name}.csv").open("ab") as file:
                    rows.write_csv(file, include_header=not position, float_precision=4 if name == "prices" else 6)

    def prices(self, day):
        """Every evening is congested, and an hour of it is substituted."""
        slot = np.repeat(np.arange(PER_DAY), self.size)
        energy = np.repeat(self.random.uniform(2000, 9000, PER_DAY), self.size)
        loss = energy * np.tile(self.loss_factor, PER_DAY)
        congestion = energy * np.tile(self.shift_factor, PER_DAY) * ((slot >= 204) & (slot < 252))
        return self._rows(
            day,
            price=energy + loss + congestion,
            schedule_mw=self._power(),
            loss=loss,
            congestion=congestion,
            flag=np.where((slot >= 216) & (slot < 228), "PSM", "OK"),
        )

    def meter(self, day):
        return self._rows(day, mwh=self._power() / 12)

    def bcqs(self, day):
        count = len(self.sellers)
        return pl.DataFrame(
            {
                "interval_end": labels(pl.Series(np.repeat(list(day), count))),
                "seller": self.codes.gather(np.tile(self.sellers, PER_DAY)),
                "buyer": self.codes.gather(np.tile(self.buyers, PER_DAY)),
                "mwh": self.random.uniform(0.1, 1.2, count * PER_DAY),
            }
        )

    def _power(self):
        return np.tile(self.mw, PER_DAY) * self.random.uniform(0.95, 1.05, self.size * PER_DAY)

    def _rows(self, day, **columns):
        ends = labels(pl.Series(np.repeat(list(day), self.size)))
        codes = self.codes.gather(np.tile(np.arange(self.size), PER_DAY))
        return pl.DataFrame({"interval_end": ends, "resource": codes, **columns})

"""The files of a seeded, made-up market of national size."""

import numpy as np
import polars as pl

from wesm.core.calendar import PER_DAY, Span, interval_label, interval_labels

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
        stops = [Span(day.first + 168, day.first + 191) for day in span.by_day()[9::10] or span.by_day()[-1:]]
        ends = {
            "first_interval": [interval_label(stop.first) for stop in stops],
            "last_interval": [interval_label(stop.last) for stop in stops],
        }
        pl.DataFrame({"region": "VISAYAS", **ends}).write_csv(folder / "interventions.csv")
        snapshots = pl.concat(self._rows(stop, snapshot_mw=self._power(len(stop))) for stop in stops)
        snapshots.write_csv(folder / "snapshots.csv", float_precision=2)
        links = pl.DataFrame({"from_region": REGIONS[2:4], "to_region": REGIONS[3:], "mw": 5})
        snapshots.select("interval_end").unique().join(links, how="cross").write_csv(folder / "exchanges.csv")
        if len(span.by_day()) < 10:  # with no earlier week to give its prices
            pl.DataFrame({"resource": self.codes[: self.generators], "approved_price": 5000}).join(
                pl.DataFrame(ends), how="cross"
            ).write_csv(folder / "approved.csv")
            pl.DataFrame({"region": "VISAYAS", "kind": "prolonged", **ends}).write_csv(folder / "interventions.csv")
        for position, day in enumerate(span.by_day()):
            for name, rows in {"prices": self.prices(day), "meter": self.meter(day), "bcq": self.bcqs(day)}.items():
                with (folder / f"{name}.csv").open("ab") as file:
                    rows.write_csv(file, include_header=not position, float_precision=4 if name == "prices" else 6)

    def prices(self, day):
        """Raw prices. Every evening is congested, and for an hour of it so badly that they are substituted."""
        slot = np.repeat(np.arange(PER_DAY), self.size)
        energy = np.repeat(self.random.uniform(2000, 9000, PER_DAY), self.size)
        loss = energy * np.tile(self.loss_factor, PER_DAY)
        severity = ((slot >= 204) & (slot < 252)) + 6.0 * ((slot >= 216) & (slot < 228))
        congestion = energy * np.tile(self.shift_factor, PER_DAY) * severity
        unconstrained = pl.Series(np.where(severity, energy + loss, np.nan), nan_to_null=True)
        columns = {
            "price": energy + loss + congestion,
            "schedule_mw": self._power(),
            "loss": loss,
            "congestion": congestion,
        }
        return self._rows(day, **columns, unconstrained_price=unconstrained)

    def meter(self, day):
        return self._rows(day, mwh=self._power() / 12)

    def bcqs(self, day):
        count = len(self.sellers)
        return pl.DataFrame(
            {
                "interval_end": interval_labels(pl.Series(np.repeat(list(day), count))),
                "seller": self.codes.gather(np.tile(self.sellers, PER_DAY)),
                "buyer": self.codes.gather(np.tile(self.buyers, PER_DAY)),
                "mwh": self.random.uniform(0.1, 1.2, count * PER_DAY),
            }
        )

    def _power(self, intervals=PER_DAY):
        return np.tile(self.mw, intervals) * self.random.uniform(0.95, 1.05, self.size * intervals)

    def _rows(self, day, **columns):
        ends = interval_labels(pl.Series(np.repeat(list(day), self.size)))
        codes = self.codes.gather(np.tile(np.arange(self.size), len(day)))
        return pl.DataFrame({"interval_end": ends, "resource": codes, **columns})

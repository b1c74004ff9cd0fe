"""A small made-up market of Luzon and Visayas, whose prices the tests set."""

from datetime import datetime, timedelta

from wesm.core.calendar import Span, interval_label

NOW = "2026-06-25 10:00"
SCHEDULES = {"G1": 300, "G2": 100, "L1": -240, "L2": -150, "VG": 60, "VL": -50}


def before(**delta):
    return f"{datetime.fromisoformat(NOW) - timedelta(**delta):%Y-%m-%d %H:%M}"


class Market:
    def __init__(self, wesm):
        self.wesm = wesm

    def set_up(self):
        self.register(
            G1="generator,LUZON",
            G2="generator,LUZON",
            L1="customer,LUZON",
            L2="customer,LUZON",
            VG="generator,VISAYAS",
            VL="customer,VISAYAS",
        )
        self.set(mitigation_window_hours=1, mitigation_threshold=9000, mitigation_cap=6000)
        self.exchange(0)

    def load(self, header, *rows):
        return self.wesm.load(file="\n".join([header, *rows]))

    def register(self, more="", **resources):
        self.load("participant,name", "P,P")
        self.load(f"resource,participant,kind,region{more}", *(f"{code},P,{rest}" for code, rest in resources.items()))

    def set(self, **parameters):
        self.load("parameter,value,valid_from", *(f"{name},{value},2026-01-01" for name, value in parameters.items()))

    def exchange(self, to_visayas):
        self.load("interval_end,from_region,to_region,mw", f"{NOW},VISAYAS,LUZON,{-to_visayas}")

    def prices(self, *times, flag="", rest=None, unconstrained=None, **prices):
        prices = (dict.fromkeys(SCHEDULES, rest) if rest is not None else {}) | prices
        rows = [
            f"{time},{code},{price},{SCHEDULES[code]},{flag},{(unconstrained or {}).get(code, '')}"
            for time in times
            for code, price in prices.items()
        ]
        self.load("interval_end,resource,price,schedule_mw,flag,unconstrained_price", *rows)

    def snapshots(self, time=NOW, **mw):
        self.load("interval_end,resource,snapshot_mw", *(f"{time},{code},{value}" for code, value in mw.items()))

    def intervene(self, region, time=NOW, kind="", island=""):
        self.load("region,first_interval,last_interval,kind,island", f"{region},{time},{time},{kind},{island}")

    def dear_hour(self, price, until=NOW):
        end = Span.parse(until).first
        self.prices(*map(interval_label, range(end - 12, end)), flag="OK", rest=price)

    def final(self, time=NOW):
        self.output = self.wesm("settle", time, "--estimate-meters")
        return {row["resource"]: (float(row["price"]), row["flag"]) for row in self.wesm.rows("final-prices", time)}

    def explain(self, resource):
        assert "no difference" in self.wesm("verify", NOW)
        return " ".join(self.wesm("explain", resource, NOW).split())

"""Markets for the engine's tests, and a check of a result that shares no code with the engine."""

import random
from collections import defaultdict

from dispatch.engine import Block, Line, Link, Market, Network, Node, Penalties, Requirement, Rules, Unit


def generator(name, node, *blocks, reserves=(), **options):
    """Blocks as (MW, price), and reserves as (product, MW, price)."""
    offers = {"energy": [Block(*block) for block in blocks]}
    for product, mw, price in reserves:
        offers.setdefault(product, []).append(Block(mw, price))
    return Unit(name, node, offers=offers, **options)


def load(name, node, mw, *bids, **options):
    return Unit(
        name, node, "customer", {"bid": [Block(*bid) for bid in bids]} | options.pop("offers", {}), mw, **options
    )


def self_scheduled(name, node, mw, scheduling, **options):
    return Unit(name, node, forecast=mw, scheduling=scheduling, **options)


def line(start, end, limit=None, *, r=0.0, x=0.1, name="", **options):
    return Line(name or start + end, start, end, r, x, limit, **options)


def market(*units, lines=(), links=(), groups=(), regions=None, requirements=(), **options):
    names = {unit.node for unit in units} | {end for each in (*lines, *links) for end in (each.from_node, each.to_node)}
    nodes = tuple(Node(name, (regions or {}).get(name, "LUZON")) for name in sorted(names))
    network = Network(nodes, tuple(lines), tuple(links), tuple(groups))
    return Market(network, units, [Requirement(*each) for each in requirements], **options)


def six_node(first_limit):
    """The market operator's worked example, Tables A-1 and A-2."""
    return market(
        generator("A", "1", (600, 200), reserves=[("regulation-up", 18, 220)], maximum=600),
        generator(
            "C", "2", (400, 1421.43), reserves=[("regulation-up", 12, 426.43), ("contingency", 50, 821.43)], maximum=400
        ),
        generator("B", "3", (150, 841.43), reserves=[("regulation-up", 5, 925.57)], maximum=150),
        generator(
            "D", "4", (300, 1450), reserves=[("regulation-up", 20, 1530.47), ("contingency", 50, 2233.47)], maximum=300
        ),
        generator(
            "E",
            "6",
            (600, 3098.48),
            reserves=[("regulation-up", 20, 1546.24), ("contingency", 50, 1049.24)],
            maximum=600,
        ),
        load("L3", "3", 300, (30, 1400)),
        load("L4", "4", 150, (15, 1700)),
        load("L5", "5", 200, (20, 1900)),
        load("L6", "6", 350, (35, 1300)),
        lines=[
            line("1", "2", first_limit, r=0.0087, x=0.0678),
            line("1", "5", 350, r=0.0135, x=0.1053),
            line("2", "3", 700, r=0.00315, x=0.0245),
            line("2", "6", 700, r=0.00165, x=0.01295),
            line("3", "4", 350, r=0.0022, x=0.0173),
            line("4", "5", 350, r=0.0033, x=0.0259),
            line("5", "6", 350, r=0.0018, x=0.0144),
        ],
        requirements=[("SYSTEM", "regulation-up", 30), ("SYSTEM", "contingency", 100)],
    )


def random_mesh(seed, size=20, middle=3000, spread=60, tightest=90):
    """A ring with chords, whose offers lie so close together that losses decide the merit order."""
    draw = random.Random(seed)
    names = [f"N{number}" for number in range(size)]
    pairs = [(names[at - 1], names[at]) for at in range(size)] + [draw.sample(names, 2) for _ in range(size // 2)]
    lines = [
        line(
            *pair,
            draw.choice([None, draw.uniform(tightest, 250)]),
            r=draw.uniform(0.001, 0.02),
            x=draw.uniform(0.03, 0.2),
            name=f"B{at}",
        )
        for at, pair in enumerate(pairs)
    ]
    units = [load(f"L{name}", name, draw.uniform(0, 80)) for name in names]
    for name in draw.sample(names, size // 2):
        blocks = [(draw.uniform(30, 120), middle + round(draw.uniform(-spread, spread))) for _ in range(3)]
        units.append(generator(f"G{name}", name, *blocks))
    return market(*units, lines=lines)


def worst_imbalance(market, result):
    """In MW, with each line's loss worked out afresh from its flow."""
    net = defaultdict(float)
    for unit in market.units:
        net[unit.node] += result.schedules[unit.name, "energy"]
    for each in market.network.lines:
        mw = result.flows[each.name].mw
        net[each.from_node] -= mw
        net[each.to_node] += mw
        net[each.to_node if mw > 0 else each.from_node] -= each.r * mw**2 / 100 * market.rules.losses
    return max(map(abs, net.values()))


def worst_merit_gap(market, result):
    """In PHP/MWh: how far below its node's price a block is left out, or how far above it one is cleared."""
    gaps = [0.0]
    for unit in market.units:
        mw, price = result.schedules[unit.name, "energy"], result.prices[unit.node].price
        start = min(unit.minimum or 0, 0)
        for size, offer in sorted(unit.offers.get("energy", ()), key=lambda block: block.price):
            if mw < start + size - 0.01:
                gaps.append(price - offer)
            if mw > max(start, unit.minimum or 0) + 0.01:
                gaps.append(offer - price)
            start += size
    return max(gaps)


def random_stressed_market(seed, penalties=None):
    """A market with a little of everything, and often more than it can satisfy."""
    draw = random.Random(seed)
    names = list("ABCDEFG")

    def maybe(value):
        return draw.choice([None, value])

    def offers(products, max_steps):
        return {
            p: [Block(draw.randint(0, 80), draw.randint(0, max_steps) * 500)] for p in products if draw.random() < 0.6
        }

    lines = [
        line(
            *draw.sample(names[:5], 2),
            maybe(draw.randint(5, 120)),
            r=draw.choice([0, 0.01]),
            name=f"B{at}",
            contingency=at < 2,
        )
        for at in range(draw.randint(2, 7))
    ]
    links = [Link(f"DC{end}", "A", end, draw.choice([0, 60]), 40, draw.choice([0, 3])) for end in draw.sample("EFG", 2)]
    units = [generator("BASE", "A", (100, draw.choice([-5000, 0, 2000])))]
    for at in range(draw.randint(3, 12)):
        name, node, mw = f"U{at}", draw.choice(names), draw.randint(0, 120)
        ramping = {"initial": maybe(mw), "ramp_up": maybe(4), "ramp_down": maybe(4)}
        reserves = offers(["regulation-up", "regulation-down", "contingency", "dispatchable"], 3)
        units += draw.sample(
            [
                load(name, node, mw, offers=offers(["bid"], 8) | reserves),
                load(name, node, mw),
                Unit(
                    name,
                    node,
                    offers=offers(["energy"], 8) | reserves,
                    minimum=maybe(20),
                    maximum=maybe(90),
                    **ramping,
                ),
                Unit(name, node, "storage", offers(["energy", "bid"], 8) | reserves, minimum=-50, maximum=50),
                self_scheduled(
                    name, node, mw, draw.choice(["priority", "must-dispatch"]), pro_rata_group=draw.choice(["", "X"])
                ),
            ],
            1,
        )
    requirements = [
        ("SYSTEM", product, draw.choice([0, 30])) for product in ("regulation-up", "regulation-down", "dispatchable")
    ]
    return market(
        *units, lines=lines, links=links, requirements=requirements, rules=Rules(penalties=penalties or Penalties())
    )


def random_degenerate_market(seed, penalties=None):
    """A few nodes and round numbers, so that limits coincide and losses alone tell dispatches apart."""
    draw = random.Random(seed)
    names = "ABCDE"[: draw.randint(3, 5)]
    pairs = [(draw.choice(names[:at]), names[at]) for at in range(1, len(names))]
    pairs += [draw.sample(names, 2) for _ in range(draw.randint(1, 3))]
    lines = [
        line(
            *pair,
            draw.choice([None, None, 30, 50]),
            r=draw.choice([0, 0.01, 0.02]),
            x=draw.choice([0.1, 0.1, 0.2]),
            name=f"B{at}",
            contingency=draw.random() < 0.4,
        )
        for at, pair in enumerate(pairs)
    ]
    links = [
        Link("DC", *draw.sample(names + "F", 2), 50, draw.choice([0, 50]), draw.choice([0, 2]))
        for _ in range(draw.random() < 0.6)
    ]
    units = [load(f"L{at}", draw.choice(names), draw.choice([20, 50, 80])) for at in range(draw.randint(1, 3))]
    for at in range(draw.randint(1, 3)):
        block = draw.choice([50, 100]), draw.choice([-1000, 0, 1000, 2000, 5000])
        units.append(generator(f"G{at}", draw.choice(names), block, minimum=draw.choice([None, None, 30])))
    for at in range(draw.randint(0, 2)):
        scheduling = draw.choice(["priority", "must-dispatch"])
        units.append(self_scheduled(f"S{at}", draw.choice(names), draw.choice([20, 60]), scheduling))
    return market(*units, lines=lines, links=links, rules=Rules(penalties=penalties or Penalties()))


def energy(result):
    return {name: round(mw, 3) for (name, product), mw in result.schedules.items() if product == "energy"}


def price(result, node="A"):
    return round(result.prices[node].price, 4)

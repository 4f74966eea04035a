"""Engine problems, built by hand in a few words or drawn at random."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from clearing.engine import clear_day
from clearing.problem import DayProblem, Loads, Network, Steps, Units
from market.settings import ClearingOptions

VOLL = 1000.0
INF = float("inf")


def unit(steps, bus=0, **figures):
    """`steps` is a list of (mw, price)."""
    return {"steps": steps, "bus": bus, **figures}


def line(start, end, x=0.1, r=0.0, limit=INF, reverse=None):
    return start, end, x, r, limit, limit if reverse is None else reverse


def problem(units, demand, lines=(), bids=None, period_h=1.0):
    """`demand` gives each bus's MW by period, and `bids` its steps."""
    buses = sorted(demand)
    periods = len(demand[buses[0]])
    bus_count = 1 + max([*buses, *(u["bus"] for u in units), *(max(ln[:2]) for ln in lines)])
    columns = np.array(lines, dtype=float).reshape(-1, 6).T

    def steps(curves):
        table = np.zeros((len(curves), periods, max([1, *map(len, curves)]), 2))
        for row, curve in enumerate(curves):
            table[row, :, : len(curve)] = np.reshape(curve, (-1, 2))
        return Steps(table[..., 0], table[..., 1])

    def figure(name, default=0.0):
        return np.array([u.get(name, default) for u in units], dtype=float)

    offers = steps([u["steps"] for u in units])
    caps = np.array([np.broadcast_to(u.get("available", INF), periods) for u in units])
    return DayProblem(
        network=Network(
            buses=tuple(map(str, range(bus_count))),
            lines=tuple(f"L{n}" for n in range(len(lines))),
            from_bus=columns[0].astype(np.int64),
            to_bus=columns[1].astype(np.int64),
            reactance_pu=columns[2],
            resistance_pu=columns[3],
            limit_mw=columns[4],
            reverse_limit_mw=columns[5],
            base_mva=100.0,
        ),
        units=Units(
            names=tuple(f"G{n}" for n in range(len(units))),
            bus=figure("bus").astype(np.int64),
            offers=offers,
            p_min_mw=figure("p_min"),
            p_max_mw=np.minimum(offers.width_mw.sum(axis=-1), caps),
            fixed_cost_per_h=np.tile(figure("fixed")[:, None], periods),
            startup_cost=figure("startup"),
            startup_cold_cost=figure("cold"),
            cooling_h=figure("cooling"),
            min_up_h=figure("min_up"),
            min_down_h=figure("min_down"),
            initial_h=figure("initial", INF),
            must_run=figure("must_run") > 0,
        ),
        loads=Loads(
            names=tuple(f"D{bus}" for bus in buses),
            bus=np.array(buses, dtype=np.int64),
            demand_mw=np.array([demand[bus] for bus in buses], dtype=float),
            bids=steps([(bids or {}).get(bus, []) for bus in buses]),
        ),
        period_h=period_h,
        value_of_lost_load=VOLL,
    )


def clear(day, commitment=None, **options):
    return clear_day(day, ClearingOptions(**options).for_engine(), commitment)


def objective(day, result):
    """What the engine minimises, from the result alone."""
    unbalanced_mw = result.shed_mw.sum() + result.spilled_mw.sum()
    bought = day.loads.bids.value_per_h(result.consumption_mw - day.loads.demand_mw).sum()
    return result.cost + (day.value_of_lost_load * unbalanced_mw - bought) * day.period_h


def with_demand(day, demand_mw):
    return replace(day, loads=replace(day.loads, demand_mw=demand_mw))


@st.composite
def problems(draw, units=(1, 6), periods=(1, 5), buses=(1, 6), *, generic=False, least_price=-30):
    """Round figures, which make ties and degeneracy common; or `generic` ones, which avoid both."""
    jitter = np.random.default_rng(draw(st.integers(0, 2**32)))

    def amount(low, high, grain=1):
        value = draw(st.integers(low // grain, high // grain)) * grain
        return value + jitter.uniform(0.05, 0.95) if generic else float(value)

    def sometimes(make, otherwise=0.0):
        return make() if draw(st.booleans()) else otherwise

    bus_count, period_count = draw(st.integers(*buses)), draw(st.integers(*periods))
    any_bus = st.integers(0, bus_count - 1)
    joined = [bus for bus in range(1, bus_count) if generic or draw(st.integers(0, 9)) < 9]
    ends = [(draw(st.integers(0, bus - 1)), bus) for bus in joined]
    ends += [
        pair
        for pair in draw(st.lists(st.tuples(any_bus, any_bus), max_size=4))
        if pair[0] != pair[1]
    ]
    lines = [
        line(
            *pair,
            x=amount(5, 30, 5) / 100,
            r=amount(0, 5) / 100,
            limit=sometimes(lambda: amount(0, 100, 10), INF),
            reverse=sometimes(lambda: amount(10, 100, 10), None),
        )
        for pair in ends
    ]

    def drawn_unit():
        prices = sorted(amount(least_price, 90, 10) for _ in range(draw(st.integers(1, 3))))
        steps = [(amount(10, 60, 10), price) for price in prices]
        return unit(
            steps,
            bus=draw(any_bus),
            p_min=sometimes(lambda: min(amount(10, 50, 10), sum(mw for mw, _ in steps))),
            fixed=sometimes(lambda: amount(0, 400, 50)),
            startup=sometimes(lambda: amount(0, 900, 100)),
            cold=sometimes(lambda: amount(0, 900, 100)),
            cooling=draw(st.integers(0, 3)),
            min_up=draw(st.integers(0, 4)),
            min_down=draw(st.integers(0, 3)),
            initial=draw(st.sampled_from([INF, -9, -2, -1, 1, 3])),
            must_run=draw(st.integers(0, 9)) == 9,
            available=[
                INF if draw(st.integers(0, 9)) < 9 else amount(0, 40, 20)
                for _ in range(period_count)
            ],
        )

    def drawn_bids():
        return [
            (amount(10, 30, 10), p) for p in sorted([amount(0, 90, 10), amount(0, 90, 10)])[::-1]
        ]

    return problem(
        [drawn_unit() for _ in range(draw(st.integers(*units)))],
        {bus: [amount(0, 60, 10) for _ in range(period_count)] for bus in range(bus_count)},
        lines,
        bids={draw(any_bus): sometimes(drawn_bids, [])},
        period_h=draw(st.sampled_from([1.0, 1.0, 0.5])),
    )

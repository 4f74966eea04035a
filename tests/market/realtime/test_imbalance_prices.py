"""Problems 11 and 12 of Usaola, Regulación de sistemas eléctricos, Tema 3, and their rules."""

import pytest

from tests.support.cli import write
from tests.support.days import cleared, figures, paid

PROBLEM = {
    "units": f"""
        unit,kind,p_max_mw,cost_linear,up_mw,up_price,down_mw,down_price
        A,wind,200,0,,,,
        B,wind,200,0,,,,
        Fast,,600,50,37.5,65,30,47
        Slow,,600,50,112.5,{175 / 3},200,44.5
        """,
    "availability": "unit,mw / A,100 / B,100",
    "loads": "load / City",
    "demand": "period,mw / 1,800",
    "reserves": "product,direction,mw / band,up,37.5 / floor,down,30",
    "reserve_offers": "unit,product,mw / "
    + " / ".join(f"{unit},{side},0" for unit in ("A", "B", "Slow") for side in ("band", "floor")),
}
"""A and B sell 100 MW each at 50. Fast holds the secondary reserve."""


def balanced(rule, demand_mw, tables=PROBLEM):
    market = cleared(tables)
    wind = write("wind.csv", "unit,mw / A,90 / B,110")
    market.submit(wind, write("load.csv", f"period,mw / 1,{demand_mw}"), actual=True)
    market.balance(rule)
    return market


def incomes(market, *resources):
    return market.table("accounts").set_index("resource")["income"][list(resources)].tolist()


@pytest.mark.parametrize(
    ("demand_mw", "price", "prices", "share", "earned", "rule", "a_and_b"),
    [
        (950, 60, [65, 175 / 3], 0.25, [2437.5, 6562.5], "single", [4400, 5600]),
        (950, 60, [65, 175 / 3], 0.25, [2437.5, 6562.5], "dual", [4400, 5500]),
        (650, 45, [47, 44.5], 0.2, [90, 660], "single", [4550, 5450]),
        (650, 45, [47, 44.5], 0.2, [90, 660], "dual", [4500, 5450]),
    ],
)
def test_the_published_table(cli, demand_mw, price, prices, share, earned, rule, a_and_b):
    market = balanced(rule, demand_mw)
    assert figures(market, "prices", "lmp") == [50]
    assert figures(market, "balancing", "imbalance_mw") == [800 - demand_mw]
    assert figures(market, "balancing", "imbalance_price") == [price]
    assert market.table("reserve_energy")["reserve"].tolist() == ["secondary", "tertiary"]
    assert figures(market, "reserve_energy", "price") == prices
    assert figures(market, "reserve_energy", "share") == [share, 1 - share]
    assert figures(market, "reserve_energy", "income") == earned
    assert incomes(market, "A", "B") == a_and_b
    # What is billed is the same, less the day-ahead price of any energy that was not delivered.
    undelivered = [50 * max(800 - demand_mw, 0) * part for part in (share, 1 - share)]
    billed = paid(market, "secondary_energy")["Fast"], paid(market, "tertiary_energy")["Slow"]
    assert billed == pytest.approx([e - u for e, u in zip(earned, undelivered, strict=True)])


def test_two_settlement_pays_every_deviation_the_real_time_price(cli):
    market = balanced("lmp", 930)
    assert figures(market, "real_time_prices", "lmp") == [65]
    assert paid(market, "imbalance") == {"A": -650, "B": 650, "City": -130 * 65}
    assert paid(market, "secondary_energy") == {"Fast": 17.5 * 65}
    assert paid(market, "tertiary_energy") == {"Slow": 112.5 * 65}
    assert paid(market, "balancing_residual") == paid(market, "balancing_make_whole") == {}
    assert figures(market, "summary", "balancing_cost") == [17.5 * 65 + 6562.5]


def test_the_dual_price_nets_a_participants_resources(cli):
    rows = PROBLEM["units"].split()
    owners = "participant", "Farms", "Farms", "Fast", "Slow"
    units = " / ".join(f"{owner},{row}" for owner, row in zip(owners, rows, strict=True))
    market = balanced("dual", 950, PROBLEM | {"units": units})
    assert sum(incomes(market, "A", "B")) == 2 * 100 * 50


@pytest.mark.parametrize("rule", ["single", "dual"])
def test_deviations_that_cancel_settle_at_the_day_ahead_price(cli, rule):
    market = balanced(rule, 800)
    assert paid(market, "imbalance") == {"A": -500, "B": 500}
    assert market.table("balancing")["imbalance_price"].isna().all()


@pytest.mark.parametrize(
    "reserves",
    [
        "product,direction,mw,response_minutes / band,up,37.5,30",
        "product,direction,mw / Tertiary,up,9",
    ],
)
def test_slow_reserve_is_tertiary(cli, reserves):
    tables = {name: text for name, text in PROBLEM.items() if name != "reserve_offers"}
    market = balanced("single", 950, tables | {"reserves": reserves})
    assert paid(market, "secondary_energy") == {}
    assert paid(market, "tertiary_energy") == {"Fast": 37.5 * 65, "Slow": 112.5 * 65}

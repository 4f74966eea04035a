"""Reading the recorded steps of offers."""

import pandas as pd


def steps_between(offers: pd.DataFrame, least_mw: pd.Series, most_mw: pd.Series) -> pd.DataFrame:
    """One period's steps, cut to each unit's range. A range of one point keeps the step there."""
    steps = offers[offers["unit"].isin(least_mw.index)]
    end_mw = steps.groupby("unit")["mw"].cumsum()
    start_mw = end_mw - steps["mw"]
    low_mw = start_mw.clip(lower=least_mw[steps["unit"]].to_numpy())
    high_mw = end_mw.clip(upper=most_mw[steps["unit"]].to_numpy())
    slope = (steps["price_end"] - steps["price"]) / steps["mw"]
    return steps.assign(
        mw=high_mw - low_mw,
        price=steps["price"] + slope * (low_mw - start_mw).where(slope != 0, 0.0),
        price_end=steps["price"] + slope * (high_mw - start_mw).where(slope != 0, 0.0),
    )[high_mw >= low_mw]

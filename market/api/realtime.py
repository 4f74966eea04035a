"""Balancing a cleared day."""

import pandas as pd

from db.queries.frames import frame
from market.api.access import Access, cleared_days
from market.auction import Progress
from market.calendar import ONE_DAY
from market.errors import InputError
from market.realtime.balancing import balance_day
from market.realtime.options import balancing_options
from market.results.published import published
from market.simulation.surprises import Surprises


class RealTime(Access):
    def balance(
        self,
        rule: str = "lmp",
        *,
        vary: int | None = None,
        network: str | None = None,
        quick_start: float | None = None,
        progress: Progress = lambda _: None,
    ) -> pd.DataFrame:
        """Balance the last cleared day against its actuals, and return its `balancing` table.

        Deviations settle by the `rule` lmp, single or dual. `vary` seeds the drawing of actuals.
        """
        options = balancing_options(rule=rule, network=network, quick_start=quick_start)
        observe = None if vary is None else Surprises(vary)
        with self._ledger.reading() as reader:
            day = cleared_days(reader, None)[-1].day
        if not balance_day(
            self._ledger, self._register, day, options, observe=observe, progress=progress
        ):
            raise InputError(
                f"{day} is balanced already. Clear {day + ONE_DAY} first. To try other options, "
                "fork a ledger before it is balanced."
            )
        with self._ledger.reading() as reader:
            return published("balancing", frame(reader, cleared_days(reader, day), "balancing"))

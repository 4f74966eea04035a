"""The default method against the MILP, on systems with other costs and much tighter lines.

python -m benchmarks.quality [SECONDS FOR EACH MILP]
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.variants import variant
from market import Market

_VARIANTS = [
    ("ieee24-26", 0.7),
    ("ieee24-26", 0.5),
    ("ieee24-32", 0.7),
    ("ieee24-32", 0.5),
    ("ieee118-36", 0.9),
    ("ieee118-54", 0.6),
]


def main(time_limit_s: float = 60.0) -> None:
    print("| Case | Limits | Seconds | Gap | MILP seconds | MILP gap | Cost over the MILP's |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for seed, (case, limit_scale) in enumerate(_VARIANTS, start=100):
        with tempfile.TemporaryDirectory() as folder:
            changed = variant(case, Path(folder, "case"), seed, limit_scale)
            ours, milp = (
                Market.create(changed, Path(folder, ledger)).clear(network="dc", **options).iloc[0]
                for ledger, options in (
                    ("ours.db", {}),
                    ("milp.db", {"method": "milp", "gap": 1e-4, "time_limit": time_limit_s}),
                )
            )
        # With the cases' penalty for load shed, without which costs would not be comparable.
        total, milp_total = (day["cost"] + 10_000 * day["unserved_mwh"] for day in (ours, milp))
        print(
            f"| `{case}` | {limit_scale:.0%} | {ours['seconds']:.1f} | {ours['gap']:.2%} "
            f"| {milp['seconds']:.0f} | {milp['gap']:.2%} | {total / milp_total - 1:z.3%} |"
        )


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))

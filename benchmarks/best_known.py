"""For each case and network: the best cost known from a MILP, and the bound that it proved."""

BEST_KNOWN = {
    ("ieee24-26", "copperplate"): (737_156.52, 737_156),
    ("ieee24-26", "dc"): (737_967.32, 737_966),
    ("ieee24-26", "losses"): (757_317.90, 756_501),
    ("ieee24-32", "copperplate"): (893_452.53, 893_452),
    ("ieee24-32", "dc"): (893_468.88, 893_452),
    ("ieee24-32", "losses"): (909_712.00, 909_556),
    ("ieee118-36", "copperplate"): (1_295_229.06, 1_295_227),
    ("ieee118-36", "dc"): (1_297_251.20, 1_297_250),
    ("ieee118-36", "losses"): (1_397_741.82, 1_396_977),
    ("ieee118-54", "copperplate"): (1_643_422.98, 1_643_421),
    ("ieee118-54", "dc"): (1_643_422.98, 1_643_421),
    ("ieee118-54", "losses"): (1_711_165.07, 1_711_144),
}

EGRET_ON_PGLIB_UC = {
    "rts_gmlc/2020-07-06": (3_732_808, 3_728_646),
    "rts_gmlc/2020-01-27": (1_233_725, 1_228_240),
    "ca/2014-09-01_reserves_3": (48_408.9, 48_404.5),
    "ferc/2015-01-01_lw": (87_577_433, 84_786_201),
}
"""Cost and bound from Egret 0.6.2 on HiGHS, asked for 0.5 %. On `ferc` it ran out of time."""

RTS_GMLC_PUBLISHED_COST = 27_012_409
"""Of the published PLEXOS run of 5 to 18 July 2020: lossless, with the network."""

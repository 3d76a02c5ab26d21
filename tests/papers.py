"""The climates that the papers give."""

ARENA_PAVONE = {
    "ponza": {
        "depth": 10_000,
        "mean_hs": 0.85,
        "base_hours": 77,
        "weibull": {"u": 1.057, "w": 0.740, "hl": 0.08},
    },
    "46002": {
        "depth": 3374,
        "mean_hs": 2.69,
        "base_hours": 65,
        "weibull": {"u": 1.253, "w": 1.784, "hl": 1.02},
    },
    "46026": {
        "depth": 52.1,
        "mean_hs": 1.79,
        "base_hours": 59,
        "weibull": {"u": 1.378, "w": 1.249, "hl": 0.65},
    },
}

FEDELE_ARENA_LAMBDAS = (0.5, 0.75, 1, 2, 3)
FEDELE_ARENA_46006 = {
    "depth": 4023,
    "mean_hs": 4.1 / 1.5,
    "weibull": {"u": 1.310, "w": 2.120, "hl": 0.80},
    "bases": [
        {"lam": 0.5, "k1": -189.28, "k2": 993.15},
        {"lam": 0.75, "k1": -34.277, "k2": 204.14},
        {"lam": 1, "k1": -14.892, "k2": 90.351},
        {"lam": 2, "k1": -6.197, "k2": 31.694},
        {"lam": 3, "k1": -5.588, "k2": 25.978},
    ],
}
FEDELE_ARENA_41008 = {
    "depth": 18,
    "weibull": {"u": 1.169, "w": 0.619, "hl": 0.40},
    "bases": [
        {"lam": 0.5, "k1": -0.1200, "k2": 680.35},
        {"lam": 0.75, "k1": -0.1847, "k2": 145.47},
        {"lam": 1, "k1": -3.7648, "k2": 70.112},
        {"lam": 2, "k1": -5.6872, "k2": 29.503},
        {"lam": 3, "k1": -6.4029, "k2": 26.064},
    ],
}

AMERICAN_SITE = {
    "depth": 500,
    "lognormal": {"b0": 0.8674, "b1": 0.3836, "b2": 0.0635, "variance": 0.1529},
    "period_law": "labeyrie",
}
EUROPEAN_SITE = {
    "depth": 500,
    "lognormal": {"b0": 1.0364, "b1": 0.4294, "b2": 0.0652, "variance": 0.1667},
    "period_law": "krogstad",
    "gamma": 1,
}

DNV_NORTH_SEA = {
    "depth": 110,
    "weibull": {"u": 1.2550, "w": 1.9536, "hl": 0.5026},
    "peak_period": {"mean": [1.557, 0.403, 0.408], "variance": [0.005, 0.137, 0.454]},
}

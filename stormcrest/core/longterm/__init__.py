"""From a site's climate to return periods.

A *tail* is a distribution of Hs fitted to a record (`tails.py`). With the storms' bases, which are
their durations, and the wave periods it makes an equivalent sea (`sea.py`). A crest or height law
gives the waves within each sea state (`short_term.py`). A *method* integrates the two (`model.py`)
to 1/R, the yearly rate at which each level is exceeded. `registry.py` names the tails and methods.

The axes of arrays are named alike throughout:

    law     the crest laws, or the height laws, of the analysis
    λ       the shapes of the equivalent storms
    case    the estimate, its variants and the bootstrap samples (`core/resampling.py`)
    level   a crest or a wave height η, on `Grid.levels`; in a tail's fit, a level of Hs
    peak    a storm's peak Hs a, on `Grid.peaks`
    Hs      a sea state's Hs h, on `Grid.hs`
"""

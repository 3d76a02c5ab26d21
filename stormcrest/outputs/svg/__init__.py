"""Figures written straight to SVG, over ten times as fast as matplotlib draws them.

`axes.SvgAxes` takes the same calls as matplotlib's axes, and `figures/layers.py` bridges the few
that differ. So each figure is written once, for the report and for `stormcrest.plots`. The tests
draw every figure both ways, and compare them.

All lengths are in points, and on the page y runs downward. Sizes are matplotlib's defaults.
"""

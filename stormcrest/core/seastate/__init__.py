"""One sea state: its spectrum, periods and wave numbers."""

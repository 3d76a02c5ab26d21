"""What lies between the crest at a point and a deck: its area, the tide and the surge."""

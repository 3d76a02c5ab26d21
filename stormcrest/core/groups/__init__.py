"""The mean wave group round a high crest: its surface, and the flow beneath it."""

"""What differs between the stores that fsspec reaches. `storage.py` hides it from the rest."""

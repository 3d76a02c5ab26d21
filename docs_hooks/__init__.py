"""What MkDocs needs to build the manual. `build.py` has the hooks that mkdocs.yml names."""

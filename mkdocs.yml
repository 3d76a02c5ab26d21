# `make docs` builds the manual into site/. It can be opened from disk, and loads nothing from
# other hosts: so there is no repo_url, whose statistics the theme would fetch, and no web font.
# Its search needs a server, such as `mkdocs serve`.
site_name: stormcrest
site_description: Return periods of nonlinear wave crests, from buoys, altimeters and hindcasts

use_directory_urls: false # so that links work from disk
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false
  icon:
    logo: material/waves
  favicon: assets/favicon.svg
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs
    - navigation.top
    - search.highlight
    - toc.follow
  palette:
    primary: blue grey
    accent: blue
extra_css: [assets/manual.css]
extra:
  generator: false

hooks: [docs_hooks/build.py]
watch: [docs_hooks, stormcrest]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_options: {returns_multiple_items: false, returns_named_value: false, warn_missing_types: false}
            extensions: [docs_hooks.default_values]
            line_length: 80
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            docstring_section_style: list

markdown_extensions:
  - attr_list
  - md_in_html
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 4

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How-to guides:
      - guides/buoy.md
      - guides/era5-region.md
      - guides/altimeters.md
      - guides/hurricanes.md
      - guides/wind-farm.md
      - From intake to a map: guides/intake-to-map.ipynb
      - guides/monthly-schedule.md
      - guides/clusters.md
      - guides/troubleshooting.md
  - Explanation:
      - explanation/storm-to-return-period.md
      - trust.md
      - explanation/methods.md
      - explanation/crest-laws.md
      - explanation/wave-heights.md
      - explanation/cyclones.md
      - explanation/shallow-water.md
      - explanation/deck.md
      - explanation/design-basis.md
      - explanation/design-wave.md
      - explanation/updates.md
      - validation.md
      - performance.md
  - Reference:
      - glossary.md
      - reference/commands.md
      - reference/python.md
      - reference/study.md
      - reference/sources.md
      - reference/tables.md
      - reference/ndbc.md
      - reference/results.md
      - reference/flags.md
      - reference/report.md
      - reference/exports.md
      - reference/catalog.md
      - reference/storage.md
      - reference/operations.md
      - upgrade.md
  - Contributing: code.md

site_name: protile
site_description: Communication protocols, their rectangles, and masked low-rank approximation
use_directory_urls: false # so that the site also opens from the disk
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/api/names.py]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer, search.highlight]

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - index.md
  - start.md
  - glossary.md
  - Check the theorem: [verify.md, paper.md, sweeps.md, algorithms.md, differences.md]
  - Protocols: [protocols.md, bounds.md]
  - Your data: [files.md, fit.md]
  - Teach: [pictures.md]
  - Reference: [commands.md, python.md, limits.md, speed.md, architecture.md]
  - API: [api/protocols.md, api/rectangles.md, api/lowrank.md, api/experiments.md, api/pictures.md]

site_name: isodiag
site_description: Fast, accurate spectra of Hankel and Toeplitz matrices
strict: true
use_directory_urls: false # So that the built site also opens from the disk.
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false # It would come from the network.
  navigation_depth: 3

markdown_extensions:
  - pymdownx.superfences
  - pymdownx.highlight:
      noclasses: true

extra_css: [site.css]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            docstring_style: numpy
            docstring_section_style: list
            merge_init_into_class: true
            show_bases: false
            show_overloads: false
            show_root_heading: true
            show_source: false

nav:
  - index.md
  - tutorial.md
  - Your data:
      - series.md
      - channels.md
      - images.md
      - gaps.md
      - tables.md
      - systems.md
      - covariances.md
      - solving.md
      - matrices.md
      - eigenvalues.md
      - multilevel.md
  - Look it up:
      - switching.md
      - choosing.md
      - conventions.md
      - reference.md
      - clusters.md
      - cpp.md
      - benchmarks.md
  - Inside:
      - methods/index.md
      - methods/product.md
      - methods/lanczos.md
      - methods/takagi.md
      - methods/cauchy.md
      - methods/divide.md
      - methods/bisection.md
      - methods/rational.md
      - methods/complex-orthogonal.md
      - methods/shifts.md
      - methods/aberth.md
      - methods/solving.md
      - methods/signal-tools.md
      - methods/choices.md
      - architecture.md

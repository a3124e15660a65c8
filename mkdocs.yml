site_name: blendstaff
site_dir: build/site
use_directory_urls: false
strict: true
validation: {anchors: warn, omitted_files: warn, unrecognized_links: warn, absolute_links: warn}
exclude_docs: tools/
hooks: [docs/tools/site_pages.py]
theme:
  name: material
  font: false
  palette: {primary: blue grey, accent: blue}
  features: [content.code.copy, navigation.sections, navigation.footer]
extra_css: [site.css]
markdown_extensions:
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
nav:
  - index.md
  - Start: [planners.md, researchers.md, prover.md, primer.md, glossary.md]
  - In depth: [model.md, scheduler.md, beyond.md, pools.md, options.md, formats.md, api.md, reference.md, accuracy.md, speed.md]
  - The paper, checked:
      - errata.md
      - verdicts.md
      - proofs.md
      - tables.md
      - order-test.md
      - hedge-orders.md
      - Derivations:
          - Any noise: derivations/any-noise.md
          - Uniform noise: derivations/uniform.md
          - Triangular noise: derivations/triangular.md
          - Normal noise: derivations/normal.md
  - The project: [architecture.md, contributing.md, adding-options.md, references.md]

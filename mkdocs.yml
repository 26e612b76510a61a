site_name: pension-valuation
site_dir: build/manual
strict: true

use_directory_urls: false

theme:
  name: readthedocs
  highlightjs: false  # It would need the network.
extra_css: [manual.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

nav:
  - index.md
  - Tasks:
      - workbench.md
      - tutorial.md
      - takeover.md
      - next-year.md
      - employer-figures.md
      - amendment.md
      - opeb.md
      - mark-to-market.md
  - Finding your way:
      - glossary.md
      - sample-life.md
      - samples.md
      - windows.md
  - The plan:
      - plan-file.md
      - provisions.md
      - formulas.md
      - cookbook.md
      - retiree-health.md
  - Assumptions:
      - rate-tables.md
      - mortality.md
      - curves.md
      - library.md
      - study.md
  - The data:
      - census.md
      - exhibits.md
      - files.md
      - checking.md
      - warnings.md
  - The valuation:
      - method.md
      - reports.md
      - signing.md
      - results.md
      - explain.md
      - audit.md
      - replication.md
  - Funding and accounting:
      - funding.md
      - cost-groups.md
      - gasb.md
      - year-to-year.md
      - changes.md
      - gain-and-loss.md
  - The market view:
      - market.md
      - convert.md
      - compare.md
  - Forecasts:
      - forecast.md
      - forecast-policies.md
      - forecast-returns.md
  - The program:
      - python.md
      - batch.md
      - upgrading.md
      - validation.md
      - performance.md
      - architecture.md

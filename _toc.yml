format: jb-book
root: book/index
parts:
  - caption: Findings
    chapters:
      - file: book/scorecard
      - file: book/errata
  - caption: Validating scenarios
    chapters:
      - file: book/validation/primer.ipynb
      - file: book/validation/fbm.ipynb
      - file: book/validation/black-scholes.ipynb
      - file: book/validation/rough-heston.ipynb
      - file: book/validation/time-series.ipynb
      - file: book/validation/choosing.ipynb
      - file: book/validation/inflation.ipynb
      - file: book/validation/volatility.ipynb
      - file: book/validation/size.ipynb
  - caption: Loss reserves
    chapters:
      - file: book/reserving/triangles.ipynb
      - file: book/reserving/cgmm.ipynb
      - file: book/reserving/simulations.ipynb
      - file: book/reserving/pennsylvania.ipynb
      - file: book/reserving/backtest.ipynb
  - caption: Guides
    chapters:
      - file: book/guides/validate
      - file: book/guides/reserve
      - file: book/guides/files
  - caption: Reference
    chapters:
      - file: book/reference/api
      - file: book/reference/data
      - file: book/reference/benchmarks
      - file: book/reference/contributing
      - file: book/reference/bibliography

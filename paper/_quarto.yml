project:
  type: website
  output-dir: _site
  render: ["*.qmd"]

website:
  title: Minimax thresholding, executed
  navbar:
    left:
      - { href: index.qmd, text: Overview }
      - { href: minimaxity.qmd, text: Minimaxity }
      - { href: constants.qmd, text: Constants }
      - { href: bayes.qmd, text: Bayes }
      - { href: rates.qmd, text: Rates }
      - { href: simulation.qmd, text: Simulation }
      - { href: errata.qmd, text: Errata }
      - { href: validation.qmd, text: Validation }
      - { href: mixture.qmd, text: The mixture }

bibliography: references.bib
jupyter: python3

format:
  html:
    toc: true
    code-fold: true
    html-math-method: mathml

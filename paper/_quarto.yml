project:
  type: website
  output-dir: _site
  render: ["*.qmd"]
  resources: ["style/*"]

website:
  title: Minimax thresholding, executed
  sidebar:
    style: docked
    contents:
      - { href: index.qmd, text: Overview }
      - section: The paper
        contents:
          - { href: minimaxity.qmd, text: Minimaxity }
          - { href: constants.qmd, text: Constants }
          - { href: bayes.qmd, text: Bayes }
          - { href: rates.qmd, text: Rates }
          - { href: simulation.qmd, text: Simulation }
          - { href: errata.qmd, text: Errata }
      - section: Our additions
        contents:
          - { href: mixture.qmd, text: The mixture }
          - { href: weights.qmd, text: Error bars }
          - { href: real-data.qmd, text: Real data }
          - { href: validation.qmd, text: Validation }

bibliography: references.bib
jupyter: python3

format:
  html:
    toc: true
    css: style/site.css
    code-fold: true
    html-math-method: mathml

# A book, because only a book's references reach across pages.
project:
  type: book
  output-dir: _site
  resources: ["style/*.woff2", "style/OFL.txt"]

book:
  title: minimaxwave
  search: true
  page-footer: The minimaxwave developers. MIT licence.
  sidebar:
    collapse-level: 1
    tools: [{ icon: file-earmark-pdf, href: manuscript/minimaxwave.pdf, text: The manuscript }]
  chapters: [{ href: index.qmd, text: Home }]

# The rest of the chapters, in order. render.py has tools/manual.py write the first list.
metadata-files: [manual/_chapters.yml, _theory.yml]

bibliography: [references.bib, ../minimaxwave/result/sources.bib]
lang: en-GB
execute:
  daemon: false
  warning: false

format:
  html:
    theme: [default, style/theme.scss]
    css: style/site.css
    grid: { sidebar-width: 270px, body-width: 920px, margin-width: 200px }
    toc: true
    number-depth: 1
    code-fold: true
    html-math-method: mathml
    fig-format: retina

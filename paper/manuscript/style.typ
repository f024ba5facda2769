#set table(
  inset: (x: 4pt, y: 3.5pt),
  stroke: (_, y) => if y == 0 { (top: 0.8pt) },
)
#set table.hline(stroke: 0.4pt)
#show table: set text(size: 9pt)
#show table: set par(justify: false)
#show table: block.with(stroke: (bottom: 0.8pt))
#show figure.caption: set text(size: 9.5pt)
#show figure: set block(above: 1.5em, below: 1.5em)
#show heading: set block(above: 1.5em, below: 0.9em)
#show <refs>: set text(size: 9.5pt)
#show <refs>: set par(hanging-indent: 1.5em)
#show figure.where(kind: "quarto-float-fig"): set figure(placement: auto)
#show figure.where(kind: "quarto-float-tbl"): set figure(placement: auto)
// Pandoc hands over the bars of norms as relations, which Typst would surround with space.
#show sym.bar.v.double: math.class.with("normal")
#show math.equation: it => {
  show "|": math.class.with("normal")
  it
}
#show sym.square.stroked.tiny: sym.square.stroked // the end of a proof

// Sets any document described in wesm/documents/content.py. Every string arrives as data, never as markup.
#let content = json(bytes(sys.inputs.content))
#let ink = rgb("#16324f")
#let faint = luma(105)
#let rule = luma(205)
#let spaced(length) = length * content.spacing
#let margin = (x: 18mm, top: 18mm, bottom: 22mm)

#set document(title: content.title + ": " + content.subtitle)
#set text(font: "Libertinus Serif", size: 10.5pt, number-width: "tabular", ligatures: false, lang: "en")
#set page(
  paper: "a4",
  flipped: content.landscape,
  margin: margin,
  footer: context text(size: 8.5pt, fill: faint)[
    #content.reference #h(1fr) Page #counter(page).display() of #counter(page).final().first()
  ],
)
#show heading: it => block(above: spaced(17pt), below: 8pt, sticky: true, text(size: 12pt, fill: ink, it.body))

// Lets a long code or word wrap rather than run into the next column.
#let long-word = regex("[^\s]{24,}")
#let breakable(cell) = if long-word not in cell { cell } else {
  show long-word: it => it.text.clusters().map(box).join()
  cell
}

#let facts(item) = grid(
  columns: (42mm, 1fr),
  row-gutter: 6.5pt,
  column-gutter: 8pt,
  ..item.items.map(((name, value)) => (
    text(fill: faint, name),
    if value.starts-with("₱") { strong(value) } else { breakable(value) },
  )).flatten(),
)

#let parties(item) = block(above: 13pt, below: 15pt, grid(
  columns: item.items.map(_ => 1fr),
  column-gutter: 10mm,
  ..item.items.map(((role, lines)) => (
    text(size: 9pt, fill: faint, role),
    strong(breakable(lines.first())),
    ..lines.slice(1).map(breakable),
  ).join(linebreak())),
))

#let data-table(item) = {
  if item.note != "" { block(below: 7pt, sticky: true, text(size: 9.5pt, fill: faint, item.note)) }
  if item.rows.len() == 0 { return [None.] }
  set text(size: if item.columns.len() > 7 { 7.5pt } else if item.columns.len() > 4 { 8.5pt } else { 9.5pt })
  let stretched = item.columns.any(column => column.stretches)
  let last = item.rows.len()
  set table.cell(breakable: false)
  table(
    columns: item.columns.map(column => if column.stretches or not stretched { 1fr } else { auto }),
    align: item.columns.map(column => if column.decimals == none { left } else { right }),
    inset: (x: 4.5pt, y: spaced(4pt)),
    stroke: (_, y) => (bottom: if y == 0 or y == last { 0.7pt + ink } else if y < last { 0.3pt + rule }),
    table.header(..item.columns.map(column => table.cell(align: bottom, strong(text(fill: ink, column.title))))),
    ..item.rows.flatten().map(breakable),
    ..if item.total != none { item.total.map(strong) },
  )
}

#let chart(item) = layout(size => {
  let values = item.bars.map(bar => if bar.last() == none { 0 } else { bar.last() })
  let (highest, lowest) = (calc.max(0, ..values), calc.min(0, ..values))
  let spread = calc.max(highest - lowest, 1)
  let magnitude = calc.pow(10.0, calc.floor(calc.log(spread / 4)))
  let step = (1, 2, 5, 10).find(times => times * magnitude * 5 >= spread) * magnitude
  let (high, low) = (calc.max(calc.ceil(highest / step), int(lowest == 0)), calc.floor(lowest / step))
  let (scale, suffix) = ((1e9, " bn"), (1e6, " m"), (1e3, " k"), (0.0, "")).find(((scale, _)) => step * 10 >= scale)
  let (height, gutter) = (42mm, 14mm)
  let y(value) = height * (high - value / step) / (high - low)
  let pitch = (size.width - gutter) / calc.max(values.len(), 12)
  set text(size: 7.5pt, fill: faint)
  block(width: 100%, height: height + 13mm, breakable: false, above: 12pt, {
    for tick in range(low, high + 1) {
      let label = str(calc.round(tick * step / calc.max(scale, 1), digits: 2)) + if tick != 0 { suffix }
      place(dx: gutter, dy: y(tick * step), line(length: 100% - gutter, stroke: if tick == 0 { 0.7pt + ink } else { 0.3pt + rule }))
      place(dy: y(tick * step) - 2.5pt, box(width: gutter - 4pt, align(right, label)))
    }
    for (position, (label, value)) in item.bars.enumerate() {
      let x = gutter + position * pitch
      if value == none {
        place(dx: x, dy: y(0) - 9pt, box(width: pitch, align(center)[not final]))
      } else {
        let fill = if value < 0 { rgb("#b3432b") } else { ink.lighten(20%) }
        place(dx: x + pitch * 0.15, dy: y(calc.max(value, 0)), rect(width: pitch * 0.7, height: calc.abs(y(value) - y(0)), fill: fill))
      }
      place(dx: x, dy: height + 4pt, box(width: pitch, align(center, label.split(" ").slice(0, -1).join(linebreak()))))
    }
  })
})

#text(size: 9pt, fill: faint, tracking: 0.6pt, upper[Philippine Wholesale Electricity Spot Market])
#block(above: 10pt, below: 9pt, text(size: 21pt, fill: ink, weight: "bold", content.title))
#block(below: 9pt, text(size: 13pt, breakable(content.subtitle)))
#line(length: 100%, stroke: 1pt + ink)

#if content.cautions.len() > 0 {
  block(width: 100%, inset: 8pt, fill: rgb("#fdf4e3"), stroke: (left: 2pt + rgb("#c98a1b")), content.cautions.join(linebreak()))
}

#let render-block(item) = {
  if item.title != "" { heading(item.title) }
  if item.kind == "facts" { facts(item) }
  if item.kind == "parties" { parties(item) }
  if item.kind == "table" { data-table(item) }
  if item.kind == "chart" { chart(item) }
  if item.kind == "prose" { for paragraph in item.paragraphs { par(breakable(paragraph)) } }
}

// A short table stays on one page, and the last block is not left alone on one.
#for (position, item) in content.blocks.enumerate() {
  if item.at("rows", default: ()).len() < 12 and item.kind != "prose" {
    block(breakable: false, sticky: position == content.blocks.len() - 2, above: spaced(17pt), width: 100%, render-block(item))
  } else { render-block(item) }
}

// wesm/documents/pdf.py answers this with another spacing. A long document is not worth setting again for it.
#block(above: 0pt, context {
  let height = (if content.landscape { 210mm } else { 297mm }) - margin.top - margin.bottom
  let fill = (here().position().y - margin.top) / height
  assert(here().page() == 1 or here().page() > 10 or fill >= content.min_fill, message: "The last page is nearly empty.")
})

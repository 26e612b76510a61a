// The standard report's pages. typeset.py supplies the data, all of it as text that is never read as markup.
// templates/report.css gives the same design to the web page and to a plan's own templates.

#let report = json(bytes(sys.inputs.report))
#let (navy, teal, amber, ink, grey, rule, wash) = (
  "navy", "teal", "amber", "ink", "grey", "rule", "wash",
).map(name => rgb(report.colors.at(name)))
#let sans = ("Source Sans Pro", "Libertinus Serif")
#let serif = ("Source Serif Pro", ..sans)
#let picture(svg, ..options) = image(bytes(svg), format: "svg", ..options)
#let eyebrow(words) = text(font: sans, 7.5pt, teal, weight: 600, tracking: 0.07em, upper(words))
// Goes to the next page unless this much of the present one is left.
#let room(height) = {
  block(height: height, breakable: false, below: 0pt)
  v(-height)
}

#set document(title: report.subject + ": " + report.title, date: none)
#set text(font: serif, 10pt, ink, lang: "en", region: "US", top-edge: 0.8em, bottom-edge: -0.2em)
#set text(ligatures: false, overhang: false)
#set par(leading: 0.42em, spacing: 11pt, linebreaks: "simple")
#set list(marker: text(teal, "•"), body-indent: 8pt, spacing: 7pt)
#set table(stroke: none)
#set figure(numbering: none, gap: 5pt)
#set figure.caption(position: top)
#show figure: set align(left)
#show figure: set block(breakable: true)
#show figure.caption: it => block(sticky: true, breakable: false, it.body)
#show heading: set text(navy, weight: 600)
#show heading.where(level: 1): set text(21pt)
#show heading.where(level: 1): set block(
  width: 100%, above: 4pt, below: 14pt, inset: (bottom: 8pt), stroke: (bottom: 1.2pt + navy),
)
#show heading.where(level: 2): set text(font: sans, 12.5pt)
#show heading.where(level: 2): set block(above: 19pt, below: 9pt)

#let numbered(label, title, body, subtitle: "") = figure(
  kind: "exhibit",
  supplement: none,
  caption: {
    set text(9.5pt, navy, weight: 600)
    metadata((label, title))
    text(teal, label + "\u{2002}")
    title
    if subtitle != "" { linebreak() + text(8.5pt, grey, weight: 400, subtitle) }
  },
  body,
)

#let notes(lines) = for line in lines { block(above: 5pt, breakable: false, text(8pt, grey, line)) }

#let cells(line, flush) = if line.style == "heading" {
  let words = text(teal, weight: 600, line.cells.first())
  let cell = table.cell(colspan: flush.len(), align: left, inset: (top: 6pt), words)
  (table.header(level: 2, repeat: false, cell),)
} else {
  let strong = line.style in ("total", "subtotal")
  let over = if line.style == "total" { 0.6pt + navy } else { 0.5pt + grey }
  let shown = line.cells.enumerate().map(((column, words)) => {
    // A closing parenthesis hangs outside the column of digits.
    let body = if not flush.at(column) and words.ends-with(")") { words + h(-0.3em) } else { words }
    if strong { body = text(weight: 600, body) }
    if column == 0 and line.style == "detail" { table.cell(inset: (left: 15pt), body) } else { body }
  })
  if strong { (table.hline(stroke: over), ..shown) } else { shown }
}

#let grid-of(part, notes: none) = {
  set text(part.size * 1pt)
  set par(leading: 0.2em)
  set table.cell(breakable: false)
  let top = part.heads.len()
  let head((words, across, down, flush)) = table.cell(
    colspan: across,
    rowspan: down,
    align: bottom + if flush == none { center } else if flush { left } else { right },
    inset: (x: 5pt, y: 4pt),
    stroke: if flush == none { (bottom: 0.4pt + rule) } else { (:) },
    text(white, weight: 600, words),
  )
  let lines(some) = some.map(line => cells(line, part.flush)).flatten()
  let totals = part.rows.map(line => line.style == "total")
  // The last rows and the notes go over to a new page together.
  let ending = lines(part.rows.slice(part.rows.len() - part.tail)) + (table.hline(stroke: 0.6pt + navy),)
  if notes != none {
    ending.push(table.cell(colspan: part.flush.len(), align: left, inset: (x: 0pt, top: 5pt, bottom: 0pt), notes))
  }
  table(
    columns: part.widths.map(width => width * 1%),
    align: part.flush.map(flush => if flush { left } else { right }),
    inset: part.flush.map(flush => (left: if flush { 5pt } else { 0pt }, right: 5pt, y: 3.1pt)),
    fill: (_, y) => if y < top { navy } else if totals.at(y - top, default: false) { wash },
    stroke: (_, y) => if y > top { (top: 0.3pt + rgb("#e2e7ec")) },
    table.header(..part.heads.flatten().map(head)),
    ..lines(part.rows.slice(0, part.rows.len() - part.tail)),
    ..if part.tail == 0 and notes == none { ending } else { (table.footer(repeat: false, ..ending),) },
  )
}

#let exhibit(it) = {
  set text(font: sans)
  set par(leading: 0.3em)
  for (index, part) in it.parts.enumerate() {
    let below = if index + 1 == it.parts.len() { notes(it.notes) }
    let body = if part.whole { grid-of(part) } else { grid-of(part, notes: below) }
    v(16pt, weak: true)
    if not part.whole { room(2in) }
    block(breakable: not part.whole, above: 0pt, below: 16pt, {
      if index == 0 { numbered(it.label, it.title, body, subtitle: it.subtitle) } else {
        block(sticky: true, below: 5pt, text(8.5pt, grey, it.label + ", continued"))
        body
      }
      if part.whole { below }
    })
  }
}

#let chart(it) = block(breakable: false, spacing: 16pt, {
  set text(font: sans)
  set par(leading: 0.3em)
  numbered(it.label, it.title, picture(it.picture, width: 100%, alt: it.description))
  notes(it.notes)
})

#let callout(it) = block(
  width: 100%,
  breakable: false,
  spacing: 12pt,
  inset: (x: 12pt, y: 9pt),
  fill: if it.warning { rgb("#fbf4e6") } else { wash },
  stroke: (left: 2.5pt + if it.warning { amber } else { teal }),
  {
    set text(font: sans, 9.5pt)
    set par(leading: 0.35em, spacing: 6pt)
    par(text(10pt, navy, weight: 600, it.title))
    par(it.text)
  },
)

#let glossary(it) = {
  if it.title != "" { heading(level: 2, it.title) }
  set text(font: sans, 9.3pt)
  set par(leading: 0.33em)
  table(
    columns: (26%, 74%),
    inset: ((left: 0pt, right: 10pt, y: 4.5pt), (x: 0pt, y: 4.5pt)),
    stroke: (y: 0.4pt + rule),
    ..for (term, words) in it.entries {
      let breakable = words.len() > 600
      (
        table.cell(breakable: breakable, text(navy, weight: 600, term)),
        table.cell(breakable: breakable, words),
      )
    }
  )
}

#let key-figures(it) = block(breakable: false, spacing: 12pt, {
  set par(leading: 0.25em, spacing: 5pt)
  grid(
    columns: (1fr,) * it.figures.len(),
    gutter: 2pt,
    fill: wash,
    inset: (left: 9pt, right: 3pt, y: 8pt),
    ..it.figures.map(((label, figure, below)) => {
      par(eyebrow(label))
      par(text(15pt, navy, weight: 600, figure))
      par(text(font: sans, 8.3pt, grey, below))
    })
  )
})

#let kinds = (
  str: it => par(it.text),
  heading: it => heading(level: 2, it.text),
  bullets: it => list(..it.items),
  address: it => block(spacing: 18pt, par(it.lines.join(linebreak()))),
  signature: it => block(
    width: 3.2in, above: 48pt, breakable: false, inset: (top: 6pt), stroke: (top: 0.6pt + ink),
    par(it.lines.join(linebreak())),
  ),
  terms: glossary,
  keyfigures: key-figures,
  callout: callout,
  exhibit: exhibit,
  chart: chart,
)

#page(paper: "us-letter", margin: (x: 1.1in, top: 0pt, bottom: 0.6in), background: {
  place(top, rect(width: 100%, height: 7.4in + 7pt, fill: amber))
  place(top, rect(width: 100%, height: 7.4in, fill: navy))
  place(top, dy: 4.8in, picture(report.motif, width: 8.5in, height: 2.6in))
}, {
  set text(font: sans)
  set par(leading: 0.2em)
  let size = if report.subject.clusters().len() > 75 { 21pt } else { 32pt }
  block(height: 3.1in, below: 0.38in, align(bottom, par(text(font: serif, size, white, weight: 600, report.subject))))
  block(height: 4.5in, below: 0pt, {
    par(text(19pt, white, report.title))
    par(text(13pt, rule, report.dated))
  })
  block(width: 4in, for (label, words) in report.cover {
    par(eyebrow(label) + linebreak() + text(11pt, words))
  })
  if report.logo {
    let logo = read("/picture", encoding: none)
    place(top + right, dy: 8.05in, image(logo, width: 2in, height: 1.2in, fit: "contain", alt: "Logo"))
  }
  place(bottom, par(text(grey, report.notice)))
})

#set page(
  paper: "us-letter",
  margin: (x: 0.9in, top: 0.9in, bottom: 0.8in),
  header-ascent: 21pt,
  header: context {
    set text(font: sans, 8pt, grey)
    let begun = query(heading.where(level: 1)).filter(it => it.location().page() < here().page())
    let opens = query(heading.where(level: 1)).any(it => {
      it.location().page() == here().page() and it.location().position().y < 1.3in
    })
    grid(columns: (3fr, 2fr), align: (bottom, bottom + right), report.subject, if not opens { begun.last().body })
  },
  footer: context {
    set text(font: sans, 8pt, grey)
    grid(
      columns: (47%, 6%, 47%),
      align: (left, center, right),
      report.title + "  ·  " + report.dated,
      text(navy, weight: 600, str(here().page())),
      report.notice,
    )
  },
)

#heading(outlined: false, bookmarked: true, "Contents")
#{
  set text(font: sans, 9pt)
  set par(leading: 0.26em)
  show outline.entry: it => {
    let (element, at) = (it.element, it.element.location())
    let entry(number, width, title) = link(at, box(width: width, number) + title + h(1fr) + " " + str(at.page()))
    if element.func() == heading {
      set text(9.5pt, navy, weight: 600)
      let number = query(heading.where(level: 1, outlined: true).before(at)).len()
      block(
        width: 100%, above: 5pt, below: 2.5pt, inset: (bottom: 1.5pt), stroke: (bottom: 0.4pt + rule),
        sticky: report.chapters.at(number - 1).numbered,
        entry(text(teal, str(number) + " "), 20pt, element.body),
      )
    } else {
      let (label, title) = element.caption.body.child.children.first().value
      block(inset: (left: 20pt), spacing: 2.4pt, entry(text(grey, label + " "), 56pt, title))
    }
  }
  outline(title: none, target: selector.or(heading.where(level: 1), figure))
  if report.left_out.len() > 0 {
    block(above: 14pt, breakable: false, {
      set par(spacing: 5pt)
      par(eyebrow("Left out of this report"))
      for (title, needs) in report.left_out { par(text(weight: 600, title + ". ") + needs) }
    })
  }
  block(above: 12pt, par(text(8pt, grey, report.rounding)))
}

#for (number, chapter) in report.chapters.enumerate(start: 1) {
  if chapter.new_page { pagebreak(weak: true) } else {
    v(34pt, weak: true)
    room(if number == 1 { 4.6in } else { 2.4in })
  }
  block(sticky: true, above: 0pt, below: 4pt, par(eyebrow("Section " + str(number))))
  heading(chapter.title)
  for it in chapter.blocks { kinds.at(it.kind)(it) }
}
